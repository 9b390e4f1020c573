import type { FastifyInstance, FastifyPluginAsync, RouteOptions } from 'fastify'
import type { Entry, EntryMisfits, ExactHandlers } from '../../types/api.js'
import { endpointOf } from '../context/endpoint.js'
import { InvalidApi } from '../core/error-codes.js'
import { isObject, show } from '../core/values.js'

type Table = Record<string, Record<string, unknown>>

/**
 * A table of endpoints by method and path. `implement` serves it, and `PathsOf` types its client.
 *
 * @example
 * const api = defineApi({ 'GET /books/:id': endpoint({ schema: { params: BookId }, present: Book }) })
 */
export function defineApi<Api extends Record<string, Entry>> (
  api: Api & NoInfer<EntryMisfits<Api>>
): Readonly<Api> {
  checkTable('defineApi', api)
  return Object.freeze({ ...api })
}

/**
 * A Fastify plugin that serves an API, with exactly one handler for each of its routes.
 *
 * @example
 * app.register(implement(api, { 'GET /books/:id': async ({ params }) => books.get(params.id) }))
 */
export function implement<Api extends object, Keys extends PropertyKey = never> (
  api: Api, handlers: ExactHandlers<Api, Keys>
): FastifyPluginAsync
export function implement (api: Table, handlers: Record<string, unknown>): FastifyPluginAsync {
  checkTable('implement', api)
  checkHandlers(Object.keys(api), handlers)
  const routes = Object.entries(api).map(([key, options]) => {
    const [method, url] = key.split(' ')
    return { ...options, method, url, handler: handlers[key] }
  })
  // Fastify gives each GET a HEAD route, unless that path has one already.
  routes.sort((one, other) => Number(other.method === 'HEAD') - Number(one.method === 'HEAD'))

  return async function jsendApi (fastify: FastifyInstance): Promise<void> {
    for (const route of routes) fastify.route(copyOf(route))
  }
}

function checkTable (owner: string, api: unknown): void {
  if (!isObject(api)) throw new InvalidApi(owner, `expected a table of endpoints, got ${show(api)}`)
  for (const [key, options] of Object.entries(api)) {
    if (!/^[A-Z-]+ \/\S*$/.test(key)) {
      throw new InvalidApi(owner, `${show(key)} must be a method and a path, such as 'GET /books/:id'`)
    }
    if (key.includes('/{')) {
      throw new InvalidApi(owner, `'${key}' has a parameter as a client writes it. Write :id for {id}`)
    }
    if (!isObject(options) || endpointOf(options) === undefined) {
      throw new InvalidApi(owner, `'${key}' must be a result of endpoint(), got ${show(options)}`)
    }
  }
}

function checkHandlers (keys: string[], handlers: Record<string, unknown>): void {
  if (!isObject(handlers)) {
    throw new InvalidApi('implement', `expected a table of handlers, got ${show(handlers)}`)
  }
  const known = new Set(keys)
  const faults = [
    ...keys.filter(key => typeof handlers[key] !== 'function').map(key => `'${key}' has no handler`),
    ...Object.keys(handlers).filter(key => !known.has(key)).map(key => `'${key}' is not in the API`)
  ]
  if (faults.length > 0) throw new InvalidApi('implement', faults.join(', and '))
}

/** One table may serve many apps, and plugins such as @fastify/rate-limit write to a route's options. */
function copyOf (route: Record<string, unknown>): RouteOptions {
  const copy = { ...route }
  for (const [key, value] of Object.entries(route)) {
    if (Array.isArray(value)) copy[key] = [...value]
    else if ((key === 'schema' || key === 'config') && isObject(value)) copy[key] = { ...value }
  }
  return copy as object as RouteOptions
}
