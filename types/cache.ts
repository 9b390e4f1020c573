/** The part of a Keyv that the cache uses. `ttl` is in milliseconds. */
export interface CacheStore {
  get (key: string): unknown
  set (key: string, value: unknown, ttl: number): unknown
  on? (event: 'error', listener: (error: unknown) => void): unknown
  off? (event: 'error', listener: (error: unknown) => void): unknown
}

export interface CacheOptions {
  /** A Keyv. Default: this process's memory, bounded. */
  store?: CacheStore
}

export interface CacheEntryOptions {
  /** Everything that the data depends on besides route, parameters, version and locale. */
  key: string | number
  /** Changes whenever the data does, such as its `updatedAt`. Turns on ETag and 304. */
  etag?: string | number | Date | undefined
  /** Seconds to keep the entry. Default: 7200. */
  ttl?: number
  /** Lets shared HTTP caches keep the answer. */
  public?: boolean
}

declare module 'fastify' {
  interface FastifyReply {
    /** Sends the cached data, or what `load` gives, which is then cached. Return the promise. */
    cache (options: CacheEntryOptions, load: () => unknown): Promise<void>
  }
}
