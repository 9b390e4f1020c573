// Drivers give the same column as different values: a count as text, a boolean as 1, a day as a Date.
// Here each becomes what its schema says. A value that fits already is not touched.
import { types } from 'node:util'
import { bsonTypeOf } from '../../core/values.js'
import { jsonTypeOf } from '../node.js'
import { dayText, isoText, looksLikeDateTime, toDateTime } from './dates.js'
import type { ResolvedSchema, ScalarType } from './resolved-schema.js'
import { notAllowed } from './values.js'

/** Not all that `Number` takes: `0x10` and blanks are no numbers. */
export const NUMERAL = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|Infinity|NaN)$/i

/** What any schema that takes text makes of a Date or a bigint. A union's branches are tried on this. */
export function asJsonScalar (schema: ResolvedSchema, value: unknown): unknown {
  // It may be JSON that was encoded twice, with all that the schema would have left out.
  if (schema.isStructured && typeof value === 'string') throw notAllowed('text')
  if (!schema.takesText) return value
  return typeof value === 'bigint' ? String(value) : value instanceof Date ? isoText(value) : value
}

/** The scalar that a driver's object stands for, where its `toJSON` does not give one; or the object. */
export function unboxed ({ scalarType }: ResolvedSchema, value: object): unknown {
  if (scalarType === undefined) return value
  const bsonType = bsonTypeOf(value)
  if (bsonType === 'Long' || bsonType === 'Decimal128') return String(value)
  // MySQL's BIT(1).
  const isBit = scalarType.type === 'boolean' && types.isUint8Array(value) && value.length === 1
  if (isBit) return value[0]! <= 1 ? value[0] : value
  // One from another realm, such as a test runner's.
  return types.isDate(value) ? new Date(value.getTime()) : value
}

/** A scalar as it is sent. One that JSON has no value for is null, and one that cannot fit stays. */
export function convert (schema: ResolvedSchema, value: unknown): unknown {
  if (typeof value === 'number' ? !Number.isFinite(value) : isInvalidDate(value)) return null
  const target = schema.scalarType
  switch (target?.type) {
    case 'string': return toText(target, value) ?? asJsonScalar(schema, value)
    case 'number': case 'integer': return toNumber(target, value)
    case 'boolean': return value === 0 || value === 0n ? false : value === 1 || value === 1n || value
    default: return asJsonScalar(schema, value)
  }
}

function isInvalidDate (value: unknown): boolean {
  return value instanceof Date && Number.isNaN(value.getTime())
}

function toText ({ format, pattern }: ScalarType, value: unknown): string | undefined {
  if (format === undefined) return typeof value === 'number' ? String(value) : undefined
  if (format === 'date') return value instanceof Date ? dayText(value) : undefined
  if (typeof value !== 'string' || (pattern?.test(value) ?? looksLikeDateTime(value))) return undefined
  return [false, true].map(isInUtc => toDateTime(value, isInUtc))
    .find(text => text !== undefined && pattern?.test(text) !== false)
}

function toNumber ({ type }: ScalarType, value: unknown): unknown {
  if (typeof value !== 'bigint' && (typeof value !== 'string' || !NUMERAL.test(value))) return value
  const number = Number(value)
  // A numeral that is too large for a double is still no infinity.
  if (!Number.isFinite(number)) return /\d/.test(String(value)) ? value : null
  if (type === 'number') return number
  // A double would round `1.00000000000000000001` to a whole number.
  const isWhole = typeof value === 'bigint' || !/[.e]/i.test(value) || isExactly(number, value)
  return isWhole && Number.isSafeInteger(number) ? number : value
}

/** Whether a number has all the digits of the numeral that it was made of. */
export function isExactly (number: number, numeral: string): boolean {
  const digitsOf = (text: string): string =>
    text.replace(/e.*|\D/gi, '').match(/[1-9](?:.*[1-9])?/)?.[0] ?? ''
  return digitsOf(String(number)) === digitsOf(numeral)
}

/** Whether its schema allows a converted scalar's type, and for a day or a timestamp its form. */
export function hasRightType (schema: ResolvedSchema, value: unknown): boolean {
  if (value == null) return schema.allowsNull
  const target = schema.scalarType
  if (target === undefined) return schema.allows(value instanceof Date ? 'string' : typeof value)
  if (target.type === 'integer') return Number.isInteger(value)
  if (target.format === undefined) return jsonTypeOf(value) === target.type
  if (typeof value !== 'string') return false
  if (target.format === 'date') return value.length === 'YYYY-MM-DD'.length
  return target.pattern?.test(value) ?? looksLikeDateTime(value)
}
