import { isJSendError, isJSendFail } from './classes.js'
import { asThrown, isRefusedBody, isValidationError } from './thrown.js'
import type { Thrown } from './thrown.js'

/** Whether an error says by itself which envelope answers it. */
export function hasOwnAnswer (error: Thrown): boolean {
  return isJSendFail(error) || isJSendError(error) || isValidationError(error) || isRefusedBody(error)
}

/**
 * For the first line of an app's error handler. It throws again what the plugin has an answer for:
 * a `JSendFail`, a declared failure, a `JSendError`, a validation error or a body that was refused.
 *
 * @example
 * app.register(jsendPlugin, {
 *   errorHandler (error, request, reply) {
 *     rethrowIfJSend(error)
 *     reply.code(500).send({ incident: request.id })
 *   }
 * })
 */
export function rethrowIfJSend (error: unknown): void {
  if (hasOwnAnswer(asThrown(error))) throw error
}
