import type { IncomingHttpHeaders } from 'node:http'

/** The options of the entities. A stand-in for real authentication. */
export function viewerOf ({ headers }: { headers: IncomingHttpHeaders }): { isAdmin: boolean } {
  return { isAdmin: headers.authorization === 'Bearer admin' }
}
