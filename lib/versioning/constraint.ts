import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import { VERSION_CONSTRAINT } from '../options/version-constraint.js'
import { Claim } from './claims.js'
import { defaultPathFor } from './default-path.js'
import { Probe } from './finder.js'
import type { Routing } from './routing.js'
import type { Version } from './versions.js'

type Request = IncomingMessage & { originalUrl?: string, [mark: symbol]: unknown }

export function freeConstraintName (fastify: FastifyInstance): string {
  let name = VERSION_CONSTRAINT
  while (fastify.hasConstraintStrategy(name)) name += '_'
  return name
}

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
    storage: () => new Rivals(routing) as never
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
class Rivals {
  readonly #bits = new Map<Claim, number>()
  readonly #byVersion = new Map<Version | undefined, number>()
  #hasNotFound = false

  constructor (private readonly routing: Routing) {}

  set (claim: Claim, bit: number): void {
    this.#bits.set(claim, bit)
    this.#hasNotFound ||= claim.kind === 'notFound'
  }

  get (asked: Claim | Probe | Request): number | undefined {
    // While it builds its tables, the router looks up a route's own value.
    if (asked instanceof Claim) return this.#bits.get(asked)
    if (asked instanceof Probe) return this.#routesOf(asked.version, asked.method)

    const { strategy, finder, claims, kVersioned } = this.routing
    const version = strategy.select(asked)
    if (strategy.vary !== undefined) asked[kVersioned] = true
    // Any version's route will do to carry a refusal. But a path segment that is no version
    // may be meant for a route outside the versions.
    if (version === undefined && strategy.inPath && finder.outside(asked)) return 0
    const routes = this.#routesOf(version, asked.method!)
    if (!this.#hasNotFound || version === undefined || finder.any(asked, version)) return routes
    return routes | this.#join(claims.answering([...this.#bits.keys()], version, '', ['notFound']))
  }

  #routesOf (version: Version | undefined, method: string): number {
    let bits = this.#byVersion.get(version)
    if (bits === undefined) {
      const rivals = [...this.#bits.keys()].filter(claim => claim.kind !== 'notFound')
      bits = this.#join(version === undefined
        ? rivals
        : this.routing.claims.answering(rivals, version, method, ['route', 'wildcard']))
      this.#byVersion.set(version, bits)
    }
    return bits
  }

  #join (claims: Claim[]): number {
    return claims.reduce((bits, claim) => bits | this.#bits.get(claim)!, 0)
  }
}
