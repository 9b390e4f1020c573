import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Envelope } from '../../../types/envelope.js'
import { httpError } from '../../errors/describe.js'
import {
  allowsBody, isAnyJsonType, isJsonType, isWrappedStatus, reasonPhrase
} from '../../http/semantics.js'
import { isObject } from '../../options/check.js'
import { settingsOf } from '../../options/settings.js'

/** What the hooks find out about a payload. */
export interface Sent {
  /** A JSON value, which may be serialized already; `undefined` for an empty reply. */
  data: unknown
  /** `undefined` if the app chose none. */
  type: unknown
  /** From a decorator, or returned as a value. */
  asked: Envelope | undefined
  isExempt: boolean
  hasEnvelopeSchema: boolean
}

/** The envelope that a payload gets, or `undefined` to leave it untouched. */
export function chooseEnvelope (reply: FastifyReply, sent: Sent): Envelope | undefined {
  const { statusCode, request } = reply
  const { data = null, type, asked } = sent
  const isJson = type === undefined || isJsonType(type) ||
    ((asked !== undefined || sent.hasEnvelopeSchema) && isAnyJsonType(type))

  if (!allowsBody(statusCode) || !isJson) return undefined
  if (asked !== undefined) return asked.status === 'error' ? asked : { status: asked.status, data }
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
