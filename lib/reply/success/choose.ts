// Decides which envelope a payload gets, if any.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Envelope } from '../../../types/envelope.js'
import type { Route } from '../../context/route.js'
import { settingsOf } from '../../context/settings.js'
import { isObject } from '../../core/values.js'
import { checkOutput } from '../../endpoint/check-output.js'
import { isMarkedEnvelope, whyNotEnvelope } from '../../envelope/values.js'
import { httpError } from '../../errors/describe.js'
import {
  allowsBody, isAnyJsonType, isJsonType, isWrappedStatus, reasonPhrase
} from '../../http/semantics.js'
import { failureModels } from '../present.js'
import { announce } from '../send.js'
import { isExempt, stateOf } from '../state.js'

/** What the hooks find out about a payload. */
export interface Payload {
  /** A JSON value, which may be serialized already; `undefined` for an empty reply. */
  data: unknown
  /** `undefined` if the app chose none. */
  type: unknown
  /** From a decorator, or returned as a value. */
  explicit: Envelope | undefined
  isExempt: boolean
  hasEnvelopeSchema: boolean
}

/** The envelope that a payload gets, or `undefined` to leave it untouched. */
export function chooseEnvelope (reply: FastifyReply, sent: Payload): Envelope | undefined {
  const { statusCode, request } = reply
  const { data = null, type, explicit } = sent
  const isJson = type === undefined || isJsonType(type) ||
    ((explicit !== undefined || sent.hasEnvelopeSchema) && isAnyJsonType(type))

  if (!allowsBody(statusCode) || !isJson) return undefined
  if (explicit?.status === 'error') return explicit
  if (explicit !== undefined) return { status: explicit.status, data }
  if (sent.isExempt || !isWrappedStatus(statusCode)) return undefined

  if (statusCode < 400) return { status: 'success', data }
  if (data === null) return httpError(settingsOf(reply), statusCode)
  if (typeof data === 'string') return httpError(settingsOf(reply), statusCode, data)
  if (statusCode === 404 && isUnknownRoute(request, data)) return unknownRoute(reply, data)
  if (statusCode < 500) return { status: 'fail', data }
  return { status: 'error', message: reasonPhrase(statusCode), code: statusCode, data }
}

/**
 * Fastify's own 404 is no error but an object sent at 404, which would make it a `fail`.
 * It is recognised, not replaced: `setNotFoundHandler` can be called once, and is the app's.
 */
export function isUnknownRoute ({ is404, method, url }: FastifyRequest, data: unknown): boolean {
  return is404 && isObject(data) && data.message === `Route ${method}:${url} not found`
}

function unknownRoute (reply: FastifyReply, body: unknown): Envelope {
  const { message, error, statusCode, ...added } = body as Record<string, unknown>
  const data = Object.keys(added).length > 0 ? added : undefined
  return httpError(settingsOf(reply), 404, message as string, data)
}

// `keepEnvelopes`: what the app has wrapped by itself is not wrapped again.

const KEYS = {
  success: ['status', 'data'], fail: ['status', 'data'], error: ['status', 'message', 'code', 'data']
}

export function isKept (reply: FastifyReply, route: Route, payload: unknown): payload is Envelope {
  if (!settingsOf(reply).keepsEnvelopes) return false
  // What was given to a decorator is data, whatever it looks like.
  if (stateOf(reply).explicit || isMarkedEnvelope(payload)) return false
  if (whyNotEnvelope(payload) !== undefined || isExempt(reply, route)) return false
  // A model may have a `status` and a `message` too, and must not get past its entity that way.
  const isModelDue = route.presenter !== undefined &&
    (reply.statusCode < 400 || failureModels(reply.request, route.presenter, payload) !== undefined)
  const { status } = payload as Envelope
  return !isModelDue || Object.keys(payload as Envelope).every(key => KEYS[status].includes(key))
}

export function keep (reply: FastifyReply, envelope: Envelope): Envelope {
  if (settingsOf(reply).checksOutput) checkOutput(reply, envelope)
  stateOf(reply).phase = 'final'
  announce(reply, envelope.status)
  return envelope
}
