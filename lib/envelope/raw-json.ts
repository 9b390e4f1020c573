import type { RawJson } from '../../types/envelope.js'
import { invalidArgument } from './values.js'

const kRawJson = Symbol.for('fastify-jsend.rawJson')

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
