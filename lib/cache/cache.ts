import type { FastifyReply } from 'fastify'
import type { CallOptions } from '../../types/cache.js'
import { JsonText } from '../envelope/raw-json.js'
import { linksOf } from '../pagination/links.js'
import { sendWhole } from '../reply/send.js'
import { isOver, stateOf } from '../reply/state.js'
import { entryKey, isCurrent, withTokens } from './entry.js'
import type { Entry } from './entry.js'
import { EntityTags, isFresh } from './etags.js'
import { isOtherPage, replayHeaders } from './headers.js'
import { Loads } from './loads.js'
import { loadAndRecord } from './record.js'
import { digest, scopeOf } from './scope.js'
import type { Scope } from './scope.js'
import type { Store } from './store.js'
import { keysOfTags, Tags } from './tags.js'

const DEFAULT_TTL = 7200

/** What the store has for a call. */
interface Found {
  entry?: Entry | undefined
  /** Of the call's tags. `undefined` if the store has failed to give them. */
  tokens: string[] | undefined
}

/** One store, with the loads that are under way for it. */
export class Cache {
  readonly tags: Tags
  readonly #loads = new Loads()
  readonly #entityTags = new EntityTags()

  constructor (private readonly store: Store, private readonly report: (error: unknown) => void) {
    this.tags = new Tags(store)
  }

  /** Sends the stored answer, the answer of another request's load, or that of its own. */
  async answer (reply: FastifyReply, options: CallOptions, load: () => unknown): Promise<void> {
    const scope = scopeOf(reply.request, options)
    const isTagged = Boolean(options.tags?.length)
    const hasFixedEtag = options.etag !== undefined && !isTagged
    if (hasFixedEtag && this.#entityTags.isSurelyFresh(reply, scope.pageId)) {
      label(reply, options, `"${scope.pageId}"`).code(304).send()
      return
    }

    const { entry, tokens } = await this.#find(reply, scope, options)
    if (reply.sent) return warnIfUnawaited(reply)
    // With its tokens, it changes when a tag is invalidated.
    const version = isTagged ? tokens && digest([scope.pageId, tokens]) : scope.pageId
    const etagOf = (answer: Entry): string | undefined =>
      options.etag === undefined ? undefined : version && this.#entityTags.of(version, answer)
    const loadOwn = (): Promise<Entry | undefined> =>
      loadAndRecord(reply, load, loaded => label(reply, options, etagOf(loaded)))

    const outcome = entry ?? (version === undefined ? 'loadAlone' : this.#loads.join(version))
    if (outcome === undefined) {
      const loading = loadOwn()
      this.#loads.lead(version!, reply, loading, loaded =>
        this.#write(linksOf(reply) ? scope.pageId : scope.id, withTokens(loaded, tokens!), options))
      await loading
      return
    }

    const shared = await outcome
    if (typeof shared === 'object') replay(reply, shared, options, etagOf(shared))
    else if (shared === 'loadAlone') await loadOwn()
    else if (!isOver(reply)) await this.answer(reply, options, load)
  }

  async #find (reply: FastifyReply, scope: Scope, options: CallOptions): Promise<Found> {
    const { tags = [], ttl = DEFAULT_TTL } = options
    const without = { tokens: tags.length === 0 ? [] : undefined }
    if (this.store.isResting()) return without
    const ids = scope.pageId === scope.id ? [scope.id] : [scope.pageId, scope.id]
    const tagKeys = keysOfTags(tags)
    const askedAt = this.tags.now()
    try {
      const values = await this.store.read([...ids.map(entryKey), ...tagKeys])
      const held = tagKeys.map((_key, index) => values[ids.length + index])
      const isHit = (value: unknown, index: number): value is Entry => isCurrent(value, held) &&
        !(ids[index] === scope.id && scope.mayBeOtherPage && isOtherPage(reply, value.headers))
      const entry = values.slice(0, ids.length).find(isHit)
      const tokens = held.map((token, index) =>
        typeof token === 'string' ? token : this.tags.start(tagKeys[index]!, askedAt, ttl))
      return { entry, tokens: await Promise.all(tokens) }
    } catch (error) {
      this.report(error)
      return without
    }
  }

  async #write (id: string, entry: Entry, { ttl = DEFAULT_TTL }: CallOptions): Promise<void> {
    if (!this.store.isResting()) await this.store.write(entryKey(id), entry, ttl).catch(this.report)
  }
}

function warnIfUnawaited (reply: FastifyReply): void {
  if (stateOf(reply).failure) return
  reply.log.warn('The request was answered before reply.cache could. Return its promise')
}

function replay (
  reply: FastifyReply, entry: Entry, options: CallOptions, etag: string | undefined
): void {
  // A timeout has answered while this request waited.
  if (reply.sent) return
  replayHeaders(reply, entry.headers)
  label(reply, options, etag)
  if (etag !== undefined && isFresh(reply, etag)) reply.code(304).send()
  else sendWhole(reply.code(entry.statusCode), { status: 'success', data: new JsonText(entry.data) })
}

function label (
  reply: FastifyReply, options: CallOptions, etag: string | undefined
): FastifyReply {
  if (etag !== undefined) reply.header('etag', etag)
  if (reply.hasHeader('cache-control')) return reply
  return reply.header('cache-control', options.public ? 'public' : 'private')
}
