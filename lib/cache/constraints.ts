import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import { isVersionConstraint } from '../options/version-constraint.js'

// Routes with one method and URL can differ in their constraints, which a request does not show.

const kConstraints = Symbol.for('fastify-jsend.constraints')

interface Noted {
  own: string
  /** Those of every route with this URL. */
  all: Set<string>
}

const byApp = new WeakMap<object, Map<string, Set<string>>>()

/** An `onRoute` hook. */
export function noteConstraints (this: FastifyInstance, route: RouteOptions): void {
  // The versions of this package are in an entry's scope already.
  const pairs = Object.entries(route.constraints ?? {})
    .filter(([name]) => !isVersionConstraint(name))
  const own = JSON.stringify(pairs, (_key, value) => value instanceof RegExp ? String(value) : value)
  const byUrl = byApp.get(this.initialConfig) ?? new Map<string, Set<string>>()
  const all = byUrl.get(route.url) ?? new Set()
  byApp.set(this.initialConfig, byUrl.set(route.url, all.add(own)))
  if (pairs.length === 0) return
  route.config = Object.assign({}, route.config, { [kConstraints]: { own, all } })
}

/** What tells this route from the others of its URL. A route that is alone keeps its entries' keys. */
export function constraintsOf ({ config, version }: FastifyRequest['routeOptions']): string | undefined {
  const noted = (config as { [kConstraints]?: Noted })[kConstraints]
  // If the hook has missed the route, the version that was asked for is all that can be known.
  if (noted === undefined) return version
  return noted.all.size > 1 ? noted.own : undefined
}
