import type { IncomingHttpHeaders } from 'node:http'

interface Request { headers: IncomingHttpHeaders }

/** A stand-in for real authentication. */
export function roleOf ({ headers }: Request): 'admin' | 'reader' {
  return headers.authorization === 'Bearer admin' ? 'admin' : 'reader'
}

/** The options of the entities. */
export function viewerOf (request: Request): { isAdmin: boolean } {
  return { isAdmin: roleOf(request) === 'admin' }
}
