// Where entries are kept: in this process's memory, or in the app's Keyv.
import { LRUCache } from 'lru-cache'
import type { CacheStore } from '../../types/cache.js'
import { asThrown } from '../core/values.js'
import type { Entry, VaryIndex } from './entry.js'

const MAX_ENTRIES = 10_000
const MAX_CHARACTERS = 32_000_000

/** A string is the token of a tag. */
type Stored = Entry | VaryIndex | string

/** A store that does not hang. It rejects if it fails. */
export interface Store {
  /** Whether other processes, and so other releases, may use it too. */
  isShared: boolean
  /** The app's name for its keys in a shared store, if it has chosen one. */
  namespace?: string | undefined
  /** In one round trip. */
  read (keys: string[]): Promise<unknown[]>
  write (key: string, value: Stored, seconds: number): Promise<void>
  /** After a write that failed. Whether the key is surely gone. */
  remove? (key: string, writtenAt: number): Promise<boolean>
  /** Whether it has just timed out. */
  isBackingOff (): boolean
  close? (): void
}

export function memoryStore (): Store {
  const values = new LRUCache<string, Stored>({
    max: MAX_ENTRIES, maxSize: MAX_CHARACTERS, sizeCalculation: sizeOf
  })
  return {
    isShared: false,
    read: async keys => keys.map(key => values.get(key)),
    write: async (key, value, seconds) => { values.set(key, value, { ttl: Math.ceil(seconds * 1000) }) },
    isBackingOff: () => false
  }
}

function sizeOf (value: Stored): number {
  if (typeof value === 'string' || !('data' in value)) return JSON.stringify(value).length
  return value.data.length + JSON.stringify(value.headers).length
}

const TIMEOUT_MS = 500
// After a timeout the store is left alone, so that neither delays nor commands pile up.
const BACKOFF_MS = 1000
// memcached takes any longer time for a date in 1970.
const MEMCACHED_SECONDS = 30 * 86_400

/** What a Keyv or a Cacheable has beyond the part that the cache needs. */
interface KnownStore extends CacheStore {
  namespace?: unknown
  /** A Keyv's adapter. */
  store?: object
  /** The Keyv behind a Cacheable's layer of memory. */
  secondary?: KnownStore
}

/** The app's store, guarded against the ways in which it and its backends fail. */
export class SharedStore implements Store {
  readonly isShared = true
  readonly namespace: string | undefined
  readonly #store: KnownStore
  readonly #mostSeconds: number
  readonly #onError: (error: unknown) => void
  #backsOffUntil = 0
  #readsOneByOne = false
  /** When it last refused a write, unless another kind of fault has been heard of since. */
  #refusedAt = -Infinity

  constructor (given: KnownStore, report: (error: unknown) => void) {
    // A layer of memory would not see what other processes invalidate.
    const store = this.#store = given.secondary ?? given
    const { namespace } = store
    this.namespace = typeof namespace === 'string' && namespace !== 'keyv' ? namespace : undefined
    const isMemcached = /memcache/i.test(String(store.store?.constructor?.name))
    this.#mostSeconds = isMemcached ? MEMCACHED_SECONDS : Infinity
    // Keyv reports most faults of its backend as `error` events, and does not reject.
    this.#onError = error => {
      this.#refusedAt = says(error, /\bOOM\b/) ? performance.now() : -Infinity
      report(error)
    }
    store.on?.('error', this.#onError)
  }

  async read (keys: string[]): Promise<unknown[]> {
    const store = this.#store
    if (keys.length === 1 || !store.getMany || this.#readsOneByOne) {
      return this.#attempt(() => Promise.all(keys.map(key => store.get(key))))
    }
    try {
      return await this.#attempt(() => store.getMany!(keys))
    } catch (error) {
      // @keyv/valkey sends all keys to one node of a cluster, which has only some of them.
      this.#readsOneByOne ||= says(error, /\bCROSSSLOT\b/)
      if (this.#readsOneByOne) return this.read(keys)
      throw error
    }
  }

  async write (key: string, value: Stored, seconds: number): Promise<void> {
    const ttl = Math.ceil(Math.min(seconds, this.#mostSeconds) * 1000)
    await this.#attempt(() => this.#store.set(key, value, ttl)).catch(error => {
      if (!this.isBackingOff()) this.#refusedAt = performance.now()
      throw error
    })
  }

  async remove (key: string, writtenAt: number): Promise<boolean> {
    const store = this.#store
    if (store.delete === undefined) return false
    const wasThere = await this.#attempt(() => store.delete!(key))
    // A Keyv that cannot reach its backend also gives `false`, and reads nothing.
    const [left] = await this.read([key])
    return left == null && (wasThere === true || this.#refusedAt >= writtenAt)
  }

  isBackingOff (): boolean {
    return performance.now() < this.#backsOffUntil
  }

  close (): void {
    this.#store.off?.('error', this.#onError)
  }

  async #attempt<Result> (operation: () => Result): Promise<Awaited<Result>> {
    let timer: NodeJS.Timeout | undefined
    const timeout = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => {
        this.#backsOffUntil = performance.now() + BACKOFF_MS
        reject(new Error(`The store did not answer within ${TIMEOUT_MS} ms`))
      }, TIMEOUT_MS)
    })
    return await Promise.race([Promise.resolve().then(operation), timeout])
      .finally(() => clearTimeout(timer))
  }
}

function says (error: unknown, words: RegExp): boolean {
  return words.test(String(asThrown(error).message))
}
