import type { FastifyRequest } from 'fastify'
import { mediaTypeOf } from '../http/semantics.js'
import { hasKey } from '../options/check.js'

interface Validator {
  (data: unknown, place?: object): unknown
  errors?: unknown
  /** Only Ajv's functions have it. */
  schemaEnv?: unknown
}

/** The body as its validator has left it, or that validator's list of faults or its error. */
export type Verdict = { body: unknown, faults?: undefined } | { faults: object }

/** The validator of the route's own body, if it has one for the request's media type. */
export function ownValidatorOf (request: FastifyRequest): Validator | undefined {
  const own: unknown = request.getValidationFunction('body')
  if (own === undefined || typeof own === 'function') return own as Validator | undefined
  return (own as Record<string, Validator>)[mediaTypeOf(request.headers['content-type'])]
}

/** Reads each kind of result that a validator may give, as `validateParam` in Fastify does. */
export function validateBody (validator: Validator, body: unknown = null): Verdict | Promise<Verdict> {
  const parentData = { body }
  // Ajv can coerce a whole value only if it is told where that stands.
  const result = validator.schemaEnv
    ? validator(body, { parentData, parentDataProperty: 'body' })
    : validator(body)
  if (isThenable(result)) {
    return Promise.resolve(result).then((data): Verdict => {
      if (data === false) return { faults: validator.errors! }
      // Ajv resolves with the body itself, whose key `error` means nothing. Fastify 5.0 heeds another's.
      const isRefusal = data !== body && hasKey(data, 'error') && data.error instanceof Object
      return isRefusal ? { faults: data.error as object } : parentData
    }, (faults: object) => ({ faults }))
  }
  if (result === false) return { faults: validator.errors! }
  if (hasKey(result, 'error') && result.error) return { faults: result.error }
  return hasKey(result, 'value') ? { body: result.value } : parentData
}

/** Goes on at once, or when a promise resolves. Most validators and adapters need no waiting. */
export function andThen<Value, Result> (
  value: Value | PromiseLike<Value>, next: (value: Value) => Result | Promise<Result>
): Result | Promise<Result> {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<Value>).then(next) : next(value)
}

function isThenable (value: unknown): value is PromiseLike<unknown> {
  return hasKey(value, 'then') && typeof value.then === 'function'
}
