import type { FastifyReply } from 'fastify'
import { linksOf } from '../pagination/links.js'
import { varyOf } from './edition.js'
import type { Edition } from './edition.js'
import { entryKey, inOldestFormat, isCurrent, isReusable, isSignpost } from './entry.js'
import type { Entry } from './entry.js'
import { isOtherPage } from './headers.js'
import type { Scope } from './scope.js'
import type { Store } from './store.js'
import { keysOfTags, Tags } from './tags.js'
import { fitsOptions, fitsRoute } from './unrecorded.js'

/** One call of `reply.cache`. */
export interface Call {
  reply: FastifyReply
  scope: Scope
  tags: readonly string[]
  /** In seconds. */
  ttl: number
}

/** What the store has for a call. */
export interface Found {
  entry?: Entry | undefined
  /** The one that was asked for, unless the store has told of more headers that the answer varies by. */
  edition: Edition
  /** Of the call's tags. `undefined` if the store has failed to give them. */
  tokens: string[] | undefined
}

/** Finds and keeps entries in a store. It reports the store's faults, and never rejects. */
export class Shelf {
  readonly tags: Tags
  #isClosed = false

  constructor (private readonly store: Store, private readonly report: (error: unknown) => void) {
    this.tags = new Tags(store)
  }

  /** From now on it finds and keeps nothing, and does not touch the store. */
  close (): void {
    this.#isClosed = true
  }

  async find (call: Call, edition: Edition): Promise<Found> {
    const found = await this.#findEdition(call, edition)
    const mayBeUnscoped = edition.optionScope !== undefined && this.store.isShared
    if (found.entry || !found.tokens || !mayBeUnscoped) return found
    const unscoped = await this.#findEdition(call, edition.withoutOptions)
    return unscoped.entry && fitsOptions(call.reply, unscoped.entry) ? unscoped : found
  }

  async #findEdition (call: Call, edition: Edition): Promise<Found> {
    const { scope, tags, ttl } = call
    const without = { edition, tokens: tags.length === 0 ? [] : undefined }
    if (this.#isClosed || this.store.isResting()) return without
    const scopeIds = scope.pageId === scope.id ? [scope.id] : [scope.pageId, scope.id]
    const ids = scopeIds.map(id => edition.of(id))
    // Where a release that records no edition would have put it.
    if (edition.id !== undefined && edition.takesUnrecorded && this.store.isShared) ids.push(...scopeIds)
    const tagKeys = keysOfTags(tags)
    const askedAt = this.tags.now()
    try {
      const values = await this.store.read([...ids.map(entryKey), ...tagKeys])
      const varied = edition.varying(values.slice(0, scopeIds.length).find(isSignpost)?.vary ?? [])
      if (varied !== edition) return await this.#findEdition(call, varied)

      const held = tagKeys.map((_key, index) => values[ids.length + index])
      const entry = values.slice(0, ids.length).find((value, index): value is Entry =>
        isCurrent(value, held) && isHit(call, edition, value, scopeIds[index % scopeIds.length]!))
      const tokens = held.map((token, index) =>
        typeof token === 'string' ? token : this.tags.start(tagKeys[index]!, askedAt, ttl))
      return { entry, edition, tokens: await Promise.all(tokens) }
    } catch (error) {
      this.report(error)
      return without
    }
  }

  /** `sought` is the edition that was looked for, before the load told of its own `Vary`. */
  async keep ({ reply, scope, ttl }: Call, sought: Edition, entry: Entry): Promise<void> {
    if (this.#isClosed || this.store.isResting()) return
    const scopeId = linksOf(reply) ? scope.pageId : scope.id
    const edition = sought.varying(varyOf(entry))
    const isPlain = this.store.isShared && edition.id === undefined && !hasLifetime(reply)
    await Promise.all([
      this.store.write(entryKey(edition.of(scopeId)), isPlain ? inOldestFormat(entry) : entry, ttl),
      edition !== sought &&
        this.store.write(entryKey(sought.of(scopeId)), { format: 3, vary: edition.vary }, ttl)
    ]).catch(this.report)
  }
}

function isHit ({ reply, scope }: Call, edition: Edition, entry: Entry, scopeId: string): boolean {
  if (scopeId === scope.id && scope.mayBeOtherPage && isOtherPage(reply, entry.headers)) return false
  if (entry.format === 3) return entry.edition === edition.id
  // Earlier releases stored what varies, or must not be stored, like anything else.
  return edition.takesUnrecorded && varyOf(entry).length === 0 && isReusable(entry) &&
    (edition.id === undefined || fitsRoute(reply, entry))
}

/** Such an answer needs its age, or an HTTP cache would count its lifetime from each hit. */
function hasLifetime (reply: FastifyReply): boolean {
  return reply.hasHeader('expires') || /max-?age/i.test(String(reply.getHeader('cache-control')))
}
