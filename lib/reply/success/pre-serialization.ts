import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../../types/envelope.js'
import { isRawJson } from '../../envelope/raw-json.js'
import { isMarked, mark } from '../../envelope/values.js'
import { allowsBody, isJsonType, JSON_TYPE } from '../../http/semantics.js'
import { isObject } from '../../options/check.js'
import type { Presented } from './apply-entity.js'
import { chooseEnvelope } from './choose.js'
import { keep } from './keep.js'
import { render } from '../render.js'
import { bodyFor, isExempt, responseFor } from '../route.js'
import type { Route } from '../route.js'
import { ask, isThrowable, isWhole } from '../send.js'
import { isRescuersRefusal, serializeData } from './serialize.js'
import { stateOf, takeSerializer } from '../state.js'

/**
 * The `preSerialization` hook's work once the entity is applied. It returns plain data for the app's
 * later hooks and the route's serializer, and `onSend` puts the envelope's text around the result.
 */
export function prepareData (reply: FastifyReply, { route, payload, isKept }: Presented): unknown {
  if (isKept) return keep(reply, payload as Envelope)
  const data = unpack(reply, payload)
  const state = stateOf(reply)
  const { asked } = state
  if (asked === undefined && (isExempt(reply, route) || (route.isHidden && isOpenApiDocument(data)))) {
    // Presenting a failure's model has marked it as data to wrap.
    state.stage = 'open'
    return data
  }
  if (asked !== undefined && !allowsBody(reply.statusCode)) return finish(reply, asked, undefined)

  const type = reply.getHeader('content-type')
  const hasEnvelopeSchema = route.describesEnvelopes && expectsEnvelope(reply, route, type, data)
  const envelope = chooseEnvelope(reply, { data, type, asked, isExempt: false, hasEnvelopeSchema })
  // Also without an envelope: a later hook may yet change the status.
  state.stage = 'data'
  state.data = data
  if (envelope === undefined) return data

  if (envelope.data !== data || isRawJson(data) || (asked !== undefined && isWhole(reply, envelope))) {
    return finish(reply, envelope, render(reply, envelope))
  }
  if (!hasEnvelopeSchema && !route.hasSchemaUnderFormatsType && !isRescuersRefusal(reply)) return data

  state.hasEnvelopeSchema = hasEnvelopeSchema
  if (type === undefined) reply.type(JSON_TYPE)
  takeSerializer(reply, result => serializeData(reply, route, result))
  // @fastify/response-validation checks the payload against the schema as it is declared.
  return hasEnvelopeSchema && route.validatesResponses ? mark({ ...envelope }) : data
}

function unpack (reply: FastifyReply, payload: unknown): unknown {
  if (!isMarked(payload)) return payload
  if (isThrowable(payload)) throw payload.data
  ask(reply, payload)
  return payload.data
}

/** For an envelope with nothing to serialize. Later hooks are shown it, but its text is settled. */
function finish (reply: FastifyReply, envelope: Envelope, body: string | undefined): Envelope {
  stateOf(reply).stage = 'final'
  if (!reply.hasHeader('content-type')) reply.type(JSON_TYPE)
  takeSerializer(reply, () => body)
  return envelope
}

function expectsEnvelope (reply: FastifyReply, route: Route, type: unknown, data: unknown): boolean {
  const response = responseFor(route, reply.statusCode)
  const envelopes = (response && bodyFor(response, reply))?.envelopes ?? []
  if (type === undefined || isJsonType(type) || stateOf(reply).asked) return envelopes.length > 0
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
