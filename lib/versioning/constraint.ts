import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import { appOf } from '../context/apps.js'
import { isVersionConstraint, VERSION_CONSTRAINT } from '../context/settings.js'
import { CannotVersion } from '../core/error-codes.js'
import { VersionedRoute } from './claims.js'
import { Probe, type Asked } from './finder.js'
import type { Routing } from './hooks.js'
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
  readonly #bits = new Map<VersionedRoute, number>()
  readonly #byVersion = new Map<Version | undefined, number>()
  #hasNotFound = false

  constructor (private readonly routing: Routing) {}

  set (claim: VersionedRoute, bit: number): void {
    this.#bits.set(claim, bit)
    this.#hasNotFound ||= claim.kind === 'notFound'
  }

  get (asked: VersionedRoute | Probe | Request): number | undefined {
    // While it builds its tables, the router looks up a route's own value.
    if (asked instanceof VersionedRoute) return this.#bits.get(asked)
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

  #join (claims: VersionedRoute[]): number {
    return claims.reduce((bits, claim) => bits | this.#bits.get(claim)!, 0)
  }
}

interface RouterOptions { constraints?: object, maxParamLength?: number }

/** Early releases of Fastify 5 have the router's options at the top level of `initialConfig`. */
interface RouterConfig extends RouterOptions { routerOptions?: RouterOptions }

const PARAMETER = /:\w+\??|\*/g
// Any value will do for a parameter, if no route has it as a fixed part.
const ANY = '~'

/** Stops start-up where the router would answer 404, or with another route, and not say why. */
export function refuseConflicts (fastify: FastifyInstance, routing: Routing): void {
  refuseTakenHeader(fastify, routing)
  if (routing.strategy.inPath === undefined) return
  refuseLongNames(fastify, routing)
  refuseHiddenRoutes(routing, routing.strategy.inPath.parameter)
  refuseUndecidablePaths(fastify, routing)
}

/** Once a route has Fastify's `version` constraint, only such routes match a request with its header. */
function refuseTakenHeader (fastify: FastifyInstance, { strategy }: Routing): void {
  const { constraints, routerOptions }: RouterConfig = fastify.initialConfig
  const isAppsOwn = 'version' in { ...constraints, ...routerOptions?.constraints }
  const readsHeader = strategy.vary?.toLowerCase() === 'accept-version'
  if (readsHeader && !isAppsOwn && fastify.hasConstraintStrategy('version')) {
    throw new CannotVersion(
      "a route has Fastify's `version` constraint, which takes Accept-Version. Name another `header`"
    )
  }
}

function refuseLongNames ({ initialConfig }: FastifyInstance, { versions }: Routing): void {
  const { maxParamLength, routerOptions }: RouterConfig = initialConfig
  const longest = (routerOptions?.maxParamLength ?? maxParamLength)!
  const { name } = versions.all.find(version => version.name.length > longest) ?? {}
  if (name) throw new CannotVersion(`the name '${name}' is longer than the router's maxParamLength`)
}

/** The version is a parameter to the router, so an outside `/api/v1/*` would beat all of v1. */
function refuseHiddenRoutes ({ versions, claims, finder }: Routing, parameter: string): void {
  for (const claim of claims.all) {
    if (claim.kind !== 'route' || claim.isConstrained || !isSimple(claim.url)) continue
    const method = claim.methods[0]!
    for (const version of versions.all) {
      if (!claims.routesAt(claim.path, version, method).includes(claim)) continue
      const pattern = claim.url.replace(`:${parameter}`, version.name)
      const match = finder.any({ method, url: pattern.replace(PARAMETER, ANY), headers: {} }, version)
      const rivals = Object.keys({ ...match })
      const own: string[] = pattern.match(PARAMETER) ?? []
      const isVaguer = rivals.length > own.length || (rivals.includes('*') && !own.includes('*'))
      if (rivals.includes(parameter) || !isVaguer) continue
      throw new CannotVersion(
        `a less exact route outside the versions hides ${method} ${pattern}. Declare it in the version`
      )
    }
  }
}

/** A path is given its version before the router has derived an app's own constraints. */
function refuseUndecidablePaths (fastify: FastifyInstance, routing: Routing): void {
  for (const route of appOf(fastify).routes) {
    if (!route.constraints) continue
    const { method: methods, url, constraints } = route.options
    const names = Object.keys({ ...constraints }).filter(name => name !== 'host' && name !== 'version')
    if (names.length === 0 || names.some(isVersionConstraint)) continue
    if (!isSimple(url) || url.endsWith('*')) continue
    const isTaken = (method: string): boolean =>
      defaultPathFor({ method, url: url.replace(PARAMETER, ANY), headers: {} }, routing) !== undefined
    if (![methods].flat().some(isTaken)) continue
    throw new CannotVersion(
      `${url} has the constraint '${names[0]}', and is also a path of the default version. Move it`
    )
  }
}

/** Whether a URL that matches is easily made: there is no regular expression, and no escape. */
function isSimple (url: string): boolean {
  return !/[(%]|::/.test(url)
}

/** The URL that a path with no version stands for, if a versioned route is what it means. */
function defaultPathFor (asked: Asked, routing: Routing): string | undefined {
  const { versions: { fallback }, strategy, finder } = routing
  const { inPath } = strategy
  if (!inPath || strategy.select(asked as IncomingMessage) !== undefined) return undefined
  // Under `strict` it gets a segment that is no version, and is refused for that.
  const segment = fallback?.name ?? '-'
  const { method, headers } = asked
  const completed = { method, headers, url: inPath.insert(asked.url!, segment) }
  const isVersioned = finder.mayHave(completed, fallback, match => match?.[inPath.parameter] === segment)
  return isVersioned && !finder.outside(asked) ? completed.url : undefined
}
