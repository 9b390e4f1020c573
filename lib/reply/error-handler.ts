import { finished } from 'node:stream'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Rescuer } from '../../types/options.js'
import { findRescuer } from '../errors/rescue.js'
import { answerError, beginFailure } from './failure.js'
import { setErrorHeaders } from './headers.js'
import { logError } from './log.js'
import { clearSerializer, stateOf } from './state.js'
import type { Failure } from './state.js'
import { isAppHandler } from './workarounds/app-handler.js'
import { thrownIn } from './workarounds/last-resort.js'

type ErrorHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => unknown

/** Sets the plugin's error handler. It lets the app's own go first, if there is one already. */
export function installErrorHandler (fastify: FastifyInstance): void {
  const previous = fastify.errorHandler as ErrorHandler
  const first = isAppHandler(previous) ? [previous] : []

  const handleError: ErrorHandler = (given, request, reply) => {
    const error = thrownIn(given)
    const resend = stateOf(reply).failure?.resend
    const failure = beginFailure(reply, error, { isHandled: true })
    if (resend !== undefined) resend()
    else if (!failure.isExempt) runInTurn(first, error, reply)
    // Sent, an Error goes to the handler that would have had it without the plugin.
    else if (error instanceof Error) reply.send(error)
    else return previous(error, request, reply)
    // An async handler that delegates to this one must wait for the answer.
    return reply.sent ? undefined : reply
  }

  try {
    fastify.setErrorHandler(handleError)
  } catch {
    // `allowErrorHandlerOverride: false` leaves room for the app's handler only.
    // What that one passes on is masked in `onSend`.
  }
}

/** Runs the app's handlers as Fastify would. What the last passes on is the plugin's to answer. */
async function runInTurn (
  [handler, ...rest]: ErrorHandler[], error: unknown, reply: FastifyReply
): Promise<void> {
  if (handler === undefined) return rescue(error, reply)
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

function rescue (error: unknown, reply: FastifyReply): void {
  let rescuer: Rescuer<unknown> | undefined
  try {
    rescuer = findRescuer(reply.server, error)
  } catch {
    // An error that cannot be read fails again when it is answered, and is then logged and masked.
  }
  if (rescuer === undefined) answerError(reply, error)
  else runRescuer(rescuer, error, reply)
}

/** Lets a rescuer answer an error, by sending, returning or throwing, now or asynchronously. */
async function runRescuer (
  rescuer: Rescuer<unknown>, error: unknown, reply: FastifyReply
): Promise<void> {
  const { statusCode } = reply
  let isLogged = false
  function logOnce (): void {
    if (!isLogged) logError(reply, error)
    isLogged = true
  }
  function passOn (passed: unknown): void {
    isLogged ||= passed === error
    answerError(reply.code(passed === error ? statusCode : 500), passed)
  }

  const failure = beginFailure(reply, error, { isHandled: true, isRescued: true, passOn })
  // A rescuer that returns the reply is left waiting for ever if the client has gone.
  finished(reply.raw, logOnce)
  try {
    // The status and the serializer that the handler left behind are not the rescuer's.
    clearSerializer(reply).code(200)
    setErrorHeaders(reply, error, failure.headers)
    const result = await rescuer(error, reply.request, reply)
    // If it gave no answer, the error stands.
    if (isOpen(reply, failure)) {
      if (result === undefined && reply.statusCode < 400) passOn(error)
      else reply.send(result)
    }
  } catch (passed) {
    if (isOpen(reply, failure)) passOn(passed)
    else logError(reply, passed)
  }
  logOnce()
}

/** Whether this failure has been neither answered nor passed on. */
function isOpen (reply: FastifyReply, failure: Failure): boolean {
  return !reply.sent && stateOf(reply).failure === failure && !failure.isAnswered
}
