// Routes with one method and URL can differ in their constraints, which a request does not show.
// So the cache records them in the route's `config`, which `request.routeOptions` does show.
import { randomUUID } from 'node:crypto'
import type { FastifyInstance, FastifyRequest, onRequestHookHandler, RouteOptions } from 'fastify'
import { appOf, sharedInApp } from '../context/apps.js'
import { routeOf } from '../context/route.js'
import { isVersionConstraint } from '../context/settings.js'
import { kConstraints, kConstraintsByUrl } from '../core/symbols.js'

const UNCONSTRAINED = '[]'

interface RouteConstraints {
  /** The route's constraints, as JSON. */
  own: string
  /** The constraints of every route with the same URL. */
  all: Set<string>
}

interface HasConstraints { [kConstraints]?: RouteConstraints }

interface Urls {
  /** For each URL, the constraints of its routes. */
  all: Map<string, Set<string>>
  /** The URLs, without a last slash, that had a constrained route before the plugin loaded. */
  early: Set<string>
}

/** Records the constraints of the app's routes: those declared already, and those to come. */
export function trackConstraints (fastify: FastifyInstance): void {
  // This hook sees what the app's earlier hooks add, and is all there is if the import came late.
  fastify.addHook('onRoute', recordConstraints)
  const app = appOf(fastify)
  if (app.shared.has(kConstraintsByUrl)) return
  app.onRoute.push(recordConstraints)

  const urls = urlsOf(fastify)
  const declared = app.routes.map(route => ({ ...route, noted: addRoute(urls, route) }))
  for (const { url, noted: record } of declared) {
    if (record.own !== UNCONSTRAINED) urls.early.add(withoutSlash(url))
  }
  for (const { url, options, noted: record } of declared) {
    if (urls.early.has(withoutSlash(url))) recordOnRequest(options, record)
  }
}

/** What tells a route from the others of its URL. A route that is alone keeps its entries' keys. */
export function constraintsOf (request: FastifyRequest): string | undefined {
  const record = (routeOf(request).config as HasConstraints)[kConstraints] ?? recordUnknown(request)
  // A route with no record may have been missed, and then only the version asked for can be known.
  if (record === undefined || record.own === UNCONSTRAINED) return request.routeOptions.version
  return record.all.size > 1 ? record.own : undefined
}

function recordConstraints (this: FastifyInstance, route: RouteOptions): void {
  const urls = urlsOf(this)
  const record = addRoute(urls, route)
  const isNeeded = record.own !== UNCONSTRAINED || urls.early.has(withoutSlash(route.url))
  if (isNeeded) route.config = Object.assign({}, route.config, { [kConstraints]: record })
}

/**
 * Fastify copies a route's `config` when it is declared, but reads its hooks only once all plugins
 * have loaded (`addNewRoute` in its lib/route.js). So an earlier route gets its record from a hook.
 */
function recordOnRequest (route: RouteOptions, record: RouteConstraints): void {
  const recordCacheConstraints: onRequestHookHandler = (request, _reply, done) => {
    (routeOf(request).config as HasConstraints)[kConstraints] = record
    done()
  }
  route.onRequest = [recordCacheConstraints, route.onRequest ?? []].flat()
}

/**
 * A scope's `onRequest` hooks run before the route's, so one of them can call `reply.cache` before
 * `recordOnRequest` has told which route this is. A random name keeps its entries from the others'.
 */
function recordUnknown (request: FastifyRequest): RouteConstraints | undefined {
  const { url, config } = routeOf(request)
  const urls = urlsOf(request.server)
  if (url === undefined || !urls.early.has(withoutSlash(url))) return undefined
  const spellings = [withoutSlash(url), `${withoutSlash(url)}/`]
  const all = new Set(spellings.flatMap(spelling => [...urls.all.get(spelling) ?? []]))
  const record = { own: randomUUID(), all }
  Object.assign(config, { [kConstraints]: record })
  return record
}

function addRoute (urls: Urls, route: Pick<RouteOptions, 'url' | 'constraints'>): RouteConstraints {
  // The version that `versioningPlugin` chose is in an entry's key already, as `apiVersion`.
  const pairs = Object.entries(route.constraints ?? {})
    .filter(([name]) => !isVersionConstraint(name))
  const own = JSON.stringify(pairs, (_key, value) => value instanceof RegExp ? String(value) : value)
  const all = urls.all.get(route.url) ?? new Set()
  urls.all.set(route.url, all.add(own))
  return { own, all }
}

function urlsOf (scope: FastifyInstance): Urls {
  return sharedInApp(scope, kConstraintsByUrl, () => ({ all: new Map(), early: new Set() }))
}

/** Fastify serves the `/` of a prefix at two URLs, and tells `onRoute` hooks of only one. */
function withoutSlash (url: string): string {
  return url.replace(/\/$/, '')
}
