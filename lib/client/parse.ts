import type { Envelope, Marked } from '../../types/envelope.js'
import { faultOf } from '../envelope/shape.js'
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
