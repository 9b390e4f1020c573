/** The part of a Keyv that the cache uses. `ttl` is in milliseconds. */
export interface CacheStore {
  get (key: string): unknown
  getMany? (keys: string[]): PromiseLike<unknown[]>
  set (key: string, value: unknown, ttl: number): unknown
  on? (event: 'error', listener: (error: unknown) => void): unknown
  off? (event: 'error', listener: (error: unknown) => void): unknown
}

export interface CacheOptions {
  /** A Keyv. Default: this process's memory, bounded. */
  store?: CacheStore
}

type Audience = string | number | bigint

export interface CacheEntryOptions {
  /** Who sees the same answer at this URL: a user's id, a role, or `'everyone'`. */
  audience?: Audience
  /** Without `audience`: all that the data depends on but route, parameters, version and locale. */
  key?: string | number
  /** `invalidateCache` with one of these ends the entry. */
  tags?: readonly string[]
  /** Changes whenever the data does, such as its `updatedAt`. Turns on ETag and 304. */
  etag?: string | number | Date | undefined
  /** Seconds to keep the entry. Default: 7200. */
  ttl?: number
  /** Lets shared HTTP caches keep the answer. */
  public?: boolean
}

declare module 'fastify' {
  interface FastifyInstance {
    /** Ends every entry that has one of these tags. It rejects if the store fails. */
    invalidateCache (tag: string | readonly string[], ...tags: string[]): Promise<void>
  }

  interface FastifyReply {
    /** Sends the cached data, or what `load` gives, which is then cached. Return the promise. */
    cache (options: CacheEntryOptions, load: () => unknown): Promise<void>
  }
}
