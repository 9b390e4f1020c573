import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, RouteOptions } from 'fastify'

/** What a plugin cannot see from its own scope. */
export interface App {
  root: FastifyInstance
  /** Every route that has constraints. */
  constrained: RouteOptions[]
}

// By `initialConfig`, which all the scopes of an app share.
const apps = new WeakMap<object, App>()

// Fastify announces each new instance here, before it has any route.
subscribe('fastify.initialization', message => {
  const { fastify: root } = message as { fastify: FastifyInstance }
  const constrained: RouteOptions[] = []
  apps.set(root.initialConfig, { root, constrained })
  root.addHook('onRoute', route => { if (route.constraints) constrained.push(route) })
})

/** If the app was made before this module was loaded, the plugin's scope is all that is known. */
export function appOf (fastify: FastifyInstance): App {
  return apps.get(fastify.initialConfig) ?? { root: fastify, constrained: [] }
}
