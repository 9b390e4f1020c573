import { channel } from 'node:diagnostics_channel'
import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { JSON_TYPE } from '../http/semantics.js'
import { settingsOf } from '../options/settings.js'
import { stateOf } from './state.js'

const responses = channel('fastify-jsend:response')

/**
 * Writes a reply's body. Every envelope that answers a request is written here, once.
 * `dataText` is the data as serialized; without it, the envelope's own data is written.
 */
export function render (reply: FastifyReply, envelope: Envelope, dataText?: string): string {
  const { request, statusCode } = reply
  const state = stateOf(reply)
  const { failure } = state
  const context = { request, statusCode, validation: failure?.isValidation === true }
  const body = settingsOf(reply).writer.write(envelope, dataText, context)
  state.stage = 'final'
  state.onRender?.(envelope, dataText)

  if (responses.hasSubscribers) {
    const event = { request, reply, status: envelope.status }
    responses.publish(failure === undefined ? event : { ...event, error: failure.error })
  }
  return body
}

/** An envelope is JSON. A more exact type that the app chose, such as `+json`, stays. */
export function ensureJsonType (reply: FastifyReply): void {
  const type = reply.getHeader('content-type')
  if (type === undefined || !/[/+]json\s*(?:;|$)/i.test(String(type))) reply.type(JSON_TYPE)
}
