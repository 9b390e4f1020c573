import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Rescuer } from '../../types/options.js'
import { releaseRequest } from '../reply/hold.js'
import { isExempt } from '../reply/route.js'
import { beginFailure, isAnswering } from '../reply/state.js'
import { answerError } from './answer.js'
import { armLastResort } from './last-resort.js'
import { findRescuer } from './rescue.js'
import { runRescuer } from './run-rescuer.js'

type ErrorHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => unknown

/** Runs before any error handler, the app's included. */
export function onError (
  _request: FastifyRequest, reply: FastifyReply, error: FastifyError, done: () => void
): void {
  // An answer that fails on its way out must not lend its 4xx to the error, and so unmask it.
  if (isAnswering(reply) && reply.statusCode >= 400) reply.code(500)
  releaseRequest(reply)
  beginFailure(reply, error)
  done()
}

/** Sets the plugin's error handler, behind the app's own if it has one already. */
export function installErrorHandler (fastify: FastifyInstance): void {
  const previous = fastify.errorHandler as ErrorHandler
  let isInstalled = false

  // An exempt request's error goes on to the handler that would have had it without the plugin.
  const unlessExempt = (handler: ErrorHandler): ErrorHandler => (error, request, reply) => {
    if (isInstalled && !isSurelyExempt(reply)) return handler(error, request, reply)
    if (error instanceof Error) throw error
    // Thrown again, anything else would be taken for a payload.
    return previous(error, request, reply)
  }

  try {
    fastify.setErrorHandler(unlessExempt(handleError))
    // Fastify binds the handlers that it is given, and not its own.
    if (previous.name.startsWith('bound ')) fastify.setErrorHandler(unlessExempt(previous))
    isInstalled = true
  } catch {
    // `allowErrorHandlerOverride: false` leaves room for the app's handler only.
    // What that one passes on is wrapped in `onSend`.
  }
}

function handleError (error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  if (isAnswering(reply)) reply.code(500)
  const hasAnswered = armLastResort(reply)
  let rescuer: Rescuer<unknown> | undefined
  try {
    rescuer = findRescuer(request.server, error)
  } catch {
    // An error that cannot be read fails again below, where that is logged and masked.
  }
  if (rescuer === undefined) answerError(reply, error)
  else runRescuer(rescuer, error, reply, hasAnswered)
}

// The app's `ignore` may be the very thing that threw.
export function isSurelyExempt (reply: FastifyReply): boolean {
  try {
    return isExempt(reply)
  } catch {
    return false
  }
}
