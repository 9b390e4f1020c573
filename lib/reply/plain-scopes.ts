import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import { readRoute, routeOf } from './route.js'
import type { Route } from './route.js'

// `request.routeOptions` builds an object on each read, which would be the plugin's largest cost
// in a request. A scope whose routes are all known to be plain has no need of it.

const PLAIN: Route = {
  isOptedOut: false,
  isHidden: false,
  presenter: undefined,
  responses: {},
  describesEnvelopes: false,
  validatesResponses: false
}

const plainScopes = new WeakSet<FastifyInstance>()

/** As routeOf, except that a plain route's `responses` may be left out. */
export function outlineOf (request: FastifyRequest): Route {
  return plainScopes.has(request.server) && !request.is404 ? PLAIN : routeOf(request)
}

export function findPlainScopes (fastify: FastifyInstance): void {
  // Only where `onRoute` sees every route: in scopes made from now on, and in this one if the
  // app has no route yet.
  const routesByScope = new Map<FastifyInstance, RouteOptions[]>()
  if (fastify.printRoutes() === '(empty tree)') routesByScope.set(fastify, [])
  fastify.addHook('onRegister', scope => { routesByScope.set(scope, []) })
  fastify.addHook('onRoute', function (route) { routesByScope.get(this)?.push(route) })

  // Judged last, since other hooks may change a route.
  fastify.addHook('onReady', async () => {
    for (const [scope, routes] of routesByScope) {
      if (routes.every(route => isPlain(route, scope))) plainScopes.add(scope)
    }
    routesByScope.clear()
  })
}

function isPlain (options: RouteOptions, scope: FastifyInstance): boolean {
  if ('present' in Object(options.config)) return false
  const { isOptedOut, isHidden, describesEnvelopes } = readRoute(options, scope)
  return !isOptedOut && !isHidden && !describesEnvelopes
}
