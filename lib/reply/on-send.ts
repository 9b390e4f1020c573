import type { FastifyReply, FastifyRequest } from 'fastify'
import { success } from '../envelope/values.js'
import { describeUnhandled } from '../errors/describe.js'
import { allowsBody, isJsonType, isWrappedStatus, JSON_TYPE } from '../http/semantics.js'
import { envelopeForData, envelopeForText } from './choose.js'
import { unknownRoute } from './not-found.js'
import { render } from './render.js'
import { isExempt } from './route.js'
import { isTextForView } from './send.js'
import { stateOf } from './state.js'
import type { Failure, ReplyState } from './state.js'

/** Wraps serialized data, and the strings and empty replies that skip `preSerialization`. */
export function onSend (
  _request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
  done: (error: null, payload: unknown) => void
): void {
  const state = stateOf(reply)
  if (state.stage === 'final') return done(null, payload)

  let body: string | undefined
  if (state.failure !== undefined && isUnhandled(reply, state.failure, payload)) {
    reply.removeHeader('content-length').type(JSON_TYPE)
    body = render(reply, describeUnhandled(reply, state.failure))
  } else if (state.stage === 'data') {
    body = wrapData(reply, state, payload)
  } else if (reply.statusCode < 300 && isUntyped(reply) && isTextForView(reply, payload)) {
    reply.type(JSON_TYPE).send(success(payload))
    return
  } else {
    body = wrapText(reply, payload)
  }
  done(null, body ?? payload)
}

/** Whether an error got past the plugin's handler, to Fastify's own, which shows its message. */
function isUnhandled (reply: FastifyReply, { error }: Failure, payload: unknown): boolean {
  // Only Fastify's fallback sets the length this early.
  const isFallback = typeof payload === 'string' && reply.hasHeader('content-length') &&
    isJsonType(reply.getHeader('content-type'))
  return (isFallback || (payload !== undefined && payload === error)) && !isExempt(reply)
}

// Hooks that ran in between may have changed the status, the type or the payload.
function wrapData (reply: FastifyReply, state: ReplyState, payload: unknown): string | undefined {
  const { statusCode } = reply
  const text = typeof payload === 'string' ? payload : textOf(reply, payload)
  if (text === undefined) return undefined
  if (state.envelope !== undefined) {
    return allowsBody(statusCode) ? render(reply, state.envelope, text || 'null') : undefined
  }
  if (!isWrappedStatus(statusCode)) return undefined

  const type = reply.getHeader('content-type')
  if (type === undefined) {
    // A serializer of the reply's own wrote this, and did not say what it is.
    if (parse(text) === undefined) return undefined
    reply.type(JSON_TYPE)
  } else if (!isJsonType(type)) {
    return undefined
  }
  return render(reply, envelopeForData(statusCode), text || 'null')
}

function textOf (reply: FastifyReply, payload: unknown): string | undefined {
  if (payload === undefined) return 'null'
  const isText = Buffer.isBuffer(payload) && !reply.hasHeader('content-encoding')
  return isText ? payload.toString() : undefined
}

function wrapText (reply: FastifyReply, payload: unknown): string | undefined {
  if (payload !== undefined && typeof payload !== 'string') return undefined
  if (!isWrappedStatus(reply.statusCode) || isExempt(reply)) return undefined
  const type = reply.getHeader('content-type')

  if (payload === undefined) {
    const describesOtherBody = reply.request.method === 'HEAD' && reply.hasHeader('content-length')
    if (describesOtherBody || (type !== undefined && !isJsonType(type))) return undefined
  } else if (!isUntyped(reply)) {
    // `callNotFound` can reach a handler above the plugin's scope, and skip `preSerialization`.
    const envelope = reply.request.is404 ? unknownRoute(reply, parse(payload)) : undefined
    return envelope && render(reply, envelope)
  }
  reply.type(JSON_TYPE)
  return render(reply, envelopeForText(reply, payload))
}

// What Fastify gives a string that was sent without a type.
function isUntyped (reply: FastifyReply): boolean {
  return reply.getHeader('content-type') === 'text/plain; charset=utf-8'
}

function parse (text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
