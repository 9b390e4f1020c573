import type { FastifyInstance, RouteOptions } from 'fastify'
import { CannotVersion } from '../options/misuse.js'
import { adaptRoute } from './bodies.js'
import { Claim } from './claims.js'
import type { Kind } from './claims.js'
import type { Routing } from './routing.js'
import type { Version } from './versions.js'

/** In the options of a route that the plugin declares itself. */
export const kKind = Symbol.for('fastify-jsend.routeKind')

type Route = RouteOptions & { [kKind]?: Kind }

/** Gives each route of this scope to a version. */
export function claimRoutes (scope: FastifyInstance, version: Version, routing: Routing): void {
  const { strategy: { inPath }, constraint, claims, finder } = routing
  const base = scope.prefix.replace(/\/$/, '')

  scope.addHook('onRoute', function (route: Route) {
    const path = route.url.slice(base.length)
    let kind = route[kKind] ?? 'route'
    // Glued to the version's parameter, such a path would become a part of its name.
    if (inPath && path === '*') {
      kind = 'wildcard'
      this.route({ ...route, url: '/*', exposeHeadRoute: false, [kKind]: kind } as Route)
      route.url = base
    } else if (inPath && /^[^/]/.test(path)) {
      throw new CannotVersion(`the path '${path}' of version '${version.name}' must start with '/'`)
    }
    if (inPath && path.replaceAll('::', '').split(/[^:\w]/).includes(`:${inPath.parameter}`)) {
      throw new CannotVersion(`the path '${path}' has the parameter that stands for the version`)
    }

    finder.noteConstraints({ ...route.constraints })
    const own = kind === 'wildcard' ? '*' : claims.comparable(path)
    const claim = new Claim(version.name, kind, route, own)
    adaptRoute(route, claim, routing)
    route.constraints = { ...route.constraints, [constraint]: claims.add(claim) }
  })
}
