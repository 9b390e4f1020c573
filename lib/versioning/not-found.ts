import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { kRouteKind } from '../core/symbols.js'
import type { Version, Versions } from './versions.js'

type Handler = (this: FastifyInstance, request: FastifyRequest, reply: FastifyReply) => unknown

/**
 * Fastify allows one not-found handler for a prefix, and all versions have the same prefix. So the
 * first to set one gets Fastify's, which hands each request to the handler of its own version. A
 * later one also gets catch-all routes, so that the hooks of its own scope run.
 */
export class NotFoundHandlers {
  /** By prefix, and then by version. */
  readonly #handlers = new Map<string, Map<string, Handler>>()

  constructor (private readonly versions: Versions) {}

  /** Stands in for `setNotFoundHandler`, in a version's scope and its children. */
  patchScope (scope: FastifyInstance, version: Version): void {
    const original = scope.setNotFoundHandler
    const set = (caller: FastifyInstance, options: object, given: Handler | undefined): void => {
      const handler = (given ?? sendNotFound).bind(caller)
      const handlers = this.#handlers.get(caller.prefix) ?? new Map<string, Handler>()
      // If one version calls it twice, Fastify gets the call, and throws its usual error.
      const callsOriginal = handlers.size === 0 || handlers.has(version.name)
      this.#handlers.set(caller.prefix, handlers.set(version.name, handler))
      if (callsOriginal) Reflect.apply(original, caller, [options, this.#dispatcher(handlers)])
      else addCatchAllRoutes(caller, options, handler)
    }
    scope.setNotFoundHandler = function (this: FastifyInstance, first?: object, second?: Handler) {
      if (typeof first === 'function') set(this, {}, first as Handler)
      else set(this, { ...first }, second)
      return this
    } as never
  }

  #dispatcher (handlers: Map<string, Handler>): Handler {
    const { all } = this.versions
    return function (request, reply) {
      // A route outside the versions can get here by `callNotFound`.
      const lineage =
        all.find(({ name }) => name === request.apiVersion)?.lineage ?? [...handlers.keys()]
      const owner = lineage.find(name => handlers.has(name))
      return (owner === undefined ? sendNotFound : handlers.get(owner)!).call(this, request, reply)
    }
  }
}

function addCatchAllRoutes (scope: FastifyInstance, options: object, handler: Handler): void {
  const own = { schema: { hide: true }, prefixTrailingSlash: 'no-slash', [kRouteKind]: 'notFound' }
  for (const url of ['/', '/*']) {
    scope.all(url, { ...options, ...own } as Partial<RouteOptions>, (request, reply) =>
      handler.call(scope, Object.defineProperty(request, 'is404', { value: true }), reply))
  }
}

/** What Fastify sends when an app has no handler. */
function sendNotFound ({ method, url }: FastifyRequest, reply: FastifyReply): void {
  const message = `Route ${method}:${url} not found`
  reply.code(404).send({ message, error: 'Not Found', statusCode: 404 })
}
