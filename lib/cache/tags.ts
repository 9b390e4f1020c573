import { randomUUID } from 'node:crypto'
import { CannotInvalidate } from '../core/error-codes.js'
import { tagKey } from './entry.js'
import { digest } from './keys.js'
import type { Store } from './store.js'

// A tag's record holds a random token, and an entry is current while its tags hold the tokens that they
// held when its load began. No token is written twice, so a record that is lost revives nothing.

const RECORD_SECONDS = 86_400
const MAX_ATTEMPTS = 3
// Each command has its own time limit, which a long queue of the others would use up.
const MAX_AT_ONCE = 250

export function keysOfTags (tags: readonly string[]): string[] {
  return [...new Set(tags)].sort().map(tag => tagKey(digest(tag)))
}

export class Tags {
  // Shared, so that concurrent misses get one token, and then one load.
  readonly #starting = new Map<string, { token: Promise<string>, at: number }>()
  #clock = 0

  constructor (private readonly store: Store) {}

  now (): number {
    return this.#clock
  }

  /** A token for a tag that had no record. No load may begin under it until it is written. */
  start (key: string, askedAt: number, entrySeconds: number): Promise<string> {
    const shared = this.#starting.get(key)
    // A token from before the question may have been invalidated since, and its record evicted.
    if (shared !== undefined && shared.at > askedAt) return shared.token
    const token = this.#write(key, entrySeconds).finally(() => this.#starting.delete(key))
    this.#starting.set(key, { token, at: ++this.#clock })
    return token
  }

  async invalidate (tags: readonly string[]): Promise<void> {
    try {
      const keys = keysOfTags(tags)
      for (let start = 0; start < keys.length; start += MAX_AT_ONCE) {
        await Promise.all(keys.slice(start, start + MAX_AT_ONCE).map(key => this.#end(key)))
      }
    } catch (cause) {
      throw Object.assign(new CannotInvalidate((cause as Error).message), { cause })
    }
  }

  async #end (key: string): Promise<void> {
    const writtenAt = performance.now()
    try {
      await this.#replace(key)
    } catch (error) {
      // A store that is full refuses to write, but it still deletes.
      if (this.store.isBackingOff() || !await this.store.remove?.(key, writtenAt)) throw error
    }
  }

  // A Keyv reports most faults as events and resolves all the same, so the record is read back.
  async #replace (key: string): Promise<void> {
    let seen: unknown
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const token = await this.#write(key, 0)
      const [found] = await this.store.read([key])
      // Another writer's token will do, once it is known to be newer than this call.
      if (found === token || (found != null && seen != null && found !== seen)) return
      seen ??= found
    }
    throw new Error('The store did not keep what was written')
  }

  async #write (key: string, entrySeconds: number): Promise<string> {
    const token = randomUUID()
    await this.store.write(key, token, Math.max(RECORD_SECONDS, entrySeconds))
    return token
  }
}
