// The cells in which an error or a warning names the field, by its code. All others must be right.

// The database takes two values for equal that differ as text: 1.5 and 1.50, or Ann and ann.
const NUMERIC = { 'amount key': 'UNMATCHED_ROW' }
const CITEXT = { 'login key': 'UNMATCHED_ROW' }
// JSON has no NaN.
const NAN = { 'nan field': 'UNEXPECTED_NULL', 'nan cursor': 'CANNOT_PAGE' }
// The app must choose how to write bytes as text.
const BYTES = { 'bytes field': 'CANNOT_PRESENT', 'bytes cursor': 'CANNOT_PAGE' }
// The driver has dropped the microseconds.
const asDates = name => ({ [`${name} key`]: 'DATE_AS_KEY', [`${name} cursor`]: 'DATE_AS_KEY' })
// Text with no zone names no instant.
const NO_ZONE = { 'local field': 'WRONG_TYPE' }

const POSTGRES = {
  ...NUMERIC, ...CITEXT, ...NAN, ...BYTES, 'json key': 'CANNOT_PRESENT', 'floats field': 'WRONG_TYPE'
}
const WITH_DATES = { ...POSTGRES, ...asDates('instant'), ...asDates('local') }

export const NOT_RIGHT = {
  pg: WITH_DATES,
  'postgres.js 3': WITH_DATES,
  'postgres.js 4': WITH_DATES,
  PGlite: WITH_DATES,
  Kysely: WITH_DATES,
  Drizzle: { ...POSTGRES, ...NO_ZONE },
  // It gives a JSON column as text, which is not parsed.
  SQLite: {
    ...CITEXT, ...BYTES, ...NO_ZONE, 'json field': 'CANNOT_PRESENT', 'json cursor': 'CANNOT_PAGE'
  },
  bson: NUMERIC,
  'decimal.js': NAN,
  Luxon: asDates('instant'),
  dayjs: asDates('instant'),
  Temporal: {}
}
