// Sends an envelope that the app asked for, and writes the text of every envelope.
import { channel } from 'node:diagnostics_channel'
import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { routeOf } from '../context/route.js'
import { settingsOf } from '../context/settings.js'
import { rowStreamOf } from '../context/streams.js'
import { checkOutput } from '../endpoint/check-output.js'
import { isRawJson, stringify } from '../envelope/values.js'
import { isJSendFail } from '../errors/classes.js'
import { httpError } from '../errors/describe.js'
import { allowsBody, isAnyJsonType, isJsonType, JSON_TYPE } from '../http/semantics.js'
import { clearSerializer, hasTimedOut, isAnsweringError, stateOf } from './state.js'

/** Sends an envelope that the app asked for. Its data takes the usual way: hooks, then schema. */
export function sendEnvelope (reply: FastifyReply, envelope: Envelope): FastifyReply {
  const { status, data } = envelope
  // `send` logs a second answer and drops it. The first one's status and state must stay as they are.
  if (isTooLate(reply)) {
    rowStreamOf(routeOf(reply.request).config.present)?.discard(reply, data)
    return reply.send()
  }
  if (isThrowable(envelope)) return reply.send(data)

  useEnvelope(reply, envelope)
  if (!allowsBody(reply.statusCode)) return reply.send()
  if (status === 'success' && isTextForView(reply, data)) return reply.send(envelope)
  if (skipsSerializer(reply, envelope)) return sendRendered(reply, envelope)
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
export function useEnvelope (reply: FastifyReply, envelope: Envelope): void {
  const state = stateOf(reply)
  state.explicit = envelope
  const statusCode = statusCodeFor(reply, envelope)
  if (statusCode !== reply.statusCode) reply.code(statusCode)

  const type = reply.getHeader('content-type')
  if (type === undefined || isAnyJsonType(type) || !allowsBody(reply.statusCode)) return
  state.replacedType = type
  reply.type(JSON_TYPE)
}

/** Whether an envelope that the app asked for is written as it is, with no part for a schema. */
export function skipsSerializer (reply: FastifyReply, { status, data }: Envelope): boolean {
  // A route's schemas describe the data that its handler sends, not what went wrong.
  return status === 'error' || (status === 'fail' && isAnsweringError(reply)) ||
    data === null || typeof data === 'string' || isRawJson(data) || data instanceof Error
}

/** Sends an envelope past the `preSerialization` hooks and the route's serializer. */
export function sendRendered (reply: FastifyReply, envelope: Envelope): FastifyReply {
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
  stateOf(reply).phase = 'final'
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

const responses = channel('fastify-jsend:response')

/**
 * Writes a reply's body. Every envelope that answers a request is written here, once.
 * `validation` says that it is the `fail` of a request that broke its schema.
 */
export function render (reply: FastifyReply, envelope: Envelope, validation = false): string {
  // An Error's own fields, such as a database's `table` and `detail`, were not made for clients.
  if (envelope.data instanceof Error) envelope = { ...envelope, data: {} }
  if (settingsOf(reply).checksOutput && !validation) checkOutput(reply, envelope)
  return renderUnchecked(reply, envelope, validation)
}

/** For a stream, whose envelope has only a mark in place of its rows. */
export function renderUnchecked (reply: FastifyReply, envelope: Envelope, validation = false): string {
  const { request, statusCode } = reply
  const state = stateOf(reply)
  const { writer } = settingsOf(reply)
  const body = writer.write(envelope, { request, statusCode, validation })
  // Only now, since until here the reply's type has chosen the schema of the data.
  const type = writer.types?.[envelope.status]
  if (type !== undefined && !keepsOwnType(reply, envelope)) reply.type(type)
  state.phase = 'final'
  state.written = { body, statusCode }
  state.onRender?.(envelope)
  announce(reply, envelope.status)
  return body
}

/** A more exact type that the app chose was meant for its data, and not for a refusal. */
function keepsOwnType (reply: FastifyReply, { status }: Envelope): boolean {
  const type = reply.getHeader('content-type')
  return status === 'success' && isAnyJsonType(type) && !isJsonType(type)
}

export function announce (reply: FastifyReply, status: Envelope['status']): void {
  if (!responses.hasSubscribers) return
  const { failure } = stateOf(reply)
  const event = { request: reply.request, reply, status }
  responses.publish(failure === undefined ? event : { ...event, error: failure.error })
}

/** A 5xx that says nothing, in JSend if the app's format is what fails. It sets the reply's type. */
export function renderMasked (reply: FastifyReply, statusCode: number): string {
  const envelope = httpError(settingsOf(reply), statusCode)
  try {
    return render(reply.code(statusCode).type(JSON_TYPE), envelope)
  } catch {
    stateOf(reply).phase = 'final'
    return stringify(envelope)
  }
}
