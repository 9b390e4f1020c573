import type { FastifyReply } from 'fastify'
import { asThrown, ownStatus } from '../../errors/thrown.js'
import { isFraming } from '../../http/headers.js'
import { JSON_TYPE, reasonPhrase } from '../../http/semantics.js'
import { dropBodyHeaders, setErrorHeaders } from '../headers.js'
import { logError } from '../log.js'
import { renderMasked } from '../render.js'
import { hasTimedOut, reopen, stateOf } from '../state.js'
import type { Failure } from '../state.js'

const kThrown = Symbol.for('fastify-jsend.thrown')

/**
 * Takes over `send` on a reply that has gone wrong, because Fastify says in no other way what
 * became of an error:
 * - A handler passes an error on by sending it, and Fastify does so for a handler that throws.
 * - If a hook or a bad header fails the answer, Fastify calls the next handler, at last its own,
 *   which sends the new error's message.
 */
export function watchSend (reply: FastifyReply): void {
  const { send } = reply
  reply.send = (payload?: unknown) => {
    if (reply.sent) return send.call(reply, payload)
    const failure = stateOf(reply).failure!
    if (failure.isAnswered && isAnswerLost(reply)) {
      if (failure.isHandled) return endMasked(reply, failure, payload)
      failure.isAnswered = false
      reopen(reply, failure)
    }

    const isPassedOn = payload instanceof Error || (payload !== undefined && payload === failure.error)
    if (!isPassedOn) {
      failure.isAnswered = true
      // `redirect` keeps any status that was set, even the 200 that a rescuer starts from.
      const isRedirect = payload === undefined && reply.hasHeader('location')
      if (failure.isRescued && isRedirect && reply.statusCode === 200) reply.code(302)
    } else if (failure.passOn !== undefined && !failure.isAnswered) {
      failure.passOn(payload)
      return reply
    } else if (thrownIn(payload) !== failure.error) {
      Object.assign(failure, { error: payload, isReplaced: true })
    }
    return send.call(reply, isPassedOn ? asError(payload) : payload)
  }
}

/** What was thrown, given what Fastify hands to an error handler. */
export function thrownIn (error: unknown): unknown {
  return error instanceof Error && kThrown in error ? error[kThrown] : error
}

// Fastify takes anything but an Error for a payload.
function asError (thrown: unknown): Error {
  if (thrown instanceof Error) return thrown
  const error = new Error('A value that is no Error was thrown', { cause: thrown })
  return Object.assign(error, { [kThrown]: thrown, statusCode: ownStatus(asThrown(thrown)) })
}

// Fastify drops its own copy of the type before it calls an error handler. Any other call is late.
function isAnswerLost (reply: FastifyReply): boolean {
  if (!reply.raw.headersSent) reply.raw.removeHeader('content-type')
  return !reply.hasHeader('content-type')
}

// Written to the raw response, since the hooks cannot be trusted to let anything through.
function endMasked (reply: FastifyReply, failure: Failure, fault: unknown): FastifyReply {
  const { raw, request } = reply
  // Fastify took the first answer's 4xx for this error's, and logged it as mere information.
  if (reply.statusCode < 500) logError(reply.code(500), fault)
  try {
    const statusCode = hasTimedOut(reply) ? 503 : 500
    setErrorHeaders(reply, fault, failure.headers)
    for (const [name, value] of Object.entries(dropBodyHeaders(reply))) setRawHeader(reply, name, value)

    const body = renderMasked(reply, statusCode)
    if (request.raw.httpVersionMajor < 2) {
      raw.statusMessage = reasonPhrase(statusCode)
      // Once `writeHead` has tried a 204 or a 304, Node would drop the body.
      Reflect.set(raw, '_hasBody', request.method !== 'HEAD')
    }
    raw.writeHead(statusCode, { 'content-type': JSON_TYPE, 'content-length': Buffer.byteLength(body) })
    raw.end(body)
  } catch (error) {
    // Part of another answer has left, or nothing at all can be written.
    raw.destroy(error as Error)
  }
  return reply
}

function setRawHeader ({ raw }: FastifyReply, name: string, value: Failure['headers'][string]): void {
  try {
    if (value === undefined || isFraming(name)) raw.removeHeader(name)
    else raw.setHeader(name, value)
  } catch {
    // An invalid header may be the very thing that failed.
  }
}
