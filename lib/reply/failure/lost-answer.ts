// Follows an error's answer on its way out, and writes a masked one if a hook makes it fail.
import type { FastifyReply } from 'fastify'
import { kThrown } from '../../core/symbols.js'
import { asThrown } from '../../core/values.js'
import { ownStatus } from '../../errors/thrown.js'
import { isFraming, reasonPhrase } from '../../http/semantics.js'
import { renderMasked } from '../send.js'
import { hasTimedOut, resetState, stateOf, type Failure } from '../state.js'
import { dropBodyHeaders, setErrorHeaders } from './headers.js'
import { isMutedByServerOption, logError, warnOfSkippedRescuer } from './log.js'

/**
 * Shadows `send` on a reply that has gone wrong, because Fastify's `handleError` says in no other way
 * what became of an error:
 * - A handler passes an error on by sending it, and Fastify does so for a handler that throws.
 * - If a hook or a bad header fails the answer, Fastify calls the next handler, at last its own,
 *   which sends the new error's message.
 */
export function watchSend (reply: FastifyReply): void {
  const { send } = reply
  reply.send = (payload?: unknown) => {
    if (reply.sent) return send.call(reply, payload)
    const failure = stateOf(reply).failure!
    const { stage } = failure
    if (failure.isAnswered && isAnswerLost(reply)) {
      if (stage.of !== 'fastify') {
        endMasked(reply, failure, payload)
        return reply
      }
      failure.isAnswered = false
      resetState(reply, failure)
    }

    const isPassedOn = payload instanceof Error || (payload !== undefined && payload === failure.error)
    if (!isPassedOn) {
      noteAnswer(reply, failure, payload)
    } else if ('passOn' in stage && !failure.isAnswered) {
      stage.passOn(payload)
      return reply
    } else if (thrownIn(payload) !== failure.error) {
      failure.error = payload
      if (stage.of === 'fastify') stage.isReplaced = true
    }
    return send.call(reply, isPassedOn ? asError(payload) : payload)
  }
}

/** What was thrown, given what Fastify hands to an error handler. */
export function thrownIn (error: unknown): unknown {
  return error instanceof Error && kThrown in error ? error[kThrown] : error
}

function noteAnswer (reply: FastifyReply, failure: Failure, payload: unknown): void {
  const { of } = failure.stage
  failure.isAnswered = true
  if (of === 'fastify' || of === 'handler') warnOfSkippedRescuer(reply, failure)
  if (of !== 'fastify') countLossAs500(reply)
  // `reply.redirect` keeps any status that was set, even the 200 that a rescuer starts from.
  const isRedirect = payload === undefined && reply.hasHeader('location')
  if (of === 'rescuer' && isRedirect && reply.statusCode === 200) reply.code(302)
}

/** `reply.send` takes anything but an Error for a payload, so another thrown value travels in one. */
export function asError (thrown: unknown): Error {
  if (thrown instanceof Error) return thrown
  const error = new Error('A value that is no Error was thrown', { cause: thrown })
  return Object.assign(error, { [kThrown]: thrown, statusCode: ownStatus(asThrown(thrown)) })
}

/**
 * Tells an error handler's `send` from that of a route's handler which answers too late: only before
 * the first does Fastify's `handleError` drop the content type. It leaves the raw response's copy.
 */
function isAnswerLost (reply: FastifyReply): boolean {
  if (!reply.raw.headersSent) reply.raw.removeHeader('content-type')
  return !reply.hasHeader('content-type')
}

/**
 * When a hook fails an error's answer, Fastify's default handler logs the hook's error by the reply's
 * status. Under the 4xx of the lost answer, a 500 would be logged as mere information.
 */
const STATUS_UNLESS_LOST: PropertyDescriptor & ThisType<FastifyReply> = {
  configurable: true,
  get () {
    const { statusCode } = this.raw
    return statusCode >= 400 && statusCode < 500 && hasLostItsType(this) ? 500 : statusCode
  },
  set (statusCode: number) { this.code(statusCode) }
}

function countLossAs500 (reply: FastifyReply): void {
  Object.defineProperty(reply, 'statusCode', STATUS_UNLESS_LOST)
}

/** Fastify's `handleError` drops the content type before it calls the next handler. */
function hasLostItsType (reply: FastifyReply): boolean {
  const { phase, written, failure } = stateOf(reply)
  const hadType = failure!.isAnswered && (phase === 'data' || written !== undefined)
  return hadType && !reply.sent && !reply.hasHeader('content-type')
}

/**
 * Answers with a masked error when an error's own answer has failed, with `fault`. It writes to the
 * raw response, since the hooks cannot be trusted to let anything through.
 */
function endMasked (reply: FastifyReply, failure: Failure, fault: unknown): void {
  const { raw, request } = reply
  // Fastify's default handler has logged the fault by the reply's status. An app's handler is trusted
  // to have logged it only if it answered it with a 5xx of its own.
  const isLogged = failure.isDefaultHandlerNext
    ? reply.statusCode >= 500
    : raw.statusCode >= 500 && !(fault instanceof Error)
  if (raw.statusCode < 500) reply.code(500)
  if (!isLogged || isMutedByServerOption(reply)) logError(reply, fault)
  if (fault instanceof Error) failure.error = fault
  try {
    const statusCode = hasTimedOut(reply) ? 503 : 500
    setErrorHeaders(reply, fault, failure.headers)
    for (const [name, value] of Object.entries(dropBodyHeaders(reply))) setRawHeader(reply, name, value)

    const body = renderMasked(reply, statusCode)
    if (request.raw.httpVersionMajor < 2) {
      raw.statusMessage = reasonPhrase(statusCode)
      // Once `writeHead` has tried a 204 or a 304, Node's response would drop any body.
      Reflect.set(raw, '_hasBody', request.method !== 'HEAD')
    }
    const type = reply.getHeader('content-type')
    raw.writeHead(statusCode, { 'content-type': type, 'content-length': Buffer.byteLength(body) })
    raw.end(body)
  } catch (error) {
    // Part of another answer has left, or nothing at all can be written.
    raw.destroy(error as Error)
  }
}

function setRawHeader ({ raw }: FastifyReply, name: string, value: Failure['headers'][string]): void {
  try {
    if (value === undefined || isFraming(name)) raw.removeHeader(name)
    else raw.setHeader(name, value)
  } catch {
    // An invalid header may be the very thing that failed.
  }
}
