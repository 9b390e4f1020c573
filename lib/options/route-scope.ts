import type { FastifyInstance } from 'fastify'

const kScope = Symbol.for('fastify-jsend.scope')

interface HasScope { [kScope]?: FastifyInstance }

/**
 * An `onRoute` hook. OpenAPI sees a route's options but not its instance, whose settings it needs.
 * Answers never depend on this: routes declared right after an unawaited `register` miss it.
 */
export function rememberScope (this: FastifyInstance, route: object): void {
  (route as HasScope)[kScope] = this
}

export function scopeOf (route: object): FastifyInstance | undefined {
  return (route as HasScope)[kScope]
}
