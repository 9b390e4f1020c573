// The one subscriber to Fastify's `fastify.initialization` channel. A plugin's own `onRoute` hook
// misses the routes declared right after an unawaited `register`, but `fastify()` publishes each
// app there before it has any route. Importing this file subscribes, so the root entry must not.
// The channel also tells of apps that register none of the plugins, so nothing is written to an
// app or its routes until a plugin has loaded in it.
import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { getOrInsert } from '../core/collections.js'
import { kApps, kCheckRoute, sharedByBuilds } from '../core/symbols.js'
import { rememberScope, scopeOf, scopeSettings } from './settings.js'

/** A route's `url` and `constraints` are kept as declared, since `onRoute` hooks may replace them. */
interface DeclaredRoute extends Pick<RouteOptions, 'url' | 'constraints'> {
  options: RouteOptions
  scope: FastifyInstance
}

/** What a plugin cannot see from its own scope. */
interface App {
  /** `undefined`, and `routes` stays empty, if the app was made before this file was loaded. */
  root: FastifyInstance | undefined
  routes: DeclaredRoute[]
  /** `onRoute` hooks that run for each further route of any scope, ahead of the app's own. */
  onRoute: Array<(this: FastifyInstance, route: RouteOptions) => void>
  shared: Map<symbol, unknown>
}

interface Tables {
  /** By `initialConfig`, which all the scopes of an app share. */
  apps: WeakMap<object, App>
  /** By a route's options. */
  scopes: WeakMap<object, FastifyInstance>
  /** By a HEAD route's handler. Weak, since a handler may outlive many apps. */
  headScopes: WeakMap<object, WeakRef<FastifyInstance>>
  checks: Set<App['onRoute'][0]>
}

const tables = sharedByBuilds(kApps, startWatching)

/** Adds an `onRoute` hook to all apps. It must leave alone a route that uses nothing of this package. */
export function onEveryRoute (hook: App['onRoute'][0]): void {
  tables.checks.add(hook)
}

function startWatching (): Tables {
  subscribe('fastify.initialization', message => {
    watch((message as { fastify: FastifyInstance }).fastify)
  })
  return { apps: new WeakMap(), scopes: new WeakMap(), headScopes: new WeakMap(), checks: new Set() }
}

function watch (root: FastifyInstance): void {
  const app = appOf(root)
  app.root = root
  root.addHook('onRoute', function (options) {
    app.routes.push({ options, scope: this, url: options.url, constraints: options.constraints })
    tables.scopes.set(options, this)
    for (const hook of [...tables.checks, ...app.onRoute]) hook.call(this, options)
    if (options.method === 'HEAD') tables.headScopes.set(options.handler, new WeakRef(this))
  })
  // An app's OpenAPI `transform` may copy a route's options, and only a mark on them survives that.
  root.addHook('onReady', done => {
    for (const { options, scope } of app.routes) {
      if (scopeSettings(scope) === undefined) continue
      if (scopeOf(options) === undefined) Reflect.get(scope, kCheckRoute)(options)
      rememberScope.call(scope, options)
    }
    done()
  })
}

export function appOf ({ initialConfig }: FastifyInstance): App {
  return getOrInsert(tables.apps, initialConfig, () =>
    ({ root: undefined, routes: [], onRoute: [], shared: new Map() }))
}

/** What all registrations of a plugin in one app share. `key` comes from `Symbol.for`. */
export function sharedInApp<Value> (scope: FastifyInstance, key: symbol, create: () => Value): Value {
  return getOrInsert(appOf(scope).shared, key, create) as Value
}

/** The scope that declared these very options, and not a copy of them. */
export function declaringScopeOf (route: RouteOptions): FastifyInstance | undefined {
  return tables.scopes.get(route)
}

/** The scope that last declared a HEAD route with this route's handler. */
export function lastHeadScopeOf ({ handler }: RouteOptions): FastifyInstance | undefined {
  return tables.headScopes.get(handler)?.deref()
}
