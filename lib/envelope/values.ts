// Envelopes as values, and their JSON text. The client uses this too, so it needs nothing of Node.
import type {
  Envelope, ErrorDetails, ErrorEnvelope, FailEnvelope, Marked, RawJson, SuccessEnvelope
} from '../../types/envelope.js'
import { kEnvelope, kRawJson } from '../core/symbols.js'

type OrNull<Data> = Data extends undefined ? null : Data

/** Marks a value as a real envelope. The mark is hidden from JSON, copies and comparisons. */
export function markEnvelope<Value extends Envelope> (envelope: Value): Marked<Value> {
  return Object.defineProperty(envelope, kEnvelope, { value: true }) as Marked<Value>
}

export function isMarkedEnvelope (value: unknown): value is Marked<Envelope> {
  return typeof value === 'object' && value !== null && kEnvelope in value
}

/** Builds `{ status: 'success', data }`. */
export function success<Data = null> (data?: Data): Marked<SuccessEnvelope<OrNull<Data>>> {
  return markEnvelope({ status: 'success', data: (data ?? null) as OrNull<Data> })
}

/** Builds `{ status: 'fail', data }`. */
export function fail<Data = null> (data?: Data): Marked<FailEnvelope<OrNull<Data>>> {
  return markEnvelope({ status: 'fail', data: (data ?? null) as OrNull<Data> })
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
  return markEnvelope(envelope)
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

/** Why a parsed value is no JSend envelope; `undefined` if it is one. Further keys are allowed. */
export function whyNotEnvelope (value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return 'it is not an object'
  const { status, data, message, code } = value as Record<string, unknown>
  if (status === 'success' || status === 'fail') {
    return data === undefined ? `a ${status} must have "data"` : undefined
  }
  if (status !== 'error') return '"status" must be "success", "fail" or "error"'
  if (typeof message !== 'string') return 'an error must have a string "message"'
  return code === undefined || Number.isFinite(code) ? undefined : '"code" must be a number'
}

/** JSON text that is known to need no trimming, such as a serializer's. */
export class JsonText implements RawJson {
  constructor (readonly text: string) {}

  // Nested in other data, or given to JSON.stringify, it is parsed after all and stays correct.
  toJSON (): unknown {
    return JSON.parse(this.text)
  }
}

Object.defineProperty(JsonText.prototype, kRawJson, { value: true })

/** Stands for JSON text from a trusted source. The text is neither parsed nor checked. */
export function rawJson (text: string): RawJson {
  // Trimming also drops a byte-order mark, which is not valid in the middle of a document.
  const trimmed = typeof text === 'string' ? text.trim() : ''
  if (trimmed === '') throw invalidArgument('The argument of rawJson', 'JSON text', text)
  return new JsonText(trimmed)
}

export function isRawJson (value: unknown): value is RawJson {
  return typeof value === 'object' && value !== null && kRawJson in value
}

/** The JSON text of an envelope, with `rawJson` data spliced in unparsed. */
export function stringify (envelope: Envelope): string {
  const data = stringifyData(envelope.data)
  if (envelope.status === 'success') return '{"status":"success","data":' + (data ?? 'null') + '}'
  if (envelope.status === 'fail') return '{"status":"fail","data":' + (data ?? 'null') + '}'

  let text = '{"status":"error","message":' + JSON.stringify(envelope.message)
  if (envelope.code !== undefined) text += ',"code":' + JSON.stringify(envelope.code)
  if (data !== undefined) text += ',"data":' + data
  return text + '}'
}

export function stringifyData (data: unknown): string | undefined {
  return isRawJson(data) ? data.text : JSON.stringify(data)
}
