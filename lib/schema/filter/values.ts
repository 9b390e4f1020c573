// What the filter makes of a single value: a Date, a bigint, or an object with `toJSON`.
import { assertSettled, DataError, spreadIfList, TooDeep } from '../../core/data-error.js'
import type { ResolvedSchema } from './resolved-schema.js'

/** Whether a value has no parts to filter. */
export function isScalar (value: unknown): boolean {
  return typeof value !== 'object' || value === null || value instanceof Date
}

/** A value with no parts as it is sent: under a string schema, a Date or a bigint is text. */
export function scalarUnder (schema: ResolvedSchema, value: unknown): unknown {
  // It may be JSON that was encoded twice, with all that the schema would have left out.
  if (schema.isStructured && typeof value === 'string') throw notAllowed('text')
  if (!schema.takesText) return value
  return typeof value === 'bigint' ? String(value) : value instanceof Date ? isoText(value) : value
}

/** What stands for an object in JSON: the result of its `toJSON`, and for a Set an array. */
export function plainOf (given: object): unknown {
  assertSettled(given)
  const { toJSON } = given as { toJSON?: unknown }
  return spreadIfList(typeof toJSON === 'function' ? toJSON.call(given) : given)
}

export function notAllowed (what: string | object): DataError {
  const name = typeof what === 'string' ? what : Array.isArray(what) ? 'a list' : 'an object'
  return new DataError(`its schema does not allow ${name}`)
}

export function cycle (): DataError {
  return new TooDeep('cycle')
}

const DAY_MS = 86_400_000
// 0000-03-01 and 10000-01-01. A year outside these is written another way.
const FIRST_MS = -62_162_035_200_000
const END_MS = 253_402_300_800_000

const DASH = 0x2d
const COLON = 0x3a
const DOT = 0x2e
const T = 0x54
const Z = 0x5a

/** What `date.toJSON()` gives, in a fraction of the time: that is most of the cost of a row's JSON. */
function isoText (date: Date): string | null {
  const time = date.getTime()
  if (!(time >= FIRST_MS && time < END_MS) || date.constructor !== Date) return date.toJSON()

  // Years are counted from March here, so that a leap day is a year's last.
  const days = Math.floor((time - FIRST_MS) / DAY_MS)
  const century = (4 * days + 3) / 146_097 | 0
  const dayOfCentury = days - (146_097 * century >> 2)
  const yearOfCentury = (4 * dayOfCentury + 3) / 1461 | 0
  const dayOfYear = dayOfCentury - (1461 * yearOfCentury >> 2)
  const monthsFromMarch = (5 * dayOfYear + 2) / 153 | 0

  const year = 100 * century + yearOfCentury + (monthsFromMarch < 10 ? 0 : 1)
  const month = (monthsFromMarch + 2) % 12 + 1
  const day = dayOfYear - ((153 * monthsFromMarch + 2) / 5 | 0) + 1
  const ms = (time - FIRST_MS - days * DAY_MS) | 0
  const hour = ms / 3_600_000 | 0
  const minute = (ms / 60_000 | 0) % 60
  const second = (ms / 1000 | 0) % 60

  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), DASH,
    digit(month, 10), digit(month, 1), DASH, digit(day, 10), digit(day, 1), T,
    digit(hour, 10), digit(hour, 1), COLON, digit(minute, 10), digit(minute, 1), COLON,
    digit(second, 10), digit(second, 1), DOT, digit(ms, 100), digit(ms, 10), digit(ms, 1), Z
  )
}

/** The character code of a number's digit in one decimal place. */
function digit (value: number, place: number): number {
  return 0x30 + (value / place | 0) % 10
}
