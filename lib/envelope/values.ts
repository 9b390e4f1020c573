import type {
  Envelope, ErrorDetails, ErrorEnvelope, FailEnvelope, Marked, SuccessEnvelope
} from '../../types/envelope.js'

// Registered, because the ESM and the CommonJS build may both be loaded.
const kEnvelope = Symbol.for('fastify-jsend.envelope')

type OrNull<Data> = Data extends undefined ? null : Data

/** Marks a value as a real envelope. The mark is hidden from JSON, copies and comparisons. */
export function mark<Value extends Envelope> (envelope: Value): Marked<Value> {
  return Object.defineProperty(envelope, kEnvelope, { value: true }) as Marked<Value>
}

export function isMarked (value: unknown): value is Marked<Envelope> {
  return typeof value === 'object' && value !== null && kEnvelope in value
}

/** Builds `{ status: 'success', data }`. */
export function success<Data = null> (data?: Data): Marked<SuccessEnvelope<OrNull<Data>>> {
  return mark({ status: 'success', data: (data ?? null) as OrNull<Data> })
}

/** Builds `{ status: 'fail', data }`. */
export function fail<Data = null> (data?: Data): Marked<FailEnvelope<OrNull<Data>>> {
  return mark({ status: 'fail', data: (data ?? null) as OrNull<Data> })
}

/** Builds `{ status: 'error', message, code?, data? }`. */
export function error<Data = never> (
  message: string, details: ErrorDetails<Data> = {}
): Marked<ErrorEnvelope<Data>> {
  assertErrorFields(message, details)
  const { code, data } = details
  const envelope: ErrorEnvelope<Data> = { status: 'error', message }
  if (code !== undefined) envelope.code = code
  if (data !== undefined) envelope.data = data
  return mark(envelope)
}

export function assertErrorFields (message: unknown, details: ErrorDetails): void {
  if (typeof message !== 'string') throw invalidArgument("An error's message", 'a string', message)
  const { code } = notNull("An error's details", details)
  if (code !== undefined && !Number.isInteger(code)) {
    throw invalidArgument("An error's code", 'an integer', code)
  }
}

/** A default parameter stands in for `undefined`, but lets `null` through. */
export function notNull<Options> (name: string, options: Options): Options {
  if (options === null) throw invalidArgument(name, 'an object', options)
  return options
}

/** A coded error that is made without @fastify/error, since browsers run this file too. */
export function invalidArgument (name: string, expected: string, value: unknown): TypeError {
  const got = typeof value === 'string' || typeof value === 'number'
    ? `the ${typeof value} '${value}'`
    : value === null ? 'null' : `a value of type ${typeof value}`
  return Object.assign(new TypeError(`${name} must be ${expected}, got ${got}`), {
    code: 'FST_JSEND_INVALID_ARGUMENT',
    statusCode: 500
  })
}

/** Holds the code of a declared failure, on its data and on the schema of that data. */
export const kDeclaredCode = Symbol.for('fastify-jsend.declaredCode')
