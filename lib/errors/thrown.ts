import { isErrorStatus } from '../http/semantics.js'

/** The properties that errors have by convention. Anything can be thrown, so none is certain. */
export type Thrown = Partial<Record<
  | 'message' | 'stack' | 'code' | 'statusCode' | 'status' | 'headers' | 'expose'
  | 'validation' | 'validationContext',
  unknown
>>

export function asThrown (value: unknown): Thrown {
  return typeof value === 'object' && value !== null ? value : {}
}

export function ownStatus ({ statusCode, status }: Thrown): number | undefined {
  return [statusCode, status].map(Number).find(isErrorStatus)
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
