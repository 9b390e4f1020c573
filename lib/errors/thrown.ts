import { isFraming } from '../http/headers.js'
import { isErrorStatus } from '../http/semantics.js'
import { isObject } from '../options/check.js'

/** The properties that errors have by convention. Anything can be thrown, so none is certain. */
export type Thrown = Partial<Record<
  | 'message' | 'stack' | 'code' | 'statusCode' | 'status' | 'headers' | 'expose'
  | 'cause' | 'response' | 'validation' | 'validationContext',
  unknown
>>

export function asThrown (value: unknown): Thrown {
  return typeof value === 'object' && value !== null ? value : {}
}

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
