import type { FastifyReply } from 'fastify'
import { asThrown } from '../../errors/thrown.js'
import { sendText } from '../send.js'
import { stateOf } from '../state.js'

/**
 * A hook cannot skip the hooks after it, so @fastify/response-validation also judges an envelope
 * that is written already, and to which no schema applies. For that error alone, this gives a
 * function that sends the envelope after all.
 */
export function overrule (reply: FastifyReply, error: unknown): (() => void) | undefined {
  const { written } = stateOf(reply)
  if (!written || !String(asThrown(error).code).startsWith('FST_RESPONSE_VALIDATION_')) return undefined
  const { 'set-cookie': _stays, ...headers } = reply.getHeaders()
  return () => sendText(reply.code(written.statusCode).headers(headers), written.body)
}
