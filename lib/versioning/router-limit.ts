import type { FastifyInstance } from 'fastify'
import { CannotVersion } from '../core/error-codes.js'
import type { Routing } from './routing.js'

// Thrown by `addHandler` in find-my-way's lib/handler-storage.js, with no code.
const LIMIT_REACHED = /maximum of (\d+) route handlers/

/**
 * Names the route that the router has no room for. Only the router knows which routes share a node,
 * so its error is caught and nothing is counted ahead. No hook sees that error, and `after` misses
 * it in a plugin that takes a callback, so the scope's route methods are wrapped.
 */
export function explainRouterLimit (api: FastifyInstance, routing: Routing): void {
  const names = ['route', 'all', ...api.supportedMethods.map(method => method.toLowerCase())]
  // A method that another scope has added has no function here.
  for (const name of names.filter(name => typeof Reflect.get(api, name) === 'function')) {
    const declare = Reflect.get(api, name)
    Reflect.set(api, name, function (this: FastifyInstance, ...args: unknown[]) {
      try {
        return Reflect.apply(declare, this, args)
      } catch (cause) {
        const [, limit] = LIMIT_REACHED.exec(String(cause)) ?? []
        throw limit === undefined ? cause : Object.assign(tooManyRoutes(limit, routing), { cause })
      }
    })
  }
}

function tooManyRoutes (limit: string, { routes, strategy: { inPath } }: Routing): Error {
  const { version, kind, path, url, handler } = routes.all.at(-1)!
  const rivals = routes.at(path)
  const countOf = (method: string): number => rivals.filter(it => it.methods.includes(method)).length
  // The last route may have several methods, or be the HEAD route that Fastify made of a GET.
  const [method] = rivals.filter(it => it.version === version && it.handler === handler)
    .flatMap(it => it.methods).sort((a, b) => countOf(b) - countOf(a))
  const route = `${method} ${inPath ? url.replace(`:${inPath.parameter}`, version) : url}`
  const subject = kind === 'notFound' ? `${route}, for the not-found handler` : route
  return new CannotVersion(
    `the router has no room for ${subject} of version '${version}'. It takes ${limit} routes of one ` +
    'method and path, over all versions. Inherit it with `extends`, or retire a version that declares it'
  )
}
