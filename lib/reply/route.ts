import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { hasAppSerializer } from '../context/internals.js'
import { scopeSettings, settingsOf } from '../context/settings.js'
import { hasKey } from '../core/values.js'
import { mediaTypeFor } from '../envelope/format.js'
import {
  describedEnvelopes, handWrittenEnvelopes, type DescribedEnvelope
} from '../envelope/schemas.js'
import { mediaTypeOf } from '../http/semantics.js'
import { bypassedBy } from '../present/bypass.js'
import { asPresenter, holdsEntity, type Presenter } from '../present/presentable.js'
import { isNode, type SchemaNode } from '../schema/node.js'
import { envelopeStatusOf, stateOf } from './state.js'

/** What is worked out once per route, on its first request. */
export interface Route {
  isOptedOut: boolean
  isHidden: boolean
  presenter: Presenter | undefined
  /** By their key in `schema.response`: `200`, `2xx` or `default`. */
  responses: Record<string, ResponseSchema>
  describesEnvelopes: boolean
  /** Whether a schema stands under a media type of the format's, where Fastify would not look. */
  hasSchemaUnderFormatsType: boolean
  /** Whether an entity stands in a response schema, by mistake. */
  hasEntityAsSchema: boolean
  /** Whether one of its bodies may. */
  mayBypassEntity: boolean
  validatesResponses: boolean
  /** Whether `setReplySerializer` has taken the place of the response schemas. */
  hasAppSerializer: boolean
}

interface ResponseSchema {
  key: string
  /** One for each media type that is declared, or else one for all. */
  bodies: BodySchema[]
}

export interface BodySchema {
  mediaType: string | undefined
  /** Empty when the schema describes the data alone. */
  envelopes: DescribedEnvelope[]
  /** The schema of the data, in whichever envelope. */
  data: SchemaNode
  /** Whether that holds the `.schema` of an entity that does more than pick keys. */
  mayBypassEntity: boolean
  /** Filled on first use, by the status of the envelope. */
  serializers: Record<string, (data: unknown) => string>
}

const routes = new WeakMap<object, Route>()

export function routeOf (request: FastifyRequest): Route {
  const { config } = request.routeOptions
  let route = routes.get(config)
  if (route === undefined) routes.set(config, route = readRoute(request))
  return route
}

/** The response that Fastify picks for a status. */
export function responseFor ({ responses }: Route, statusCode: number): ResponseSchema | undefined {
  return responses[statusCode] ?? responses[`${Math.floor(statusCode / 100)}xx`] ?? responses.default
}

/** The schema within a response for the reply's content type, or for the one that it is to get. */
export function bodyFor ({ bodies }: ResponseSchema, reply: FastifyReply): BodySchema | undefined {
  if (bodies[0]?.mediaType === undefined) return bodies[0]
  const wanted = mediaTypeOf(reply.getHeader('content-type') ?? 'application/json')
  const under = (type: string): BodySchema | undefined => bodies.find(({ mediaType }) => mediaType === type)
  const due = wanted === 'application/json'
    ? mediaTypeFor(settingsOf(reply).writer, envelopeStatusOf(reply))
    : wanted
  return under(wanted) ?? under(due) ?? under('*/*')
}

/** Whether this request's answers and errors are none of the plugin's business. */
export function isExempt (reply: FastifyReply, route = routeOf(reply.request)): boolean {
  return route.isOptedOut || isPreflight(reply) || Boolean(settingsOf(reply).ignores?.(reply.request))
}

/** A CORS preflight. Any client can send its header, so one that has gone wrong is still masked. */
function isPreflight (reply: FastifyReply): boolean {
  const { request } = reply
  return request.method === 'OPTIONS' && 'access-control-request-method' in request.headers &&
    stateOf(reply).failure === undefined
}

function readRoute (request: FastifyRequest): Route {
  const { routeOptions, server } = request
  const { url, config, schema } = routeOptions
  const responses = Object.entries((schema?.response ?? {}) as Record<string, SchemaNode>)
    .map(([key, response]) => ({ key: key.toLowerCase(), bodies: readBodies(response, server) }))
  const formatsTypes = Object.values(scopeSettings(server)?.writer.types ?? {}).map(mediaTypeOf)
  return {
    isOptedOut: config.jsend === false,
    isHidden: hasKey(schema, 'hide') && schema.hide === true,
    presenter: 'present' in config ? asPresenter(config.present, `config.present of ${url}`) : undefined,
    responses: Object.fromEntries(responses.map(response => [response.key, response])),
    describesEnvelopes: responses.some(({ bodies }) => bodies.some(body => body.envelopes.length > 0)),
    hasSchemaUnderFormatsType:
      responses.some(({ bodies }) => bodies.some(body => formatsTypes.includes(body.mediaType!))),
    hasEntityAsSchema: holdsEntity(schema?.response),
    mayBypassEntity: responses.some(({ bodies }) => bodies.some(body => body.mayBypassEntity)),
    validatesResponses: server.hasPlugin('@fastify/response-validation'),
    hasAppSerializer: hasAppSerializer(request)
  }
}

function readBodies (response: SchemaNode, server: FastifyInstance): BodySchema[] {
  const getSchema = (id: string): unknown => server.getSchema(id)
  function read (schema: SchemaNode, mediaType?: string): BodySchema {
    const marked = describedEnvelopes(schema, getSchema)
    const mayBeByHand = marked.length === 0 && scopeSettings(server)?.keepsEnvelopes
    const envelopes = mayBeByHand ? handWrittenEnvelopes(schema, getSchema) : marked
    const data = envelopes.length > 0 ? { anyOf: envelopes.map(({ data }) => data) } : schema
    const mayBypassEntity = isNode(data) && bypassedBy(data) !== undefined
    return { mediaType, envelopes, data, mayBypassEntity, serializers: {} }
  }
  return response.content
    ? Object.entries(response.content).map(([mediaType, { schema }]) => read(schema, mediaType))
    : [read(response)]
}
