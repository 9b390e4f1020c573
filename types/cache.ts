import type { FastifyReply } from 'fastify'
import type { RawJson } from './envelope.js'
import type { Returns } from './schemas.js'

/** The part of a Keyv that the cache uses. `ttl` is in milliseconds. */
export interface CacheStore {
  get (key: string): unknown
  getMany? (keys: string[]): PromiseLike<unknown[]>
  set (key: string, value: unknown, ttl: number): unknown
  /** Lets a store that is full invalidate. It gives whether the key was there. */
  delete? (key: string): unknown
  on? (event: 'error', listener: (error: unknown) => void): unknown
  off? (event: 'error', listener: (error: unknown) => void): unknown
}

/** The options of `cachePlugin`. */
export interface CacheOptions {
  /** A Keyv. Default: this process's memory, bounded. */
  store?: CacheStore
  /** Names the deployed code, as its commit does. Another release's entries and ETags do not match. */
  release?: string | undefined
}

/** The options of a `reply.cache` that names its entry by a `key`. */
export interface CacheEntryOptions {
  /** All that the data depends on but route, parameters, version and locale. */
  key: string | number
  /** `invalidateCache` with one of these ends the entry. */
  tags?: readonly string[]
  /** Changes whenever the data does, such as its `updatedAt`. Turns on ETag and 304. */
  etag?: string | number | Date | undefined
  /** Seconds to keep the entry. Default: 7200. */
  ttl?: number
  /** Lets shared HTTP caches keep the answer. */
  public?: boolean
}

interface AudienceOptions extends Partial<CacheEntryOptions> {
  /** Who sees the same answer at this URL: a user's id, a role, or `'everyone'`. */
  audience: string | number | bigint
}

/** Either kind, once it is checked. */
export type CallOptions = Partial<AudienceOptions>

// An endpoint's `load` stands for its handler. It may also send by itself.
type Loaded<Responses> = Responses extends { '2xx': Returns<infer Model> }
  ? Model | RawJson | void | PromiseLike<Model | RawJson | void> | Pick<FastifyReply, 'sent'>
  : unknown

declare module 'fastify' {
  interface FastifyInstance {
    /** Ends every entry that has one of these tags. It rejects if the store fails. */
    invalidateCache (tag: string | readonly string[], ...tags: string[]): Promise<void>
  }

  // Merging needs Fastify's own type parameters, in order, up to the last one used.
  /* eslint-disable @typescript-eslint/no-unused-vars */
  interface FastifyReply<RouteGeneric, RawServer, RawRequest, RawReply, ContextConfig, SchemaCompiler> {
    /**
     * Sends the cached data, or what `load` gives, which is then cached. Return the promise.
     *
     * @example
     * app.get('/books', (request, reply) =>
     *   reply.cache({ audience: 'everyone', tags: ['books'], ttl: 60 }, () => books.all()))
     */
    cache (
      options: AudienceOptions | CacheEntryOptions, load: () => Loaded<SchemaCompiler['response']>
    ): Promise<void>
  }
  /* eslint-enable @typescript-eslint/no-unused-vars */
}
