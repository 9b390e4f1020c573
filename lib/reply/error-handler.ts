import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Settings } from '../options/settings.js'
import { beginFailure } from './failure.js'
import { logError } from './log.js'
import { rescueOrAnswer } from './rescue.js'
import { isOpen, stateOf } from './state.js'
import { isAppHandler } from './workarounds/app-handler.js'
import { thrownIn } from './workarounds/last-resort.js'

type ErrorHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => unknown

/**
 * Sets the scope's one error handler, since Fastify warns of a second. It lets the app's go first:
 * the `errorHandler` option, then a handler that was set before.
 */
export function installErrorHandler (fastify: FastifyInstance, settings: Settings): void {
  const previous = fastify.errorHandler as ErrorHandler
  const inherited = isAppHandler(previous) ? [previous] : []

  const handleError: ErrorHandler = (given, request, reply) => {
    const error = thrownIn(given)
    const own = settings.errorHandler?.bind(fastify) as ErrorHandler | undefined
    const earlier = stateOf(reply).failure
    if (earlier?.passOn !== undefined && isOpen(reply, earlier)) {
      // A handler that this one runs has called `fastify.errorHandler`.
      earlier.passOn(error)
    } else if (!beginFailure(reply, error, { isHandled: true }).isExempt) {
      if (earlier?.resend !== undefined) earlier.resend()
      else runInTurn(own ? [own, ...inherited] : inherited, error, reply)
    } else if (own !== undefined || !(error instanceof Error)) {
      return (own ?? previous)(error, request, reply)
    } else {
      // Sent, an Error goes to the handler that would have had it without the plugin.
      reply.send(error)
    }
    // An async handler that delegates to this one must wait for the answer.
    return reply.sent ? undefined : reply
  }

  try {
    fastify.setErrorHandler(handleError)
  } catch (refusal) {
    // `allowErrorHandlerOverride: false` leaves room for the handler that the app has set.
    // What that one passes on is masked in `onSend`. But a handler given as an option would be lost.
    if (settings.errorHandler !== undefined) throw refusal
  }
}

/** Runs the app's handlers as Fastify would. What the last passes on is the plugin's to answer. */
async function runInTurn (
  [handler, ...rest]: ErrorHandler[], error: unknown, reply: FastifyReply
): Promise<void> {
  if (handler === undefined) return rescueOrAnswer(reply, error)
  const passOn = (passed: unknown): Promise<void> => runInTurn(rest, passed, reply)
  const failure = beginFailure(reply, error, { isHandled: true, passOn })
  try {
    const returned = handler(error, reply.request, reply)
    // A handler that returns nothing may still send, from a callback.
    if (returned === undefined) return
    const result = await returned
    if (isOpen(reply, failure)) reply.send(result)
  } catch (passed) {
    if (isOpen(reply, failure)) passOn(passed)
    else logError(reply, passed)
  }
}
