import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { settingsOf } from '../options/settings.js'
import { httpError } from './choose.js'

/**
 * Fastify's own 404 is no error but an object sent at 404, which would make it a `fail`.
 * It is recognised, not replaced: `setNotFoundHandler` can be called once, and is the app's.
 */
export function unknownRoute (reply: FastifyReply, payload: unknown): Envelope | undefined {
  if (reply.statusCode !== 404 || !reply.request.is404) return undefined
  const { message, error, statusCode, ...added } = Object(payload)
  const { method, url } = reply.request
  if (message !== `Route ${method}:${url} not found`) return undefined
  return httpError(settingsOf(reply), 404, message, Object.keys(added).length ? added : undefined)
}
