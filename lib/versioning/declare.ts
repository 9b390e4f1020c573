import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { sharedInApp } from '../context/apps.js'
import { CannotVersion } from '../core/error-codes.js'
import { kCheckVersions, kRouteKind, kVersionNames } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import type { ApiVersion } from '../present/presentable.js'
import { adaptRoute } from './bodies.js'
import { VersionedRoute, type Kind } from './claims.js'
import type { Routing } from './hooks.js'
import type { Version, Versions } from './versions.js'

type Route = RouteOptions & { [kRouteKind]?: Kind }

/** Gives each route of this scope to a version. */
export function claimRoutes (scope: FastifyInstance, version: Version, routing: Routing): void {
  const { strategy: { inPath }, constraint, claims, finder } = routing
  const base = scope.prefix.replace(/\/$/, '')

  scope.addHook('onRoute', function (route: Route) {
    const path = route.url.slice(base.length)
    let kind = route[kRouteKind] ?? 'route'
    // Glued to the version's parameter, such a path would become a part of its name.
    if (inPath && path === '*') {
      kind = 'wildcard'
      this.route({ ...route, url: '/*', exposeHeadRoute: false, [kRouteKind]: kind } as Route)
      route.url = base
    } else if (inPath && /^[^/]/.test(path)) {
      throw new CannotVersion(`the path '${path}' of version '${version.name}' must start with '/'`)
    }
    if (inPath && path.replaceAll('::', '').split(/[^:\w]/).includes(`:${inPath.parameter}`)) {
      throw new CannotVersion(`the path '${path}' has the parameter that stands for the version`)
    }

    finder.noteConstraints({ ...route.constraints })
    const own = kind === 'wildcard' ? '*' : claims.comparable(path)
    const claim = new VersionedRoute(version.name, kind, route, own)
    adaptRoute(route, claim, routing)
    route.constraints = { ...route.constraints, [constraint]: claims.add(claim) }
  })
}

type Handler = (this: FastifyInstance, request: FastifyRequest, reply: FastifyReply) => unknown

/**
 * Fastify allows one not-found handler for a prefix, and all versions have the same prefix. So the
 * first to set one gets Fastify's, which hands each request to the handler of its own version. A
 * later one also gets routes of last resort, so that the hooks of its own scope run.
 */
export class NotFoundHandlers {
  /** By prefix, and then by version. */
  readonly #handlers = new Map<string, Map<string, Handler>>()

  constructor (private readonly versions: Versions) {}

  /** Stands in for `setNotFoundHandler`, in a version's scope and its children. */
  shareIn (scope: FastifyInstance, version: Version): void {
    const setOwn = scope.setNotFoundHandler
    const set = (caller: FastifyInstance, options: object, given: Handler | undefined): void => {
      const handler = (given ?? sendNotFound).bind(caller)
      const handlers = this.#handlers.get(caller.prefix) ?? new Map<string, Handler>()
      // A second call of one version is Fastify's to refuse.
      const needsFastifys = handlers.size === 0 || handlers.has(version.name)
      this.#handlers.set(caller.prefix, handlers.set(version.name, handler))
      if (needsFastifys) Reflect.apply(setOwn, caller, [options, this.#dispatcher(handlers)])
      else addLastResort(caller, options, handler)
    }
    scope.setNotFoundHandler = function (this: FastifyInstance, first?: object, second?: Handler) {
      if (typeof first === 'function') set(this, {}, first as Handler)
      else set(this, { ...first }, second)
      return this
    } as never
  }

  #dispatcher (handlers: Map<string, Handler>): Handler {
    const { all } = this.versions
    return function (request, reply) {
      // A route outside the versions can get here by `callNotFound`.
      const lineage =
        all.find(({ name }) => name === request.apiVersion)?.lineage ?? [...handlers.keys()]
      const owner = lineage.find(name => handlers.has(name))
      return (owner === undefined ? sendNotFound : handlers.get(owner)!).call(this, request, reply)
    }
  }
}

function addLastResort (scope: FastifyInstance, options: object, handler: Handler): void {
  const own = { schema: { hide: true }, prefixTrailingSlash: 'no-slash', [kRouteKind]: 'notFound' }
  for (const url of ['/', '/*']) {
    scope.all(url, { ...options, ...own } as Partial<RouteOptions>, (request, reply) =>
      handler.call(scope, Object.defineProperty(request, 'is404', { value: true }), reply))
  }
}

/** What Fastify sends when an app has no handler. */
function sendNotFound ({ method, url }: FastifyRequest, reply: FastifyReply): void {
  const message = `Route ${method}:${url} not found`
  reply.code(404).send({ message, error: 'Not Found', statusCode: 404 })
}

/** The versions as entities see them, by name. */
export function apiVersionsOf (fastify: FastifyInstance, versions: Versions): Map<string, ApiVersion> {
  const inApp = sharedInApp(fastify, kVersionNames, () => new Set<string>())
  for (const { name } of versions.all) inApp.add(name)
  const siblings = new Map<string, ApiVersion>()
  for (const { name, distances } of versions.all) {
    // To another registration's versions, these are outside, where every change has been made.
    const follows: ApiVersion['follows'] = other =>
      versions.byName.has(other) ? distances.has(other) : inApp.has(other) || undefined
    siblings.set(name, { name, follows, siblings })
  }
  return siblings
}

/** Stops start-up if a route's entity has an `addedIn` or a `removedIn` that names no version. */
export function checkEntities ({ claims, apiVersions }: Routing): void {
  const seen = new Set<object>()
  for (const { present, version } of claims.all) {
    if (!hasKey(present, kCheckVersions)) continue
    Reflect.apply(present[kCheckVersions] as () => void, present, [apiVersions.get(version), seen])
  }
}
