import type { FastifyReply } from 'fastify'
import { asThrown, ownStatus } from '../../errors/thrown.js'
import { reopen, stateOf } from '../state.js'
import type { Failure } from '../state.js'
import { countLossAs500, endMasked } from './last-resort.js'
import { warnOfSkippedRescuer } from './skipped-rescuer.js'

const kThrown = Symbol.for('fastify-jsend.thrown')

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
    const { turn } = failure
    if (failure.isAnswered && isAnswerLost(reply)) {
      if (turn.of !== 'fastify') {
        endMasked(reply, failure, payload)
        return reply
      }
      failure.isAnswered = false
      reopen(reply, failure)
    }

    const isPassedOn = payload instanceof Error || (payload !== undefined && payload === failure.error)
    if (!isPassedOn) {
      noteAnswer(reply, failure, payload)
    } else if ('passOn' in turn && !failure.isAnswered) {
      turn.passOn(payload)
      return reply
    } else if (thrownIn(payload) !== failure.error) {
      failure.error = payload
      if (turn.of === 'fastify') turn.isReplaced = true
    }
    return send.call(reply, isPassedOn ? asError(payload) : payload)
  }
}

/** What was thrown, given what Fastify hands to an error handler. */
export function thrownIn (error: unknown): unknown {
  return error instanceof Error && kThrown in error ? error[kThrown] : error
}

function noteAnswer (reply: FastifyReply, failure: Failure, payload: unknown): void {
  const { of } = failure.turn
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
