// Looks a call's entry up under each key that it may have, and stores a new one.
import type { FastifyReply } from 'fastify'
import { linksOf } from '../pagination/links.js'
import { entryKey, inLegacyFormat, isCurrent, isReusable, isVaryIndex, type Entry } from './entry.js'
import type { CacheKey } from './keys.js'
import { fitsOptions, fitsRoute } from './legacy-entries.js'
import type { Store } from './store.js'
import { isOtherPage } from './stored-headers.js'
import { keysOfTags, Tags } from './tags.js'
import { varyOf, type CacheVariant } from './variants.js'

/** One call of `reply.cache`. */
export interface CacheCall {
  reply: FastifyReply
  key: CacheKey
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

  async find (call: CacheCall, variant: CacheVariant): Promise<Lookup> {
    const found = await this.#findVariant(call, variant)
    const mayLackOptions = variant.optionsHash !== undefined && this.store.isShared
    if (found.entry || !found.tokens || !mayLackOptions) return found
    const legacy = await this.#findVariant(call, variant.withoutOptions)
    return legacy.entry && fitsOptions(call.reply, legacy.entry) ? legacy : found
  }

  async #findVariant (call: CacheCall, variant: CacheVariant): Promise<Lookup> {
    const { key, tags, ttl } = call
    const miss = { variant, tokens: tags.length === 0 ? [] : undefined }
    if (this.#isClosed || this.store.isBackingOff()) return miss
    const keyIds = key.pageId === key.id ? [key.id] : [key.pageId, key.id]
    const ids = keyIds.map(id => variant.idUnder(id))
    // Also try the key of formats 1 and 2.
    if (variant.id !== undefined && variant.acceptsLegacy && this.store.isShared) ids.push(...keyIds)
    const tagKeys = keysOfTags(tags)
    const askedAt = this.tags.now()
    try {
      const values = await this.store.read([...ids.map(entryKey), ...tagKeys])
      const varied = variant.varyingBy(values.slice(0, keyIds.length).find(isVaryIndex)?.vary ?? [])
      if (varied !== variant) return await this.#findVariant(call, varied)

      const records = tagKeys.map((_key, index) => values[ids.length + index])
      const entry = values.slice(0, ids.length).find((value, index): value is Entry =>
        isCurrent(value, records) && isHit(call, variant, value, keyIds[index % keyIds.length]!))
      const tokens = records.map((token, index) =>
        typeof token === 'string' ? token : this.tags.start(tagKeys[index]!, askedAt, ttl))
      return { entry, variant, tokens: await Promise.all(tokens) }
    } catch (error) {
      this.report(error)
      return miss
    }
  }

  /** `sought` is the variant that was looked for, before the load told of its own `Vary`. */
  async save ({ reply, key, ttl }: CacheCall, sought: CacheVariant, entry: Entry): Promise<void> {
    if (this.#isClosed || this.store.isBackingOff()) return
    const keyId = linksOf(reply) ? key.pageId : key.id
    const variant = sought.varyingBy(varyOf(entry))
    const isPlain = this.store.isShared && variant.id === undefined && !hasLifetime(reply)
    await Promise.all([
      this.store.write(entryKey(variant.idUnder(keyId)), isPlain ? inLegacyFormat(entry) : entry, ttl),
      variant !== sought &&
        this.store.write(entryKey(sought.idUnder(keyId)), { format: 3, vary: variant.vary }, ttl)
    ]).catch(this.report)
  }
}

function isHit ({ reply, key }: CacheCall, variant: CacheVariant, entry: Entry, keyId: string): boolean {
  if (keyId === key.id && key.mayBeOtherPage && isOtherPage(reply, entry.headers)) return false
  if (entry.format === 3) return entry.edition === variant.id
  // Earlier releases stored what varies, or must not be stored, like anything else.
  return variant.acceptsLegacy && varyOf(entry).length === 0 && isReusable(entry) &&
    (variant.id === undefined || fitsRoute(reply, entry))
}

/** Such an answer needs its age, or an HTTP cache would count its lifetime from each hit. */
function hasLifetime (reply: FastifyReply): boolean {
  return reply.hasHeader('expires') || /max-?age/i.test(String(reply.getHeader('cache-control')))
}
