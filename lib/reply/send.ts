import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { isRawJson } from '../envelope/raw-json.js'
import { allowsBody } from '../http/semantics.js'
import { ensureJsonType, render } from './render.js'
import { routeOf } from './route.js'
import { stateOf } from './state.js'

/** Sends an envelope that the app asked for. Its data takes the usual way: hooks, then schema. */
export function sendEnvelope (reply: FastifyReply, envelope: Envelope): void {
  if (reply.sent) {
    // Fastify logs the second send; the first answer's status and state stay as they are.
    reply.send()
  } else if (isTextForView(reply, envelope.data)) {
    reply.send(envelope)
  } else if (adopt(reply, envelope)) {
    // What `send` would take for an error or a body travels in the envelope, to be unpacked.
    reply.send(isSerializedBySend(envelope.data) ? envelope.data : envelope)
  }
}

/**
 * Makes the envelope this reply's answer. If there is data left to serialize it returns true;
 * otherwise it has sent the reply.
 */
export function adopt (reply: FastifyReply, envelope: Envelope): boolean {
  const { status, data } = envelope
  const state = stateOf(reply)
  if (status !== 'success' && reply.statusCode < 400) reply.code(status === 'fail' ? 400 : 500)
  if (!allowsBody(reply.statusCode)) {
    reply.send()
    return false
  }

  // A route's schemas describe the data that its handler sends, not what went wrong.
  const isWhole = status === 'error' || (status === 'fail' && state.failure !== undefined) ||
    data === null || typeof data === 'string' || isRawJson(data)
  if (isWhole) {
    sendWhole(reply, envelope)
    return false
  }
  ensureJsonType(reply)
  state.envelope = envelope
  return true
}

/** Sends an envelope past the `preSerialization` hooks and the route's serializer. */
export function sendWhole (reply: FastifyReply, envelope: Envelope, dataText?: string): void {
  let body: string
  try {
    body = render(reply, envelope, dataText)
  } catch (error) {
    return sendFault(reply, error)
  }
  prepareForText(reply).send(body)
}

/** Like `send`, hands a fault to the error handler: the caller may be a callback that cannot. */
export function sendFault (reply: FastifyReply, fault: unknown): void {
  reply.code(500).send(fault instanceof Error ? fault : new Error(String(fault)))
}

export function prepareForText (reply: FastifyReply): FastifyReply {
  ensureJsonType(reply)
  return clearSerializer(reply)
}

/** Undoes `reply.serializer()`, which Fastify would apply even to finished text. */
export function clearSerializer (reply: FastifyReply): FastifyReply {
  return reply.serializer(null as never)
}

/** A string skips `preSerialization`, where a route's view is applied, unless it is in an envelope. */
export function isTextForView (reply: FastifyReply, data: unknown): data is string {
  return typeof data === 'string' && !stateOf(reply).isPresented &&
    routeOf(reply.request).presenter !== undefined
}

function isSerializedBySend (data: unknown): boolean {
  const { pipe, getReader, buffer } = data as Record<string, unknown>
  return !(data instanceof Error) && !(buffer instanceof ArrayBuffer) &&
    typeof pipe !== 'function' && typeof getReader !== 'function'
}
