import { channel } from 'node:diagnostics_channel'
import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { stringify } from '../envelope/stringify.js'
import { httpError } from '../errors/describe.js'
import { isAnyJsonType, isJsonType, JSON_TYPE } from '../http/semantics.js'
import { settingsOf } from '../options/settings.js'
import { checkOutput } from '../endpoint/check-output.js'
import { stateOf } from './state.js'

const responses = channel('fastify-jsend:response')

/**
 * Writes a reply's body. Every envelope that answers a request is written here, once.
 * `validation` says that it is the `fail` of a request that broke its schema.
 */
export function render (reply: FastifyReply, envelope: Envelope, validation = false): string {
  const { request, statusCode } = reply
  const state = stateOf(reply)
  // An Error's own fields, such as a database's `table` and `detail`, were not made for clients.
  if (envelope.data instanceof Error) envelope = { ...envelope, data: {} }

  const context = { request, statusCode, validation }
  const settings = settingsOf(reply)
  if (settings.checksOutput && !validation) checkOutput(reply, envelope)
  const body = settings.writer.write(envelope, context)
  // Only now, since until here the reply's type has chosen the schema of the data.
  const type = settings.writer.types?.[envelope.status]
  if (type !== undefined && !keepsOwnType(reply, envelope)) reply.type(type)
  state.stage = 'final'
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
    stateOf(reply).stage = 'final'
    return stringify(envelope)
  }
}
