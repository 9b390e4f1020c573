import type { FastifyReply } from 'fastify'
import { ASYNC_ITERATOR, isAsyncIterator } from '../core/data-error.js'
import { CannotPresent } from '../core/error-codes.js'
import { refuseMissingModel } from '../endpoint/hooks.js'
import { JsonText, success } from '../envelope/values.js'
import { JSON_TYPE } from '../http/semantics.js'
import { replaceDefaultAnswer } from './failure/answer.js'
import { isTextForView, render } from './send.js'
import { isExempt, stateOf, type ReplyState } from './state.js'
import { presentPayload } from './success/apply-entity.js'
import { chooseEnvelope, isUnknownRoute, type Payload } from './success/choose.js'
import { prepareData } from './success/pre-serialization.js'
import { serializeData } from './success/serialize.js'

// What Fastify gives a string that was sent without a type.
const UNTYPED_TEXT = 'text/plain; charset=utf-8'

/**
 * The work of the `onSend` hook. It wraps serialized data, and the strings and empty replies that
 * skip `preSerialization`. It returns the body.
 */
export function wrapBody (reply: FastifyReply, payload: unknown): unknown {
  const state = stateOf(reply)
  const { phase, failure, written } = state
  if (phase === 'final' || (written !== undefined && payload === written.body)) return payload
  // No handler has answered this error, so the text is Fastify's own, which shows its message.
  if (failure?.isExempt === false && !failure.isAnswered && typeof payload === 'string') {
    return replaceDefaultAnswer(reply, failure)
  }

  const type = reply.getHeader('content-type')
  if (phase === 'open' && type === UNTYPED_TEXT && reply.statusCode < 300) {
    if (isTextForView(reply, payload)) return wrapBody(reply, applyView(reply, payload))
  }

  state.phase = 'final'
  const sent = phase === 'data'
    ? readSerialized(reply, state, payload, type)
    : readUnserialized(reply, payload, type)
  const envelope = sent && chooseEnvelope(reply, sent)
  if (envelope === undefined) {
    if (state.replacedType !== undefined) reply.header('content-type', state.replacedType)
    return payload
  }
  if (sent!.type === undefined || payload === undefined) reply.type(JSON_TYPE)
  return render(reply, envelope)
}

function readSerialized (
  reply: FastifyReply, state: ReplyState, payload: unknown, type: unknown
): Payload | undefined {
  const { explicit, replacedType, hasEnvelopeSchema } = state
  const isEncodedText = typeof payload === 'object' && Buffer.isBuffer(payload) &&
    replacedType === undefined && !reply.hasHeader('content-encoding')
  const text = isEncodedText ? payload.toString() : payload
  if (typeof text !== 'string' && text !== undefined) return undefined

  // Only now is it known that no hook or serializer has made something of it.
  if (text === '{}' && isAsyncIterator(state.data)) throw new CannotPresent('the value', ASYNC_ITERATOR)
  const data = new JsonText(text || 'null')
  // A serializer of the reply's own may have written this, and in any language.
  const isInDoubt = type === undefined || replacedType !== undefined
  if (isInDoubt && parse(data.text) === undefined) return undefined
  return { data, type, explicit, isExempt: false, hasEnvelopeSchema }
}

function readUnserialized (reply: FastifyReply, payload: unknown, type: unknown): Payload | undefined {
  const { request } = reply
  const sent = (data: unknown, chosenType?: unknown): Payload => ({
    data, type: chosenType, explicit: undefined, isExempt: isExempt(reply), hasEnvelopeSchema: false
  })

  if (payload === undefined) {
    const describesOtherBody = request.method === 'HEAD' && reply.hasHeader('content-length')
    if (describesOtherBody) return undefined
    if (type === undefined) refuseMissingModel(reply)
    return sent(undefined, type)
  }
  if (typeof payload !== 'string') return undefined
  if (type === UNTYPED_TEXT) return sent(payload)
  // `callNotFound` can reach a handler above the plugin's scope, and skip `preSerialization`.
  const body = request.is404 && reply.statusCode === 404 ? parse(payload) : undefined
  return isUnknownRoute(request, body) ? sent(body, type) : undefined
}

/** A string skips `preSerialization`, so here it is given to the route's view and serialized. */
function applyView (reply: FastifyReply, text: string): unknown {
  const data = prepareData(reply, presentPayload(reply.type(JSON_TYPE), success(text), undefined))
  const { phase, written } = stateOf(reply)
  return phase === 'final' ? written?.body : serializeData(reply, data)
}

function parse (text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
