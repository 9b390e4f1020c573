// One record for each route, which every hook and plugin reads. Fastify's `request.routeOptions`
// builds a new object each time, so a request reads that once, here.
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { getOrInsert } from '../core/collections.js'
import { kRoute, kRoutes, sharedByBuilds } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import { asPresenter, type Presenter } from '../present/presentable.js'
import { endpointOf, type Endpoint } from './endpoint.js'
import { readResponses, type Responses } from './responses.js'

type RouteOptions = FastifyRequest['routeOptions']

export class Route {
  readonly url: RouteOptions['url']
  /** For messages: `GET /books/:id`. */
  readonly label: string
  readonly config: RouteOptions['config']
  readonly schema: RouteOptions['schema']
  readonly handlerTimeout: number
  readonly endpoint: Endpoint | undefined
  /** Whether it is hidden from OpenAPI, as the route that serves a document is. */
  readonly isHidden: boolean
  /** What `perRoute` has worked out, by the function that did. */
  readonly memos = new Map<object, unknown>()
  #presenter: Presenter | undefined
  #responses: Responses | undefined

  constructor (options: RouteOptions, private readonly server: FastifyInstance) {
    const { method, url, config, schema, handlerTimeout } = options
    this.url = url
    this.label = `${method} ${url}`
    this.config = config
    this.schema = schema
    this.handlerTimeout = handlerTimeout
    this.endpoint = endpointOf(options)
    this.isHidden = hasKey(schema, 'hide') && schema.hide === true
  }

  get isOptedOut (): boolean {
    return this.config.jsend === false
  }

  /** Of `config.present`. If that is no entity or view this throws, so it waits to be asked. */
  get presenter (): Presenter | undefined {
    if (this.#presenter !== undefined || !('present' in this.config)) return this.#presenter
    return (this.#presenter = asPresenter(this.config.present, `config.present of ${this.url}`))
  }

  get responses (): Responses {
    return (this.#responses ??= readResponses(this.schema?.response, this.server))
  }
}

// By a route's `config`, the one object in its options that stays the same.
const routes = sharedByBuilds(kRoutes, () => new WeakMap<object, Route>())

export function routeOf (request: FastifyRequest & { [kRoute]?: Route | null }): Route {
  // `callNotFound` moves a request to another route.
  return request.is404 ? lookUp(request) : (request[kRoute] ??= lookUp(request))
}

function lookUp ({ routeOptions, server }: FastifyRequest): Route {
  let route = routes.get(routeOptions.config)
  if (route === undefined) routes.set(routeOptions.config, route = new Route(routeOptions, server))
  return route
}

/** Gives a function that calls `compute` on each route's first request, and keeps the result. */
export function perRoute<Value> (compute: (request: FastifyRequest) => Value): typeof compute {
  return request => getOrInsert(routeOf(request).memos, compute, () => compute(request)) as Value
}

/** The messages that a route has logged. They come from its declaration, and so are few. */
const loggedBy = perRoute(() => new Set<string>())

/** Logs a warning, unless this request's route has logged the same one before. */
export function logOnce (request: FastifyRequest, code: string, message: string): void {
  if (loggedBy(request).has(message)) return
  loggedBy(request).add(message)
  request.log.warn({ code }, `${routeOf(request).label}: ${message}`)
}
