import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { isRawJson } from '../envelope/raw-json.js'
import { isMarked } from '../envelope/values.js'
import { describeUnhandled } from '../errors/describe.js'
import { envelopeForData, envelopeForText, isWrapped } from './choose.js'
import { deferEnvelopeSchema } from './envelope-schema.js'
import { unknownRoute } from './not-found.js'
import { presentResult } from './present.js'
import { isExempt, routeOf } from './route.js'
import { adopt, sendWhole } from './send.js'
import { stateOf } from './state.js'
import type { ReplyState } from './state.js'

/**
 * Decides whether a payload is wrapped. The data goes on as it is, to the app's hooks and the
 * route's own serializer, and `onSend` puts the envelope's text around the result.
 * Where no data is left to serialize, it sends the finished text instead of calling `done`.
 */
export function preSerialization (
  request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
  done: (error: null, payload: unknown) => void
): void {
  const state = stateOf(reply)
  // A scope that registered the plugin before its parent did has this hook twice.
  if (state.stage === 'data') return done(null, payload)
  const route = routeOf(request)
  if (route.presenter !== undefined) payload = presentResult(reply, route, payload)

  if (isMarked(payload)) {
    if (!adopt(reply, payload)) return
    payload = payload.data
  } else if (state.envelope === undefined) {
    if (isExempt(reply, route) || (route.isHidden && isOpenApiDocument(payload))) {
      return done(null, payload)
    }
    // `onSend` checks the status and the type in any case, so ordinary data skips that here.
    const isOrdinary = reply.statusCode < 400 && state.failure === undefined &&
      !route.describesEnvelopes && !isRawJson(payload)
    if (!isOrdinary && !isWrapped(reply)) return done(null, payload)
    if (!isOrdinary && sendIfNoData(reply, state, payload)) return
  }

  state.stage = 'data'
  done(null, route.describesEnvelopes ? deferEnvelopeSchema(reply, route, payload) : payload)
}

// Documentation plugins serve it from a hidden route, and their pages need it bare.
function isOpenApiDocument (payload: unknown): boolean {
  const { openapi, swagger, info } = Object(payload)
  return typeof (openapi ?? swagger) === 'string' && typeof info === 'object'
}

/** Sends a payload that is not data for the route's serializer. Returns whether it did. */
function sendIfNoData (reply: FastifyReply, { failure }: ReplyState, payload: unknown): boolean {
  const { statusCode } = reply
  let envelope: Envelope | undefined
  if (failure !== undefined && payload === failure.error) {
    envelope = describeUnhandled(reply, failure)
  } else if (isRawJson(payload) || (failure?.isRescued && statusCode >= 400 && payload !== null)) {
    envelope = { ...envelopeForData(statusCode), data: payload }
  } else if (statusCode >= 400) {
    envelope = payload === null ? envelopeForText(reply) : unknownRoute(reply, payload)
  }
  if (envelope !== undefined) sendWhole(reply, envelope)
  return envelope !== undefined
}
