import type {
  FastifyContextConfig, FastifyInstance, FastifyReply, FastifyRequest, FastifySchema
} from 'fastify'
import { describedEnvelopes } from '../envelope/schemas.js'
import type { SchemaNode } from '../envelope/schemas.js'
import { settingsOf } from '../options/settings.js'
import { asPresenter } from '../present/presenter.js'
import type { Presenter } from '../present/presenter.js'
import { stateOf } from './state.js'

/** What is worked out once per route, on its first request. */
export interface Route {
  isOptedOut: boolean
  isHidden: boolean
  presenter: Presenter | undefined
  /** By the key of the response schema: `200`, `2xx` or `default`. */
  responses: Record<string, ResponseSchema>
  describesEnvelopes: boolean
  validatesResponses: boolean
  /** Made on first use, for a route whose schemas describe envelopes. */
  serializeData?: (payload: unknown) => string
}

export interface ResponseSchema {
  key: string
  mediaType: string | undefined
  /** Of the envelopes that the schema describes. Empty when it describes the data alone. */
  statuses: string[]
  /** Filled on first use, by the status of the envelope. */
  serializers: Record<string, Serializer>
}

export type Serializer = (data: unknown, reply: FastifyReply) => string

interface Declared {
  url: string | undefined
  config?: FastifyContextConfig
  schema?: FastifySchema
}

const routes = new WeakMap<object, Route>()

export function routeOf (request: FastifyRequest): Route {
  const { config } = request.routeOptions
  let route = routes.get(config)
  if (route === undefined) routes.set(config, route = readRoute(request.routeOptions, request.server))
  return route
}

/** The schema that Fastify picks for this status. */
export function responseFor (route: Route, statusCode: number): ResponseSchema | undefined {
  const { responses } = route
  return responses[statusCode] ?? responses[`${Math.floor(statusCode / 100)}xx`] ??
    responses.default
}

/** Whether this request's answers and errors are none of the plugin's business. */
export function isExempt (reply: FastifyReply, route = routeOf(reply.request)): boolean {
  return route.isOptedOut || isPreflight(reply) || Boolean(settingsOf(reply).ignores?.(reply.request))
}

// Any client can send this header, so it must not take an error past the masking.
function isPreflight (reply: FastifyReply): boolean {
  const { request } = reply
  return request.method === 'OPTIONS' && 'access-control-request-method' in request.headers &&
    stateOf(reply).failure === undefined
}

export function readRoute ({ url, config = {}, schema }: Declared, server: FastifyInstance): Route {
  const declared = Object.entries((schema?.response ?? {}) as Record<string, SchemaNode>)
  const responses = Object.fromEntries(declared.map(([declaredKey, response]) => {
    const key = declaredKey.toLowerCase()
    const { content } = response
    const mediaType = content && (content['application/json'] ? 'application/json' : '*/*')
    const json = content ? content[mediaType!]?.schema : response
    const statuses = describedEnvelopes(json, id => server.getSchema(id)).map(({ status }) => status)
    return [key, { key, mediaType, statuses, serializers: {} }]
  }))
  return {
    isOptedOut: config.jsend === false,
    isHidden: Object(schema).hide === true,
    presenter: 'present' in config
      ? asPresenter(config.present, `config.present of ${url}`)
      : undefined,
    responses,
    describesEnvelopes: Object.values(responses).some(({ statuses }) => statuses.length > 0),
    validatesResponses: server.hasPlugin('@fastify/response-validation')
  }
}
