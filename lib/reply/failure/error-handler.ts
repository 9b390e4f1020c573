import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Settings } from '../../options/settings.js'
import { hasAppErrorHandler } from '../internals.js'
import { isOpen, stateOf } from '../state.js'
import { beginFailure } from './answer.js'
import { nextTurn } from './turns.js'
import type { ErrorHandler } from './turns.js'
import { thrownIn } from './watch-send.js'

/**
 * Sets the scope's one error handler, since Fastify warns of a second. It lets the app's go first:
 * the `errorHandler` option, then a handler that was set before.
 */
export function installErrorHandler (fastify: FastifyInstance, settings: Settings): void {
  const previous = fastify.errorHandler as ErrorHandler
  const inherited = hasAppErrorHandler(fastify) ? [previous] : []

  const handleError: ErrorHandler = (given, request, reply) => {
    const error = thrownIn(given)
    const own = settings.errorHandler?.bind(fastify) as ErrorHandler | undefined
    const earlier = stateOf(reply).failure
    if (earlier !== undefined && 'passOn' in earlier.turn && isOpen(reply, earlier)) {
      // The handler whose turn it is has called `fastify.errorHandler`, which is this function.
      earlier.turn.passOn(error)
      return untilSent(reply)
    }

    const failure = beginFailure(reply, error, { of: 'plugin' })
    failure.isDefaultHandlerNext = inherited.length === 0
    if (!failure.isExempt) {
      if (earlier?.turn.of === 'fastify' && earlier.turn.resend) earlier.turn.resend()
      else nextTurn(reply, error, own ? [own, ...inherited] : inherited)
    } else if (own !== undefined || !(error instanceof Error)) {
      return (own ?? previous)(error, request, reply)
    } else {
      // Given to `send`, an Error goes to the handler that would have had it without the plugin.
      reply.send(error)
    }
    return untilSent(reply)
  }

  try {
    fastify.setErrorHandler(handleError)
  } catch (refusal) {
    // Under `allowErrorHandlerOverride: false`, a handler that the app has set in this scope stays,
    // and `onSend` masks what it passes on. But a handler given as an option would be lost.
    if (settings.errorHandler !== undefined) throw refusal
  }
}

/** An async handler of the app's that returns the plugin's result must wait for the answer. */
function untilSent (reply: FastifyReply): FastifyReply | undefined {
  return reply.sent ? undefined : reply
}
