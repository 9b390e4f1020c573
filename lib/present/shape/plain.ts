import { assertSettled, DataFault, spreadIfList, TooDeep } from '../data-fault.js'
import { isoText } from '../dates.js'
import type { Form } from './form.js'

/** Whether a value has no parts to filter. */
export function isScalar (value: unknown): boolean {
  return typeof value !== 'object' || value === null || value instanceof Date
}

/** A value with no parts as it is sent: under a string schema, a Date or a bigint is text. */
export function scalarUnder (form: Form, value: unknown): unknown {
  // It may be JSON that was encoded twice, with all that the schema would have left out.
  if (form.isStructured && typeof value === 'string') throw notAllowed('text')
  if (!form.takesText) return value
  return typeof value === 'bigint' ? String(value) : value instanceof Date ? isoText(value) : value
}

/** What stands for an object in JSON: the result of its `toJSON`, and for a Set an array. */
export function plainOf (given: object): unknown {
  assertSettled(given)
  const { toJSON } = given as { toJSON?: unknown }
  return spreadIfList(typeof toJSON === 'function' ? toJSON.call(given) : given)
}

export function notAllowed (what: string | object): DataFault {
  const name = typeof what === 'string' ? what : Array.isArray(what) ? 'a list' : 'an object'
  return new DataFault(`its schema does not allow ${name}`)
}

export function cycle (): DataFault {
  return new TooDeep('cycle')
}
