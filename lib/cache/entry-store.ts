import type { FastifyReply } from 'fastify'
import { linksOf } from '../pagination/links.js'
import { entryKey, inOldestFormat, isCurrent, isReusable, isVaryIndex, type Entry } from './entry.js'
import type { CacheKey } from './keys.js'
import { fitsOptions, fitsRoute } from './legacy-entries.js'
import type { Store } from './store.js'
import { isOtherPage } from './stored-headers.js'
import { keysOfTags, Tags } from './tags.js'
import { varyOf, type CacheVariant } from './variants.js'

/** One call of `reply.cache`. */
export interface CacheCall {
  reply: FastifyReply
  scope: CacheKey
  tags: readonly string[]
  /** In seconds. */
  ttl: number
}

/** What the store has for a call. */
interface Lookup {
  entry?: Entry | undefined
  /** The one that was asked for, unless the store has told of more headers that the answer varies by. */
  variant: CacheVariant
  /** Of the call's tags. `undefined` if the store has failed to give them. */
  tokens: string[] | undefined
}

/** Finds and keeps entries in a store. It reports the store's faults, and never rejects. */
export class EntryStore {
  readonly tags: Tags
  #isClosed = false

  constructor (private readonly store: Store, private readonly report: (error: unknown) => void) {
    this.tags = new Tags(store)
  }

  /** From now on it finds and keeps nothing, and does not touch the store. */
  close (): void {
    this.#isClosed = true
  }

  async find (call: CacheCall, edition: CacheVariant): Promise<Lookup> {
    const found = await this.#findEdition(call, edition)
    const mayBeUnscoped = edition.optionsHash !== undefined && this.store.isShared
    if (found.entry || !found.tokens || !mayBeUnscoped) return found
    const unscoped = await this.#findEdition(call, edition.withoutOptions)
    return unscoped.entry && fitsOptions(call.reply, unscoped.entry) ? unscoped : found
  }

  async #findEdition (call: CacheCall, edition: CacheVariant): Promise<Lookup> {
    const { scope, tags, ttl } = call
    const without = { variant: edition, tokens: tags.length === 0 ? [] : undefined }
    if (this.#isClosed || this.store.isResting()) return without
    const scopeIds = scope.pageId === scope.id ? [scope.id] : [scope.pageId, scope.id]
    const ids = scopeIds.map(id => edition.keyIn(id))
    // Where a release that records no edition would have put it.
    if (edition.id !== undefined && edition.acceptsLegacy && this.store.isShared) ids.push(...scopeIds)
    const tagKeys = keysOfTags(tags)
    const askedAt = this.tags.now()
    try {
      const values = await this.store.read([...ids.map(entryKey), ...tagKeys])
      const varied = edition.varyingBy(values.slice(0, scopeIds.length).find(isVaryIndex)?.vary ?? [])
      if (varied !== edition) return await this.#findEdition(call, varied)

      const held = tagKeys.map((_key, index) => values[ids.length + index])
      const entry = values.slice(0, ids.length).find((value, index): value is Entry =>
        isCurrent(value, held) && isHit(call, edition, value, scopeIds[index % scopeIds.length]!))
      const tokens = held.map((token, index) =>
        typeof token === 'string' ? token : this.tags.start(tagKeys[index]!, askedAt, ttl))
      return { entry, variant: edition, tokens: await Promise.all(tokens) }
    } catch (error) {
      this.report(error)
      return without
    }
  }

  /** `sought` is the edition that was looked for, before the load told of its own `Vary`. */
  async save ({ reply, scope, ttl }: CacheCall, sought: CacheVariant, entry: Entry): Promise<void> {
    if (this.#isClosed || this.store.isResting()) return
    const scopeId = linksOf(reply) ? scope.pageId : scope.id
    const edition = sought.varyingBy(varyOf(entry))
    const isPlain = this.store.isShared && edition.id === undefined && !hasLifetime(reply)
    await Promise.all([
      this.store.write(entryKey(edition.keyIn(scopeId)), isPlain ? inOldestFormat(entry) : entry, ttl),
      edition !== sought &&
        this.store.write(entryKey(sought.keyIn(scopeId)), { format: 3, vary: edition.vary }, ttl)
    ]).catch(this.report)
  }
}

function isHit ({ reply, scope }: CacheCall, edition: CacheVariant, entry: Entry, scopeId: string): boolean {
  if (scopeId === scope.id && scope.mayBeOtherPage && isOtherPage(reply, entry.headers)) return false
  if (entry.format === 3) return entry.edition === edition.id
  // Earlier releases stored what varies, or must not be stored, like anything else.
  return edition.acceptsLegacy && varyOf(entry).length === 0 && isReusable(entry) &&
    (edition.id === undefined || fitsRoute(reply, entry))
}

/** Such an answer needs its age, or an HTTP cache would count its lifetime from each hit. */
function hasLifetime (reply: FastifyReply): boolean {
  return reply.hasHeader('expires') || /max-?age/i.test(String(reply.getHeader('cache-control')))
}
