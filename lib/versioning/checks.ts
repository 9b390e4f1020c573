// Start-up checks of what the router would get wrong in silence, once all routes are declared.
import type { FastifyInstance } from 'fastify'
import { appOf } from '../context/apps.js'
import { isVersionConstraint } from '../context/settings.js'
import { CannotVersion } from '../core/error-codes.js'
import { presentableOf } from '../present/presentable.js'
import { defaultPathFor } from './constraint.js'
import type { Routing } from './routing.js'

interface RouterOptions { constraints?: object, maxParamLength?: number }

/** Early releases of Fastify 5 have the router's options at the top level of `initialConfig`. */
interface RouterConfig extends RouterOptions { routerOptions?: RouterOptions }

const PARAMETER = /:\w+\??|\*/g
// A sample value for a parameter, unlikely to be a static segment of any route.
const ANY = '~'

/** Stops start-up where the router would answer 404, or with another route, and not say why. */
export function refuseConflicts (fastify: FastifyInstance, routing: Routing): void {
  refuseTakenHeader(fastify, routing)
  if (routing.strategy.inPath === undefined) return
  refuseLongNames(fastify, routing)
  refuseShadowedRoutes(routing, routing.strategy.inPath.parameter)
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
function refuseShadowedRoutes ({ versions, routes, finder }: Routing, parameter: string): void {
  for (const route of routes.all) {
    if (route.kind !== 'route' || route.isConstrained || !isSimple(route.url)) continue
    const method = route.methods[0]!
    for (const version of versions.all) {
      if (!routes.routesAt(route.path, version, method).includes(route)) continue
      const pattern = route.url.replace(`:${parameter}`, version.name)
      const match = finder.any({ method, url: pattern.replace(PARAMETER, ANY), headers: {} }, version)
      const matched = Object.keys({ ...match })
      const own: string[] = pattern.match(PARAMETER) ?? []
      const isLessSpecific = matched.length > own.length || (matched.includes('*') && !own.includes('*'))
      if (matched.includes(parameter) || !isLessSpecific) continue
      throw new CannotVersion(
        `a less exact route outside the versions hides ${method} ${pattern}. Declare it in the version`
      )
    }
  }
}

/** A URL with no version is rewritten to the default one before custom constraints are known. */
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

/** Stops start-up if a route's entity has an `addedIn` or a `removedIn` that names no version. */
export function checkEntities ({ routes, apiVersions }: Routing): void {
  const seen = new Set<object>()
  for (const { present, version } of routes.all) {
    presentableOf(present)?.checkVersions(apiVersions.get(version)!, seen)
  }
}

/** Stops start-up if an input cannot read the body of a version that has its route. */
export function checkInputs ({ routes, versions, adapters, apiVersions }: Routing): void {
  for (const route of routes.all.filter(({ input }) => input !== undefined)) {
    for (const version of versions.all) {
      for (const method of route.methods) {
        if (!routes.routesAt(route.path, version, method).includes(route)) continue
        route.input!.check(apiVersions.get(adapters.formAfter(route, method, version)))
      }
    }
  }
}
