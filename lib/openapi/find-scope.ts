import type { FastifyInstance, RouteOptions } from 'fastify'
import { appOf, declaringScopeOf, lastHeadScopeOf } from '../options/apps.js'
import { scopeOf } from '../options/route-scope.js'

/** For each document, the scope of one of its routes, which tells the app that it describes. */
const scopeByDocument = new WeakMap<object, FastifyInstance>()

/** The instance that declared a route, from the options that a `transform` is given. */
export function findScope (route: RouteOptions, document: object = {}): FastifyInstance | undefined {
  const scope = scopeOf(route) ?? declaringScopeOf(route) ?? scopeOfCopy(route, document)
  if (scope !== undefined) scopeByDocument.set(document, scope)
  return scope
}

/**
 * @fastify/swagger copies a HEAD route that has an `operationId` as it is declared (`addHook` in
 * its lib/util/add-hook.js). After an unawaited `register`, that is before the plugin can mark the
 * route, so the original is looked up among the routes of the app.
 */
function scopeOfCopy (copy: RouteOptions, document: object): FastifyInstance | undefined {
  const inSameApp = scopeByDocument.get(document) ?? lastHeadScopeOf(copy)
  return inSameApp && appOf(inSameApp).routes.find(({ options, url }) =>
    options.method === copy.method && options.constraints === copy.constraints &&
    // Fastify rewrites `options.url` when it adds the second URL of a prefix's `/`.
    (url === copy.url || options.url === copy.url))?.scope
}
