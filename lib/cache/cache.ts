// What `reply.cache` does: it finds an entry, joins a load that is under way, or loads and stores.
import type { FastifyReply } from 'fastify'
import type { CallOptions } from '../../types/cache.js'
import { JsonText } from '../envelope/values.js'
import { sendRendered } from '../reply/send.js'
import { isOver, stateOf } from '../reply/state.js'
import { EntryStore, type CacheCall } from './entry-store.js'
import type { Entry } from './entry.js'
import { ETags, isFresh, setCacheHeaders } from './http.js'
import { cacheKeyOf, digest } from './keys.js'
import { loadAndRecord, Loads } from './loads.js'
import { isOptionsHashStable, optionsHashOf } from './options-hash.js'
import type { Store } from './store.js'
import { replayHeaders } from './stored-headers.js'
import { CacheVariant, varyBefore, varyOf } from './variants.js'

const DEFAULT_TTL = 7200

/** One store, with the loads that are under way for it. */
export class Cache {
  readonly #entries: EntryStore
  readonly #loads = new Loads()
  readonly #etags = new ETags()

  constructor (
    private readonly store: Store, private readonly release: string | undefined,
    report: (error: unknown) => void
  ) {
    this.#entries = new EntryStore(store, report)
  }

  invalidate (tags: readonly string[]): Promise<void> {
    return this.#entries.tags.invalidate(tags)
  }

  close (): void {
    this.#entries.close()
  }

  /** Sends the stored answer, the answer of another request's load, or that of its own. */
  async answer (
    reply: FastifyReply, options: CallOptions, load: () => unknown,
    sought = this.#variantFor(reply, options)
  ): Promise<void> {
    const { tags = [], ttl = DEFAULT_TTL } = options
    const call: CacheCall = { reply, key: cacheKeyOf(reply.request, options), tags, ttl }
    if (tags.length === 0 && this.#sendsNotModified(call, options, sought, [])) return

    const { entry, variant, tokens } = await this.#entries.find(call, sought)
    if (reply.sent) return warnIfUnawaited(reply)
    // A tag's token outlives its entries, and shows that the client's copy is still current.
    if (!entry && tokens?.length && this.#sendsNotModified(call, options, variant, tokens)) return

    const etagOf = (answer: Entry): string | undefined => options.etag === undefined || !tokens
      ? undefined
      : this.#etags.of(this.#revisionOf(call, answer.edition, tokens), answer)
    const loadOwn = (): Promise<Entry | undefined> => loadAndRecord(reply, load, loaded => {
      Object.assign(loaded, { tokens, edition: variant.varyingBy(varyOf(loaded)).id })
      const isKept = isOptionsHashStable(reply.request, variant.optionsHash, stateOf(reply).hasOwnEntity)
      setCacheHeaders(reply, options, isKept ? etagOf(loaded) : undefined)
      return isKept
    })

    if (entry !== undefined) return replay(reply, entry, options, etagOf(entry))
    const revision = tokens && this.#revisionOf(call, variant.id, tokens)
    const outcome = revision === undefined ? 'loadAlone' : this.#loads.join(revision)
    if (outcome === undefined) {
      const loading = loadOwn()
      this.#loads.lead(revision!, reply, loading, (loaded, isLate) =>
        this.#save(call, variant, loaded, isLate))
      await loading
      return
    }

    const joined = await outcome
    // Only now is it known by which headers the answer varies, and this request may have others.
    const own = typeof joined === 'object' ? variant.varyingBy(varyOf(joined)) : variant
    if (typeof joined === 'object' && joined.edition === own.id) {
      replay(reply, joined, options, etagOf(joined))
    } else if (joined === 'loadAlone') await loadOwn()
    else if (!isOver(reply)) await this.answer(reply, options, load, own)
  }

  #variantFor (reply: FastifyReply, options: CallOptions): CacheVariant {
    const vary = varyBefore(reply, options)
    return new CacheVariant(reply, this.release, vary, optionsHashOf(reply.request))
  }

  /** Stands for all that an answer's data depends on. It changes when one of its tags is invalidated. */
  #revisionOf ({ key }: CacheCall, variant: string | undefined, tokens: string[]): string {
    const { namespace } = this.store
    const revision = tokens.length === 0 ? key.pageId : digest([key.pageId, tokens])
    return (variant ?? namespace) === undefined ? revision : digest([revision, variant, namespace])
  }

  /** Answers a matching `If-None-Match`, if that can be done with no look at an entry. */
  #sendsNotModified (
    call: CacheCall, options: CallOptions, variant: CacheVariant, tokens: string[]
  ): boolean {
    const { reply } = call
    if (options.etag === undefined) return false
    const revision = this.#revisionOf(call, variant.id, tokens)
    if (!this.#etags.isSurelyFresh(reply, revision)) return false
    setCacheHeaders(reply, options, `"${revision}"`).code(304).send()
    return true
  }

  async #save (call: CacheCall, variant: CacheVariant, entry: Entry, isLate: boolean): Promise<void> {
    // A load that began later, here or in another process, may have stored newer data.
    const other = isLate ? (await this.#entries.find(call, variant)).entry : undefined
    const isNewest = other === undefined || (other.loadedAt ?? Infinity) < entry.loadedAt!
    if (isNewest) await this.#entries.save(call, variant, entry)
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
  if (entry.loadedAt !== undefined) reply.header('age', ageOf(entry.loadedAt, entry.headers.age))
  setCacheHeaders(reply, options, etag)
  const sent = etag ?? entry.headers.etag
  if (sent !== undefined && isFresh(reply, sent)) reply.code(304).send()
  else sendRendered(reply.code(entry.statusCode), { status: 'success', data: new JsonText(entry.data) })
}

/** In seconds (RFC 9111, section 5.1). `load` may have passed on the age of an upstream's answer. */
function ageOf (loadedAt: number, upstreams: string | undefined): number {
  // Another machine's clock may be ahead.
  return Math.max(0, Math.floor((Date.now() - loadedAt) / 1000)) + (Number(upstreams) || 0)
}
