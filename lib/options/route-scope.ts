import type { FastifyInstance } from 'fastify'

const kScope = Symbol.for('fastify-jsend.scope')

/** On the plugin's scope: `(route) => void`, its start-up check of a route that its hook has missed. */
export const kCheckRoute = Symbol.for('fastify-jsend.checkRoute')

interface HasScope { [kScope]?: FastifyInstance }

/**
 * An `onRoute` hook. An OpenAPI `transform` gets a route's options but not its instance, whose
 * settings it needs. The mark is a property, so that copies of the options keep it.
 * Answers never depend on it: routes declared right after an unawaited `register` miss the hook.
 */
export function rememberScope (this: FastifyInstance, route: object): void {
  (route as HasScope)[kScope] = this
}

export function scopeOf (route: object): FastifyInstance | undefined {
  return (route as HasScope)[kScope]
}
