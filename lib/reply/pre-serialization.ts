import type { FastifyReply, FastifyRequest } from 'fastify'
import { isRawJson } from '../envelope/raw-json.js'
import { isMarked } from '../envelope/values.js'
import { describeUnhandled } from '../errors/describe.js'
import { isJsonType, isWrappedStatus } from '../http.js'
import { envelopeForData, envelopeForText } from './choose.js'
import { useDataPartOfSchema } from './envelope-schema.js'
import { unknownRoute } from './not-found.js'
import { presentResult, SENT } from './present.js'
import { isExempt, routeOf } from './route.js'
import type { Route } from './route.js'
import { adopt, sendWhole } from './send.js'
import { stateOf } from './state.js'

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
  if (payload === SENT) return

  if (isMarked(payload)) {
    if (!adopt(reply, payload)) return
    payload = payload.data
  } else if (state.envelope === undefined) {
    if (!isWrapped(reply, route, payload)) return done(null, payload)
    if (isRawJson(payload)) return sendWhole(reply, envelopeForData(reply.statusCode), payload.text)
    if (state.failure !== undefined && payload === state.failure.error) {
      return sendWhole(reply, describeUnhandled(reply, state.failure))
    }
    if (reply.statusCode >= 400 && sendRefusal(reply, payload)) return
  }

  state.stage = 'data'
  done(null, route.describesEnvelopes ? useDataPartOfSchema(reply, route, payload) : payload)
}

function isWrapped (reply: FastifyReply, route: Route, payload: unknown): boolean {
  // Fastify has set the type by now, unless the reply has a serializer of its own.
  const type = reply.getHeader('content-type')
  return isWrappedStatus(reply.statusCode) && (type === undefined || isJsonType(type)) &&
    !isExempt(reply, route) && !(route.isHidden && isOpenApiDocument(payload))
}

// Documentation plugins serve it from a hidden route, and their pages need it bare.
function isOpenApiDocument (payload: unknown): boolean {
  const { openapi, swagger, info } = Object(payload)
  return typeof (openapi ?? swagger) === 'string' && typeof info === 'object'
}

/** Sends those 4xx and 5xx payloads that are not the handler's data. Returns whether it did. */
function sendRefusal (reply: FastifyReply, payload: unknown): boolean {
  let envelope = payload === null ? envelopeForText(reply) : unknownRoute(reply, payload)
  if (stateOf(reply).failure?.isRescued) {
    envelope ??= { ...envelopeForData(reply.statusCode), data: payload }
  }
  if (envelope !== undefined) sendWhole(reply, envelope)
  return envelope !== undefined
}
