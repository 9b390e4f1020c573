// How the filter sees a value, before it looks at the value's schema.
import { assertSettled, DataError, spreadIfList, TooDeep } from '../../core/data-error.js'

/** Whether a value has no parts to filter. */
export function isScalar (value: unknown): boolean {
  return typeof value !== 'object' || value === null || value instanceof Date
}

/** What stands for an object in JSON: the result of its `toJSON`, and for a Set an array. */
export function plainOf (given: object): unknown {
  assertSettled(given)
  const { toJSON } = given as { toJSON?: unknown }
  return spreadIfList(typeof toJSON === 'function' ? toJSON.call(given) : given)
}

export const BYTES = 'bytes. Make text of them, in the query or with formatWith'

/** Bytes whose class does not write them as text. */
export function isBareBytes (value: unknown): boolean {
  const isBytes = ArrayBuffer.isView(value) || value instanceof ArrayBuffer
  return isBytes && (Buffer.isBuffer(value) || !('toJSON' in value))
}

export function notAllowed (what: string | object): DataError {
  const name = typeof what === 'string' ? what : Array.isArray(what) ? 'a list' : 'an object'
  return new DataError(`its schema does not allow ${name}`)
}

export function cycle (): DataError {
  return new TooDeep('cycle')
}
