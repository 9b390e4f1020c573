import type { Envelope, Marked } from '../../types/envelope.js'
import { mark } from '../envelope/values.js'
import { InvalidEnvelopeError } from './errors.js'

/**
 * Reads an envelope from JSON text or from a parsed value. Further keys are allowed.
 * `Data` is taken on trust. A route can return the result to forward it.
 */
export function parseEnvelope<Data = unknown, FailData = unknown> (
  textOrValue: unknown
): Marked<Envelope<Data, FailData>> {
  const value = typeof textOrValue === 'string' ? parseJson(textOrValue) : textOrValue
  const fault = faultOf(value)
  if (fault !== undefined) throw new InvalidEnvelopeError(`Not a JSend envelope: ${fault}`)
  return mark({ ...value as Envelope<Data, FailData> })
}

/** Whether a parsed value has the shape of an envelope. */
export function isEnvelope (value: unknown): value is Envelope {
  return faultOf(value) === undefined
}

function parseJson (text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''))
  } catch (cause) {
    const fault = text.trim() === '' ? 'the text is empty' : 'the text is not JSON'
    throw new InvalidEnvelopeError(`Not a JSend envelope: ${fault}`, { cause })
  }
}

function faultOf (value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return 'it is not an object'
  const { status, data, message, code } = value as Record<string, unknown>
  if (status === 'success' || status === 'fail') {
    return data === undefined ? `a ${status} must have "data"` : undefined
  }
  if (status !== 'error') return '"status" must be "success", "fail" or "error"'
  if (typeof message !== 'string') return 'an error must have a string "message"'
  return code === undefined || Number.isInteger(code) ? undefined : '"code" must be an integer'
}
