import type { IncomingMessage } from 'node:http'
import type { FastifyInstance, HTTPMethods } from 'fastify'
import type { Strategy } from './strategies/strategy.js'
import type { Versions } from './versions.js'

/**
 * Teaches the router inheritance, and returns the name of the constraint. Each route is stored
 * under its own version. A request gets the nearest route in its version's lineage; where there
 * is none, the router goes on to other paths as it always does.
 */
export function addVersionConstraint (
  fastify: FastifyInstance, versions: Versions, strategy: Strategy
): string {
  const { inPath } = strategy
  const everyVersion = versions.all.map(({ name }) => name)

  let name = 'jsendVersion'
  while (fastify.hasConstraintStrategy(name)) name += '_'

  function lineageFor (request: IncomingMessage): string[] {
    const version = strategy.select(request)
    if (version !== undefined) return version.lineage
    // Any version's route will do to carry a refusal. But a path segment that is no version
    // may be meant for a route outside the versions.
    return inPath && findRoute(fastify, request) ? [] : everyVersion
  }

  /** Rewrites a path with no version as `rewriteUrl` would, if a versioned route is what it means. */
  function completePath (request: IncomingMessage & { originalUrl?: string }): void {
    if (!inPath || strategy.select(request) !== undefined) return
    // Under `strict` it gets a segment that is no version, and is refused for that.
    const segment = versions.fallback?.name ?? '-'
    const url = inPath.insert(request.url!, segment)
    const completed = { method: request.method, url, headers: request.headers }
    const found = findRoute(fastify, completed, { [name]: completed })
    if (found?.params[inPath.parameter] !== segment || findRoute(fastify, request)) return
    request.originalUrl ??= request.url
    request.url = url
  }

  fastify.addConstraintStrategy({
    name,
    // The request itself: its headers are read only if its path leads to a versioned route.
    deriveConstraint (request: unknown) {
      completePath(request as IncomingMessage)
      return request
    },
    storage () {
      const byVersion = new Map()
      return {
        set: (version, routes) => { byVersion.set(version, routes) },
        get (asked) {
          // While it builds its tables, the router looks up a route's own version.
          if (typeof asked === 'string') return byVersion.get(asked)
          for (const version of lineageFor(asked as IncomingMessage)) {
            if (byVersion.has(version)) return byVersion.get(version)
          }
          return null
        }
      }
    }
  })
  return name
}

/** Without `constraints`, only a route outside the versions can be found. */
function findRoute (
  fastify: FastifyInstance,
  { method, url, headers }: Pick<IncomingMessage, 'method' | 'url' | 'headers'>,
  constraints?: object
): { params: Record<string, unknown> } | null {
  return fastify.findRoute({
    method: method as HTTPMethods, url: url!, constraints: { host: headers.host, ...constraints }
  })
}
