import type { FastifyReply } from 'fastify'
import fresh from 'fresh'
import { LRUCache } from 'lru-cache'
import type { Entry } from './entry.js'

// A 304 must say what the 200 would. So an entity tag tells whether its entry has a say in that.
const GUIDES_CACHES = ['cache-control', 'vary', 'expires', 'content-location']
const HAS_OWN_HEADERS = '.h'

export class EntityTags {
  // `If-None-Match: *` asks whether there is an answer at all, which only a success can show.
  readonly #succeeded = new LRUCache<string, true>({ max: 1000 })

  /** The entity tag of an entry, whose `id` stands for all that its data depends on. */
  of (id: string, { headers }: Entry): string {
    if (GUIDES_CACHES.some(name => name in headers)) return `"${id}${HAS_OWN_HEADERS}"`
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
  // Only this header: `fetch` adds `Cache-Control: no-cache` to it, which `fresh` takes for a no.
  const condition = { 'if-none-match': request.headers['if-none-match'] }
  return (request.method === 'GET' || request.method === 'HEAD') && fresh(condition, { etag })
}
