// The headers by which HTTP caches know who may have an answer, and whether their copy is current.
import type { FastifyReply } from 'fastify'
import fresh from 'fresh'
import { LRUCache } from 'lru-cache'
import type { CallOptions } from '../../types/cache.js'
import { extendVary } from '../http/negotiation.js'
import type { Entry } from './entry.js'

// `private="set-cookie"` keeps only that header from a shared cache, and so does not count.
const SAYS_WHO_MAY_STORE = /(?:^|,)\s*(?:(?:public|private|no-store)\s*(?:,|$)|s-maxage\s*=)/i

export function setCacheHeaders (
  reply: FastifyReply, options: CallOptions, etag: string | undefined
): FastifyReply {
  if (etag !== undefined) reply.header('etag', etag)
  // @fastify/compress sets Vary only with a body, but a 304 needs it too (RFC 9110, section 15.4.5).
  if (reply.hasHeader('etag') && reply.server.hasPlugin('@fastify/compress')) {
    extendVary(reply, 'accept-encoding')
  }

  const own = String(reply.getHeader('cache-control') ?? '')
  if (own === '') return reply.header('cache-control', options.public ? 'public' : 'private')
  // By itself, `max-age` lets a proxy give one user's answer to another.
  const isDecided = options.public || SAYS_WHO_MAY_STORE.test(own.replace(/"[^"]*"/g, '""'))
  return isDecided ? reply : reply.header('cache-control', `private, ${own}`)
}

// A 304 must repeat these headers. If an entry has any, its ETag gets a suffix, so that it is read.
const REPEATED_IN_304 = ['cache-control', 'vary', 'expires', 'content-location']
const OWN_HEADERS_SUFFIX = '.h'

export class ETags {
  // `If-None-Match: *` asks whether there is an answer at all, which only a success can show.
  readonly #succeeded = new LRUCache<string, true>({ max: 1000 })

  /** The ETag of an entry, whose `id` stands for all that its data depends on. */
  of (id: string, { headers }: Entry): string {
    if (REPEATED_IN_304.some(name => name in headers)) return `"${id}${OWN_HEADERS_SUFFIX}"`
    this.#succeeded.set(id, true)
    return `"${id}"`
  }

  /** Whether a 304 can be sent with no look at the entry. */
  isSurelyFresh (reply: FastifyReply, id: string): boolean {
    const isAny = reply.request.headers['if-none-match'] === '*'
    return (!isAny || this.#succeeded.has(id)) && isFresh(reply, `"${id}"`)
  }
}

export function isFresh ({ request }: FastifyReply, etag: string): boolean {
  // Only this header: `fetch` adds `Cache-Control: no-cache` to it, which `fresh` treats as stale.
  const condition = { 'if-none-match': request.headers['if-none-match'] }
  return (request.method === 'GET' || request.method === 'HEAD') && fresh(condition, { etag })
}
