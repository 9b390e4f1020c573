import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../../types/envelope.js'
import { responseFor } from '../../context/responses.js'
import type { Route } from '../../context/route.js'
import { isObject } from '../../core/values.js'
import { isMarkedEnvelope, isRawJson, markEnvelope } from '../../envelope/values.js'
import { allowsBody, isJsonType, JSON_TYPE } from '../../http/semantics.js'
import { isThrowable, render, skipsSerializer, useEnvelope } from '../send.js'
import { isExempt, stateOf, takeSerializer } from '../state.js'
import type { Presented } from './apply-entity.js'
import { chooseEnvelope, keep } from './choose.js'
import { bodyFor, isRescuersRefusal, serializeData } from './serialize.js'

/**
 * The `preSerialization` hook's work once the entity is applied. It returns plain data for the app's
 * later hooks and the route's serializer, and `onSend` puts the envelope's text around the result.
 */
export function prepareData (reply: FastifyReply, { route, payload, isKept }: Presented): unknown {
  if (isKept) return keep(reply, payload as Envelope)
  const data = unpack(reply, payload)
  const state = stateOf(reply)
  const { explicit } = state
  const isDocument = route.isHidden && isOpenApiDocument(data)
  if (explicit === undefined && (isDocument || isExempt(reply, route))) {
    // Presenting a failure's model has marked it as data to wrap.
    state.phase = 'open'
    return data
  }
  if (explicit !== undefined && !allowsBody(reply.statusCode)) return finish(reply, explicit, undefined)

  const { responses } = route
  const type = reply.getHeader('content-type')
  const hasEnvelopeSchema = responses.describesEnvelopes && expectsEnvelope(reply, route, type, data)
  const envelope = chooseEnvelope(reply, { data, type, explicit, isExempt: false, hasEnvelopeSchema })
  // Also without an envelope: a later hook may yet change the status.
  state.phase = 'data'
  state.data = data
  if (envelope === undefined) return data

  const hasNothingToSerialize = envelope.data !== data || isRawJson(data) ||
    (explicit !== undefined && skipsSerializer(reply, envelope))
  if (hasNothingToSerialize) return finish(reply, envelope, render(reply, envelope))
  const needsOwnSerializer =
    hasEnvelopeSchema || responses.hasSchemaUnderFormatsType || isRescuersRefusal(reply)
  if (!needsOwnSerializer) return data

  state.hasEnvelopeSchema = hasEnvelopeSchema
  if (type === undefined) reply.type(JSON_TYPE)
  takeSerializer(reply, result => serializeData(reply, result))
  // @fastify/response-validation checks the payload against the schema as it is declared.
  return hasEnvelopeSchema && responses.areValidated ? markEnvelope({ ...envelope }) : data
}

function unpack (reply: FastifyReply, payload: unknown): unknown {
  if (!isMarkedEnvelope(payload)) return payload
  if (isThrowable(payload)) throw payload.data
  useEnvelope(reply, payload)
  return payload.data
}

/** For an envelope with nothing to serialize. Later hooks are shown it, but its text is settled. */
function finish (reply: FastifyReply, envelope: Envelope, body: string | undefined): Envelope {
  stateOf(reply).phase = 'final'
  if (!reply.hasHeader('content-type')) reply.type(JSON_TYPE)
  takeSerializer(reply, () => body)
  return envelope
}

function expectsEnvelope (reply: FastifyReply, route: Route, type: unknown, data: unknown): boolean {
  const response = responseFor(route.responses, reply.statusCode)
  const envelopes = (response && bodyFor(response, reply))?.envelopes ?? []
  if (type === undefined || isJsonType(type) || stateOf(reply).explicit) return envelopes.length > 0
  // Under a type such as `+json`, an envelope that the app built itself is left to the schema.
  return envelopes.length > 0 &&
    !envelopes.some(({ status }) => isObject(data) && data.status === status)
}

/** Documentation plugins serve the document from a hidden route, and their pages need it bare. */
function isOpenApiDocument (payload: unknown): boolean {
  if (!isObject(payload)) return false
  const { openapi, swagger, info } = payload
  return typeof (openapi ?? swagger) === 'string' && typeof info === 'object'
}
