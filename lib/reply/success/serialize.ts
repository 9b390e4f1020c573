import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../../types/envelope.js'
import { hasAppSerializer } from '../../context/internals.js'
import { responseFor, type BodySchema, type ResponseSchema } from '../../context/responses.js'
import { perRoute, routeOf } from '../../context/route.js'
import { settingsOf } from '../../context/settings.js'
import { hasKey } from '../../core/values.js'
import { mediaTypeFor } from '../../envelope/format.js'
import { isMarkedEnvelope } from '../../envelope/values.js'
import { mediaTypeOf } from '../../http/semantics.js'
import { clearSerializer, envelopeStatusOf, isAnsweringError, stateOf } from '../state.js'

type Status = Envelope['status']

const usesAppSerializer = perRoute(hasAppSerializer)

/**
 * Serializes as Fastify would, by the app's serializer or else by the route's schema, except that
 * of a schema for the envelope only the part for the data is applied.
 */
export function serializeData (reply: FastifyReply, payload: unknown): unknown {
  const { responses } = routeOf(reply.request)
  clearSerializer(reply)
  // For @fastify/response-validation the hooks were given the envelope, and one may have copied it.
  const isShown = responses.areValidated && stateOf(reply).hasEnvelopeSchema
  const data = isMarkedEnvelope(payload) || (isShown && hasKey(payload, 'data')) ? payload.data : payload
  // Looked up only now, since a hook may have changed the status or the type.
  const response = responseFor(responses, reply.statusCode)
  if (response === undefined || usesAppSerializer(reply.request)) return reply.serialize(data)

  const body = bodyFor(response, reply)
  if (body === undefined || isRescuersRefusal(reply)) return JSON.stringify(data)
  return serializerFor(reply, response.key, body, envelopeStatusOf(reply))(data)
}

/** What the route's schema for a status makes of a success's data; `undefined` if it has none. */
export function serializeSuccess (
  reply: FastifyReply, statusCode: number, data: unknown
): string | undefined {
  if (usesAppSerializer(reply.request)) return undefined
  const response = responseFor(routeOf(reply.request).responses, statusCode)
  const body = response && bodyFor(response, reply)
  return body && serializerFor(reply, response.key, body, 'success')(data)
}

/** For a stream: how a success's data is serialized now, whatever content type the reply gets later. */
export function lastingSerializerOf (reply: FastifyReply): (data: unknown) => unknown {
  const response = responseFor(routeOf(reply.request).responses, reply.statusCode)
  const body = response && bodyFor(response, reply)
  const isPlain = body === undefined || (body.mediaType === undefined && body.envelopes.length === 0)
  if (isPlain || usesAppSerializer(reply.request)) return data => reply.serialize(data)
  return serializerFor(reply, response!.key, body, 'success')
}

/** The schema within a response for the reply's content type, or for the one that it is to get. */
export function bodyFor ({ bodies }: ResponseSchema, reply: FastifyReply): BodySchema | undefined {
  if (bodies[0]?.mediaType === undefined) return bodies[0]
  const wanted = mediaTypeOf(reply.getHeader('content-type') ?? 'application/json')
  const under = (type: string): BodySchema | undefined => bodies.find(body => body.mediaType === type)
  const due = wanted === 'application/json'
    ? mediaTypeFor(settingsOf(reply).writer, envelopeStatusOf(reply))
    : wanted
  return under(wanted) ?? under(due) ?? under('*/*')
}

function serializerFor (
  reply: FastifyReply, key: string, body: BodySchema, status: Status
): (data: unknown) => string {
  return (body.serializers[status] ??= compile(reply, key, body, status))
}

/** A route's 4xx and 5xx schemas describe what its handler sends, not what went wrong. */
export function isRescuersRefusal (reply: FastifyReply): boolean {
  const { failure } = stateOf(reply)
  return failure?.stage.of === 'rescuer' && reply.statusCode >= 400 && isAnsweringError(reply)
}

function compile (
  reply: FastifyReply, key: string, { mediaType, envelopes }: BodySchema, wanted: Status
): (data: unknown) => string {
  const asDeclared = reply.getSerializationFunction(key, mediaType) as (value: unknown) => string
  const first = envelopes.find(({ status }) => status === wanted) ?? envelopes[0]
  if (first === undefined) return asDeclared

  const { status, data: dataSchema, schema } = first
  const isOnlyOne = envelopes.every(other => other === first || other.status !== status)
  if (isOnlyOne && !('definitions' in schema || '$defs' in schema)) {
    try {
      const own = reply.compileSerializationSchema(dataSchema, key, mediaType) as typeof asDeclared
      return unindented(own)
    } catch {
      // The data's schema refers to something that resolves only from the envelope, or only at start-up.
    }
  }
  const rest = status === 'error' ? { message: '' } : {}
  return data => dataTextOf(asDeclared({ status, ...rest, data }), { status, ...rest, data: 0 })
}

/** Cuts the envelope's text off, since parsing would round a BigInt's digits. */
function dataTextOf (text: string, sample: object): string {
  const head = JSON.stringify(sample).slice(0, -'0}'.length)
  return text.startsWith(head) ? text.slice(head.length, -1) : JSON.stringify(JSON.parse(text).data)
}

/** The envelope around the data is not indented. A look at the text costs a copy, so one is enough. */
function unindented (serialize: (data: unknown) => string): (data: unknown) => string {
  let mayIndent = true
  return data => {
    const text = serialize(data)
    if (mayIndent && text?.[1] === '\n') return JSON.stringify(JSON.parse(text))
    mayIndent &&= !/^(?:\{"|\[[^\]])/.test(text)
    return text
  }
}
