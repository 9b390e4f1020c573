// The headers by which HTTP caches know who may have an answer, and whether their copy is current.
import type { FastifyReply } from 'fastify'
import type { CallOptions } from '../../types/cache.js'
import { extendVary } from '../http/negotiation.js'

// `private="set-cookie"` keeps only that header from a shared cache, and so does not count.
const SAYS_WHO_MAY_STORE = /(?:^|,)\s*(?:(?:public|private|no-store)\s*(?:,|$)|s-maxage\s*=)/i

export function label (
  reply: FastifyReply, options: CallOptions, etag: string | undefined
): FastifyReply {
  if (etag !== undefined) reply.header('etag', etag)
  // That plugin sets it only with a body, and a 304 must have the 200's (RFC 9110, section 15.4.5).
  if (reply.hasHeader('etag') && reply.server.hasPlugin('@fastify/compress')) {
    extendVary(reply, 'accept-encoding')
  }

  const own = String(reply.getHeader('cache-control') ?? '')
  if (own === '') return reply.header('cache-control', options.public ? 'public' : 'private')
  // By itself, `max-age` lets a proxy give one user's answer to another.
  const isDecided = options.public || SAYS_WHO_MAY_STORE.test(own.replace(/"[^"]*"/g, '""'))
  return isDecided ? reply : reply.header('cache-control', `private, ${own}`)
}
