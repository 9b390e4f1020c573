// Tells what kind of error a thrown value is, and whose status and headers it carries.
import { asThrown, isObject, type Thrown } from '../core/values.js'
import { isErrorStatus, isFraming } from '../http/semantics.js'
import { isJSendError, isJSendFail } from './classes.js'

/**
 * Whether an HTTP client made this error of another server's answer. Its status, headers and
 * message are then that server's. An app's own error has no `response`, and no reason for a `date`.
 */
export function isUpstreamError ({ response, headers, expose }: Thrown): boolean {
  if (expose === true) return false
  if (asThrown(response).headers != null) return true
  if (!isObject(headers)) return false
  return typeof headers.has === 'function' ? headers.has('date') : 'date' in headers
}

/** The status that an error carries, whoever it came from. */
export function carriedStatus ({ statusCode, status }: Thrown): number | undefined {
  return isErrorStatus(statusCode) ? statusCode : [statusCode, status].map(Number).find(isErrorStatus)
}

export function ownStatus (error: Thrown): number | undefined {
  return isUpstreamError(error) ? undefined : carriedStatus(error)
}

/** The headers that an error asks to be answered with, such as Retry-After. */
export function ownHeaders (error: Thrown): Record<string, string> {
  if (!isObject(error.headers) || isUpstreamError(error)) return {}
  const entries = Object.entries(error.headers as Record<string, string>)
  return Object.fromEntries(entries.filter(([name]) => !isFraming(name.toLowerCase())))
}

/** A response that fails its schema, and a validator that breaks, are 5xx and so are not. */
export function isValidationError (error: Thrown): boolean {
  return (typeof error.validationContext === 'string' || Array.isArray(error.validation)) &&
    isClientError(error)
}

export function isRefusedBody (error: Thrown): boolean {
  // Early releases of Fastify 5, and parsers of the app's own, pass on what JSON.parse throws.
  if (error instanceof SyntaxError) return ownStatus(error as Thrown) === 400
  return typeof error.code === 'string' && error.code.startsWith('FST_ERR_CTP_') &&
    isClientError(error)
}

function isClientError (error: Thrown): boolean {
  return (ownStatus(error) ?? 500) < 500
}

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
