import type { FastifyInstance, RouteOptions } from 'fastify'
import { CannotVersion } from '../core/error-codes.js'
import { kRouteKind } from '../core/symbols.js'
import { adaptRoute } from './bodies.js'
import { VersionedRoute, type RouteKind } from './routes.js'
import type { Routing } from './routing.js'
import type { Version } from './versions.js'

type Route = RouteOptions & { [kRouteKind]?: RouteKind }

/** Gives each route of this scope to a version. */
export function versionRoutes (scope: FastifyInstance, version: Version, routing: Routing): void {
  const { strategy: { inPath }, constraint, routes, finder } = routing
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
    const own = kind === 'wildcard' ? '*' : routes.comparable(path)
    const versioned = new VersionedRoute(version.name, kind, route, own)
    adaptRoute(route, versioned, routing)
    route.constraints = { ...route.constraints, [constraint]: routes.add(versioned) }
  })
}
