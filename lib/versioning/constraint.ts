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
  const everyVersion = versions.all.map(({ name }) => name)

  function lineageFor (request: IncomingMessage): string[] {
    const version = strategy.select(request)
    if (version !== undefined) return version.lineage
    // Any version's route will do to carry a refusal. But a path segment that is no version
    // may be meant for a route outside the versions.
    return strategy.pathParameter && hasOtherRoute(fastify, request) ? [] : everyVersion
  }

  let name = 'jsendVersion'
  while (fastify.hasConstraintStrategy(name)) name += '_'
  fastify.addConstraintStrategy({
    name,
    // The request itself: it is read only if its path leads to a versioned route.
    deriveConstraint: (request: unknown) => request,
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

function hasOtherRoute (fastify: FastifyInstance, { method, url, headers }: IncomingMessage): boolean {
  const constraints = { host: headers.host }
  return fastify.findRoute({ method: method as HTTPMethods, url: url!, constraints }) !== null
}
