// The plugin's error handler. It offers an error to the app's handlers and rescuers, and then answers.
import { finished } from 'node:stream'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { hasAppErrorHandler } from '../../context/internals.js'
import type { Settings } from '../../context/settings.js'
import { findRescue, type Rescue } from '../../errors/rescue.js'
import { clearSerializer, isUnanswered, stateOf, type Failure } from '../state.js'
import { answerError, beginFailure } from './answer.js'
import { setErrorHeaders } from './headers.js'
import { logError } from './log.js'
import { thrownIn } from './lost-answer.js'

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
    if (earlier !== undefined && 'passOn' in earlier.stage && isUnanswered(reply, earlier)) {
      // The app's handler that has the error has called `fastify.errorHandler`, which is this function.
      earlier.stage.passOn(error)
      return untilSent(reply)
    }

    const failure = beginFailure(reply, error, { of: 'plugin' })
    failure.isDefaultHandlerNext = inherited.length === 0
    if (!failure.isExempt) {
      if (earlier?.stage.of === 'fastify' && earlier.stage.resend) earlier.stage.resend()
      else nextStage(reply, error, own ? [own, ...inherited] : inherited)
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

type ErrorHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => unknown

/** One of the app's functions, which answers an error by sending, returning or throwing. */
interface ErrorResponder {
  of: 'handler' | 'rescuer'
  run (failure: Failure): unknown
  /** Takes what `run` has resolved to, if it has neither answered nor passed the error on. */
  settle (result: unknown): void
  /** Takes what it throws, or an error that it gives to `send`. */
  passOn (error: unknown): void
  onEnd? (): void
}

/**
 * Gives an error to whoever is next: each of the app's handlers, then its rescuer, and at last the
 * plugin. Handlers that Fastify runs ahead of the plugin's have run by now.
 */
function nextStage (reply: FastifyReply, error: unknown, handlers: ErrorHandler[]): void {
  const rescue = handlers.length === 0 ? findRescue(reply.server, error) : undefined
  if (handlers.length > 0) runResponder(reply, error, asHandler(reply, error, handlers))
  else if (rescue !== undefined) runResponder(reply, error, asRescuer(reply, error, rescue))
  else answerError(reply, error)
}

/** A synchronous throw is passed on at once, so that no other answer can slip in before it. */
async function runResponder (
  reply: FastifyReply, error: unknown, responder: ErrorResponder
): Promise<void> {
  const failure = beginFailure(reply, error, { of: responder.of, passOn: responder.passOn })
  try {
    const returned = responder.run(failure)
    // As in Fastify, a handler that returns nothing may still send, from a callback.
    if (returned === undefined && responder.of === 'handler') return
    const result = await returned
    if (isUnanswered(reply, failure)) responder.settle(result)
  } catch (thrown) {
    if (isUnanswered(reply, failure)) responder.passOn(thrown)
    else logError(reply, thrown)
  }
  responder.onEnd?.()
}

function asHandler (
  reply: FastifyReply, error: unknown, [handler, ...rest]: ErrorHandler[]
): ErrorResponder {
  return {
    of: 'handler',
    run: () => handler!(error, reply.request, reply),
    settle: result => reply.send(result),
    passOn: passed => nextStage(reply, passed, rest)
  }
}

/** Unlike a handler, a rescuer need not log the error, and may leave it unanswered. */
function asRescuer (reply: FastifyReply, error: unknown, { rescuer, matched }: Rescue): ErrorResponder {
  const { statusCode } = reply
  let isLogged = false
  function logOnce (): void {
    if (!isLogged) logError(reply, error)
    isLogged = true
  }
  function passOn (passed: unknown): void {
    if (passed !== matched) return answerError(reply.code(500), passed)
    isLogged = true
    answerError(reply.code(statusCode), error)
  }
  return {
    of: 'rescuer',
    run (failure) {
      // If the client has gone, a rescuer that returns the reply never ends, and never gets to `onEnd`.
      finished(reply.raw, logOnce)
      // The status and the serializer that the route's handler left behind are not the rescuer's.
      clearSerializer(reply).code(200)
      setErrorHeaders(reply, error, failure.headers)
      return rescuer(matched, reply.request, reply)
    },
    settle (result) {
      if (result === undefined && reply.statusCode < 400) passOn(matched)
      else reply.send(result)
    },
    passOn,
    onEnd: logOnce
  }
}
