// Routes with one method and URL can differ in their constraints, which a request does not show.
// So the cache notes them in the route's `config`, which `request.routeOptions` does show.
import { randomUUID } from 'node:crypto'
import type { FastifyInstance, FastifyRequest, onRequestHookHandler, RouteOptions } from 'fastify'
import { appOf, sharedInApp } from '../context/apps.js'
import { isVersionConstraint } from '../context/settings.js'
import { kConstraints, kConstraintsByUrl } from '../core/symbols.js'

const UNCONSTRAINED = '[]'

interface Noted {
  /** The route's constraints, as JSON. */
  own: string
  /** The constraints of every route with the same URL. */
  all: Set<string>
}

interface HasNoted { [kConstraints]?: Noted }

interface Urls {
  /** For each URL, the constraints of its routes. */
  all: Map<string, Set<string>>
  /** The URLs, without a last slash, that had a constrained route before the plugin loaded. */
  early: Set<string>
}

/** Notes the constraints of the app's routes: those declared already, and those to come. */
export function trackConstraints (fastify: FastifyInstance): void {
  // This hook sees what the app's earlier hooks add, and is all there is if the import came late.
  fastify.addHook('onRoute', noteConstraints)
  const app = appOf(fastify)
  if (app.shared.has(kConstraintsByUrl)) return
  app.onRoute.push(noteConstraints)

  const urls = urlsOf(fastify)
  const declared = app.routes.map(route => ({ ...route, noted: addRoute(urls, route) }))
  for (const { url, noted } of declared) {
    if (noted.own !== UNCONSTRAINED) urls.early.add(withoutSlash(url))
  }
  for (const { url, options, noted } of declared) {
    if (urls.early.has(withoutSlash(url))) noteOnRequest(options, noted)
  }
}

/** What tells a route from the others of its URL. A route that is alone keeps its entries' keys. */
export function constraintsOf (request: FastifyRequest): string | undefined {
  const { config, version } = request.routeOptions
  const noted = (config as HasNoted)[kConstraints] ?? noteUnknown(request)
  // A route with no note may have been missed, and then only the version asked for can be known.
  if (noted === undefined || noted.own === UNCONSTRAINED) return version
  return noted.all.size > 1 ? noted.own : undefined
}

function noteConstraints (this: FastifyInstance, route: RouteOptions): void {
  const urls = urlsOf(this)
  const noted = addRoute(urls, route)
  const isNeeded = noted.own !== UNCONSTRAINED || urls.early.has(withoutSlash(route.url))
  if (isNeeded) route.config = Object.assign({}, route.config, { [kConstraints]: noted })
}

/**
 * Fastify copies a route's `config` when it is declared, but reads its hooks only once all plugins
 * have loaded (`addNewRoute` in its lib/route.js). So an earlier route gets its note from a hook.
 */
function noteOnRequest (route: RouteOptions, noted: Noted): void {
  const noteCacheConstraints: onRequestHookHandler = (request, _reply, done) => {
    (request.routeOptions.config as HasNoted)[kConstraints] = noted
    done()
  }
  route.onRequest = [noteCacheConstraints, route.onRequest ?? []].flat()
}

/**
 * A scope's `onRequest` hooks run before the route's, so one of them can call `reply.cache` before
 * `noteOnRequest` has told which route this is. A random name keeps its entries from the others'.
 */
function noteUnknown ({ server, routeOptions: { url, config } }: FastifyRequest): Noted | undefined {
  const urls = urlsOf(server)
  if (url === undefined || !urls.early.has(withoutSlash(url))) return undefined
  const spellings = [withoutSlash(url), `${withoutSlash(url)}/`]
  const all = new Set(spellings.flatMap(spelling => [...urls.all.get(spelling) ?? []]))
  const noted = { own: randomUUID(), all }
  Object.assign(config, { [kConstraints]: noted })
  return noted
}

function addRoute (urls: Urls, route: Pick<RouteOptions, 'url' | 'constraints'>): Noted {
  // The version that `versioningPlugin` chose is in an entry's scope already, as `apiVersion`.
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
