// What a route's `schema.response` says: which statuses have a schema, and of what it is the schema.
import type { FastifyInstance } from 'fastify'
import {
  describedEnvelopes, handWrittenEnvelopes, type DescribedEnvelope
} from '../envelope/schemas.js'
import { mediaTypeOf } from '../http/semantics.js'
import { bypassedBy } from '../present/bypass.js'
import { holdsEntity } from '../present/presentable.js'
import { isNode, type SchemaNode } from '../schema/node.js'
import { scopeSettings } from './settings.js'

export interface Responses {
  /** By their key in `schema.response`: `200`, `2xx` or `default`. */
  byKey: Record<string, ResponseSchema>
  describesEnvelopes: boolean
  /** Whether a schema stands under a media type of the format's, where Fastify would not look. */
  hasSchemaUnderFormatsType: boolean
  /** Whether an entity stands in a schema, by mistake. */
  hasEntityAsSchema: boolean
  /** Whether any body has `mayBypassEntity`. */
  mayBypassEntity: boolean
  /** Whether @fastify/response-validation checks answers against them. */
  areValidated: boolean
}

export interface ResponseSchema {
  key: string
  /** Whether it only names a status, as `201: { description }` does. */
  isBare: boolean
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

export function readResponses (declared: unknown, server: FastifyInstance): Responses {
  const responses = Object.entries((declared ?? {}) as Record<string, SchemaNode>).map(([key, schema]) =>
    ({ key: key.toLowerCase(), isBare: isBareResponse(schema), bodies: readBodies(schema, server) }))
  const bodies = responses.flatMap(response => response.bodies)
  const formatsTypes = Object.values(scopeSettings(server)?.writer.types ?? {}).map(mediaTypeOf)
  return {
    byKey: Object.fromEntries(responses.map(response => [response.key, response])),
    describesEnvelopes: bodies.some(body => body.envelopes.length > 0),
    hasSchemaUnderFormatsType: bodies.some(body => formatsTypes.includes(body.mediaType!)),
    hasEntityAsSchema: holdsEntity(declared),
    mayBypassEntity: bodies.some(body => body.mayBypassEntity),
    areValidated: server.hasPlugin('@fastify/response-validation')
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

/** The response that Fastify picks for a status. */
export function responseFor ({ byKey }: Responses, statusCode: number): ResponseSchema | undefined {
  return byKey[statusCode] ?? byKey[`${Math.floor(statusCode / 100)}xx`] ?? byKey.default
}

const ANNOTATIONS = [
  'description', 'headers', 'x-response-description', 'example', 'examples', 'x-examples'
]

/** `201: { description }` names a status and leaves the data to the entity. */
export function isBareResponse (response: object): boolean {
  return Object.keys(response).every(keyword => ANNOTATIONS.includes(keyword))
}

/** The schemas of all the bodies in a route's `schema.response`, under any media type. */
export function bodySchemasOf (responses: unknown): SchemaNode[] {
  return Object.values(responses ?? {}).filter(isNode)
    .flatMap(one => one.content ? Object.values(one.content).map(({ schema }) => schema) : one)
    .filter(isNode)
}
