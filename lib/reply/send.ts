import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { isRawJson } from '../envelope/raw-json.js'
import { isJSendFail } from '../errors/classes.js'
import { allowsBody, isAnyJsonType, JSON_TYPE } from '../http/semantics.js'
import { render } from './render.js'
import { routeOf } from './route.js'
import { clearSerializer, hasTimedOut, isAnsweringError, stateOf } from './state.js'

/** Sends an envelope that the app asked for. Its data takes the usual way: hooks, then schema. */
export function sendEnvelope (reply: FastifyReply, envelope: Envelope): FastifyReply {
  const { status, data } = envelope
  // `send` logs a second answer and drops it. The first one's status and state must stay as they are.
  if (isTooLate(reply)) return reply.send()
  if (isThrowable(envelope)) return reply.send(data)

  ask(reply, envelope)
  if (!allowsBody(reply.statusCode)) return reply.send()
  if (status === 'success' && isTextForView(reply, data)) return reply.send(envelope)
  if (isWhole(reply, envelope)) return sendWhole(reply, envelope)
  // What `send` would take for a body travels in the envelope, and `preSerialization` unpacks it.
  return reply.send(isStreamOrBytes(data) ? envelope : data)
}

/** Whether an envelope's data is to be answered as if it were thrown. */
export function isThrowable ({ status, data }: Envelope): boolean {
  return data instanceof Error && (status === 'success' || (status === 'fail' && isJSendFail(data)))
}

/** The status that an envelope is sent with: the reply's, unless that contradicts it. */
export function statusCodeFor ({ statusCode }: FastifyReply, { status }: Envelope): number {
  return status === 'success' || statusCode >= 400 ? statusCode : status === 'fail' ? 400 : 500
}

/** Makes the envelope this reply's answer, with a status and a type that suit it. */
export function ask (reply: FastifyReply, envelope: Envelope): void {
  const state = stateOf(reply)
  state.asked = envelope
  const statusCode = statusCodeFor(reply, envelope)
  if (statusCode !== reply.statusCode) reply.code(statusCode)

  const type = reply.getHeader('content-type')
  if (type === undefined || isAnyJsonType(type) || !allowsBody(reply.statusCode)) return
  state.replacedType = type
  reply.type(JSON_TYPE)
}

/** Whether an envelope that the app asked for is written as it is, with no part for a schema. */
export function isWhole (reply: FastifyReply, { status, data }: Envelope): boolean {
  // A route's schemas describe the data that its handler sends, not what went wrong.
  return status === 'error' || (status === 'fail' && isAnsweringError(reply)) ||
    data === null || typeof data === 'string' || isRawJson(data) || data instanceof Error
}

/** Sends an envelope past the `preSerialization` hooks and the route's serializer. */
export function sendWhole (reply: FastifyReply, envelope: Envelope): FastifyReply {
  let body: string
  try {
    body = render(reply, envelope)
  } catch (error) {
    return sendFault(reply, error)
  }
  return sendText(reply, body)
}

/** Sends an envelope's text. A more exact type that the app chose, such as `+json`, stays. */
export function sendText (reply: FastifyReply, body: string): FastifyReply {
  if (!isAnyJsonType(reply.getHeader('content-type'))) reply.type(JSON_TYPE)
  stateOf(reply).stage = 'final'
  return clearSerializer(reply).send(body)
}

/** Like `send`, hands a fault to the error handler: the caller may be a callback that cannot. */
export function sendFault (reply: FastifyReply, fault: unknown): FastifyReply {
  return reply.code(500).send(fault instanceof Error ? fault : new Error(String(fault)))
}

/** Whether a string is the input of the route's `config.present`, and not yet its output. */
export function isTextForView (reply: FastifyReply, data: unknown): data is string {
  return typeof data === 'string' && !stateOf(reply).isPresented &&
    routeOf(reply.request).presenter !== undefined
}

/** Fastify also refuses to send while the answer to a `handlerTimeout` is on its way out. */
function isTooLate (reply: FastifyReply): boolean {
  if (reply.sent) return true
  return stateOf(reply).failure?.isAnswered === true && reply.hasHeader('content-type') &&
    hasTimedOut(reply)
}

function isStreamOrBytes (data: unknown): boolean {
  const { pipe, getReader, buffer } = data as Record<string, unknown>
  return buffer instanceof ArrayBuffer || typeof pipe === 'function' || typeof getReader === 'function'
}
