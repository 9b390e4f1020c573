import type { IncomingHttpHeaders } from 'node:http'
import type { Posts } from './posts.js'

interface Request { headers: IncomingHttpHeaders, server: { posts: Posts } }

/** The options of the entities: who is looking, and where relations are loaded from. */
export type Viewer = { isAdmin: boolean, posts: Posts }

/** A stand-in for real authentication. */
export function roleOf ({ headers }: Request): 'admin' | 'reader' {
  return headers.authorization === 'Bearer admin' ? 'admin' : 'reader'
}

export function viewerOf (request: Request): Viewer {
  return { isAdmin: roleOf(request) === 'admin', posts: request.server.posts }
}
