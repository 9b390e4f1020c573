// The router constraint by which a version inherits routes.
import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import { Probe, type RequestLine } from './finder.js'
import { VersionedRoute } from './routes.js'
import type { Routing } from './routing.js'
import type { Version } from './versions.js'

type Request = IncomingMessage & { originalUrl?: string, [mark: symbol]: unknown }

/**
 * Teaches the router inheritance. Each route is stored under its own version, and a request gets the
 * nearest in its version's lineage. Where there is none, the router goes on to other paths.
 */
export function addVersionConstraint (fastify: FastifyInstance, routing: Routing): void {
  fastify.addConstraintStrategy({
    name: routing.constraint,
    // The request itself: its headers are read only if its path leads to a versioned route.
    deriveConstraint (request: unknown) {
      completePath(request as Request, routing)
      return request
    },
    storage: () => new ConstraintStore(routing) as never
  })
}

/** As `rewriteUrl` would. */
function completePath (request: Request, routing: Routing): void {
  const url = defaultPathFor(request, routing)
  if (url === undefined) return
  request.originalUrl ??= request.url!
  request.url = url
}

/**
 * The versioned routes of one method and path. The router stands for each with a bit. Of those that
 * it is given and whose other constraints hold, it takes the most constrained, and then the latest.
 */
class ConstraintStore {
  readonly #bits = new Map<VersionedRoute, number>()
  readonly #byVersion = new Map<Version | undefined, number>()
  #hasNotFound = false

  constructor (private readonly routing: Routing) {}

  set (route: VersionedRoute, bit: number): void {
    this.#bits.set(route, bit)
    this.#hasNotFound ||= route.kind === 'notFound'
  }

  get (request: VersionedRoute | Probe | Request): number | undefined {
    // While it builds its tables, the router looks up a route's own value.
    if (request instanceof VersionedRoute) return this.#bits.get(request)
    if (request instanceof Probe) return this.#routesOf(request.version, request.method)

    const { strategy, finder, routes, kVersioned } = this.routing
    const version = strategy.select(request)
    if (strategy.vary !== undefined) request[kVersioned] = true
    // Any version's route will do to carry a refusal. But a path segment that is no version
    // may be meant for a route outside the versions.
    if (version === undefined && strategy.inPath && finder.outside(request)) return 0
    const bits = this.#routesOf(version, request.method!)
    if (!this.#hasNotFound || version === undefined || finder.any(request, version)) return bits
    return bits | this.#join(routes.answering([...this.#bits.keys()], version, '', ['notFound']))
  }

  #routesOf (version: Version | undefined, method: string): number {
    let bits = this.#byVersion.get(version)
    if (bits === undefined) {
      const rivals = [...this.#bits.keys()].filter(route => route.kind !== 'notFound')
      bits = this.#join(version === undefined
        ? rivals
        : this.routing.routes.answering(rivals, version, method, ['route', 'wildcard']))
      this.#byVersion.set(version, bits)
    }
    return bits
  }

  #join (routes: VersionedRoute[]): number {
    return routes.reduce((bits, route) => bits | this.#bits.get(route)!, 0)
  }
}

/** The URL that a path with no version stands for, if a versioned route is what it means. */
export function defaultPathFor (request: RequestLine, routing: Routing): string | undefined {
  const { versions: { fallback }, strategy, finder } = routing
  const { inPath } = strategy
  if (!inPath || strategy.select(request as IncomingMessage) !== undefined) return undefined
  // Under `strict` it gets a segment that is no version, and is refused for that.
  const segment = fallback?.name ?? '-'
  const { method, headers } = request
  const completed = { method, headers, url: inPath.insert(request.url!, segment) }
  const isVersioned = finder.mayHave(completed, fallback, match => match?.[inPath.parameter] === segment)
  return isVersioned && !finder.outside(request) ? completed.url : undefined
}
