// Dates and timestamps as the text that JSON Schema's formats `date` and `date-time` ask for.
import { hasKey } from '../../core/values.js'

const DAY_MS = 86_400_000
// 0000-03-01 and 10000-01-01. A year outside these is written another way.
const FIRST_MS = -62_162_035_200_000
const END_MS = 253_402_300_800_000

const PLUS = 0x2b
const DASH = 0x2d
const COLON = 0x3a
const DOT = 0x2e
const T = 0x54
const Z = 0x5a
const LOWER_CASE = 0x20

/** What `date.toJSON()` gives, in a fraction of the time: that is most of the cost of a row's JSON. */
export function isoText (date: Date): string | null {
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

/** pg and mysql2 read a `date` column as local midnight, and other drivers as midnight in UTC. */
export function dayText (date: Date): string {
  const isInUtc = date.getTime() % DAY_MS === 0
  const year = isInUtc ? date.getUTCFullYear() : date.getFullYear()
  if (year < 0 || year > 9999) return date.toJSON()
  const month = (isInUtc ? date.getUTCMonth() : date.getMonth()) + 1
  const day = isInUtc ? date.getUTCDate() : date.getDate()
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), DASH,
    digit(month, 10), digit(month, 1), DASH, digit(day, 10), digit(day, 1)
  )
}

/** Quickly tells RFC 3339 from SQL's and Temporal's text. It validates nothing. */
export function looksLikeDateTime (text: string): boolean {
  if ((text.charCodeAt(10) & ~LOWER_CASE) !== T) return false
  const sign = text.charCodeAt(text.length - 6)
  return (text.charCodeAt(text.length - 1) & ~LOWER_CASE) === Z || sign === PLUS || sign === DASH
}

// Postgres writes `+02`, and seconds for a zone's early years. Temporal adds `[Europe/Berlin]`.
const TIMESTAMP = new RegExp(
  '^(\\d{4}-\\d\\d-\\d\\d)[Tt ](\\d\\d:\\d\\d:\\d\\d)(\\.\\d+)? ?' +
  '(?:[Zz]|UTC|([+-])(\\d\\d)(?::?(\\d\\d))?(?::(\\d\\d))?)(?:\\[[^\\]]+\\])*$'
)

/** A timestamp with a zone as RFC 3339, with all its digits; `undefined` for any other text. */
export function toDateTime (text: string, isInUtc: boolean): string | undefined {
  const [, day, time, fraction = '', sign, hours, minutes = '00', seconds] = TIMESTAMP.exec(text) ?? []
  if (day === undefined) return undefined
  if (sign === undefined) return `${day}T${time}${fraction}Z`
  const inZone = `${day}T${time}${fraction}${sign}${hours}:${minutes}`
  if (!isInUtc && seconds === undefined) return inZone

  // A Date would turn 30 February into a day of March.
  if (!new Date(day).toJSON()?.startsWith(day)) return undefined
  // The fraction stays out of the Date, which would cut it to milliseconds.
  const instant = Date.parse(inZone.replace(fraction, '')) - Number(sign + (seconds ?? 0)) * 1000
  return new Date(instant).toJSON()?.replace('.000', fraction)
}

/**
 * Whether a value is a Date, or dayjs's or Luxon's like of one, that is no mere day. One at local
 * midnight is a day only to a reader that knows the zone.
 */
export function isTimestamp (value: unknown, isReadLocally = true): boolean {
  if (!(value instanceof Date || hasKey(value, 'toDate') || hasKey(value, 'toJSDate'))) return false
  const time = Number(value)
  if (!Number.isFinite(time) || time % DAY_MS === 0) return false
  return !isReadLocally || time !== new Date(time).setHours(0, 0, 0, 0)
}
