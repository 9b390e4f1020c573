// A cursor's text. Clients hold cursors, so every released format must stay decodable.
import { LRUCache } from 'lru-cache'
import { getOrInsert } from '../core/collections.js'
import { abandonPromises, DataError } from '../core/data-error.js'
import { CannotPage, InvalidOption } from '../core/error-codes.js'
import { isObject, show } from '../core/values.js'
import { newValidator, withRegExpsAsJson, withRegExpsKeyword } from '../schema/ajv.js'
import { isTimestamp } from '../schema/filter/dates.js'
import { filterFor } from '../schema/filter/index.js'
import { isExactly } from '../schema/filter/scalars.js'
import { asNode, mapSchema, nodesOf, type SchemaNode } from '../schema/node.js'
import { normalize } from '../schema/normalize.js'
import { fromStandardSchema } from '../schema/standard-schema.js'

// 3,072 bytes of JSON. Two such cursors still leave room in the 16 kB of headers that Node reads.
const MAX_POSITION_LENGTH = 4096

// The largest number below 2 ** 63. A database answers an integer past its range with an error.
const LARGEST_INTEGER = 2 ** 63 - 1024

const AS_TEXT = 'Give it a string schema'
const NOT_FINITE = 'holds a number that is not finite, or an invalid date'

/** Where a page lies from a position. `from` and `through` include the row at that position. */
type Side = 'after' | 'before' | 'from' | 'through'

// In base64url a position begins with `e` if it is an object, and `W` if a list. Clients hold these.
const PREFIXES: Record<Side, string> = { after: '', before: 'b', from: 'f', through: 't' }
const SIDES = new Map(Object.entries(PREFIXES).map(([side, prefix]) => [prefix, side as Side]))

export interface Cursor {
  side: Side
  /** The ordering columns of a row, as JSON has them. */
  position: object
}

/** A cursor's text is the letter of its side, and the base64url of its position as JSON. */
export interface CursorCodec {
  /** Throws unless `decode` would take a cursor with this row's position. */
  positionOf (row: unknown): object
  /** Whether a row is at this position. False if it fails `by`, the schema of the sort columns. */
  isAt (row: unknown, position: object): boolean
  /** The columns of a row that are timestamps, given as Dates. */
  datesIn (row: unknown): string[]
  /** `undefined` for anything that this list could not have given. */
  decode (text: string): Cursor | undefined
}

export function encodeCursor ({ side, position }: Cursor): string {
  return PREFIXES[side] + write(position)
}

export function fitsCursor (position: object): boolean {
  return write(position).length <= MAX_POSITION_LENGTH
}

/** `undefined` unless `encodeCursor` could have given this text. */
export function decodeCursor (text: string): Cursor | undefined {
  const side = SIDES.get(text.charAt(0)) ?? 'after'
  const written = text.slice(PREFIXES[side].length)
  if (written.length > MAX_POSITION_LENGTH) return undefined
  return tryOrUndefined(() => {
    const position = JSON.parse(Buffer.from(written, 'base64url').toString())
    return Object(position) === position && write(position) === written ? { side, position } : undefined
  })
}

// By their schema's text, since a handler may build `by` anew for each request.
const codecs = new LRUCache<string, CursorCodec>({ max: 200 })

export function cursorCodec (by: object): CursorCodec {
  const schema = fromStandardSchema(by) ?? by as SchemaNode
  if (schema.type !== 'object' || !isObject(schema.properties)) {
    throw new InvalidOption('reply.paginateByCursor', 'by', 'the schema of an object', show(by))
  }
  const text = JSON.stringify(withRegExpsAsJson(normalize(schema)))
  return getOrInsert<string, CursorCodec>(codecs, text, () => compile(JSON.parse(text)))
}

/** As a database has them: a time may have no zone, and an integer has at most 64 bits. */
function withDatabaseRules (given: SchemaNode): SchemaNode {
  const schema = mapSchema(given, withDatabaseRules)
  const { format } = schema
  if (format === 'date-time' || format === 'time') return { ...schema, format: `iso-${format}` }
  const isInteger = [schema.type].flat().includes('integer')
  return isInteger ? { minimum: -LARGEST_INTEGER, maximum: LARGEST_INTEGER, ...schema } : schema
}

function compile (by: SchemaNode): CursorCodec {
  for (const [name, column] of Object.entries(by.properties!)) {
    const type = ['Date', 'bigint'].find(type => nodesOf(asNode(column)).some(it => it.type === type))
    if (type !== undefined) throw columnError(name, `is a ${type}, which JSON lacks. ${AS_TEXT}`)
  }
  const schema = withDatabaseRules(by)
  const validator = withRegExpsKeyword(newValidator())
  const fits = validator.compile(schema)
  // The first leaves a timestamp as its library writes it, as released cursors have it.
  const filters = [schema, by].map(own => filterFor({ ...own, additionalProperties: false }))
  const days = Object.keys(by.properties!)
    .filter(name => nodesOf(asNode(by.properties![name])).some(({ format }) => format === 'date'))

  function columnsOf (row: unknown): unknown {
    for (const filter of filters) {
      const columns = withColumnErrors(() => filter.apply(row))
      refuseLoss(row, columns, [])
      if (fits(columns)) return withOwnText(row, columns as object)
    }
    const why = validator.errorsText(fits.errors, { dataVar: 'row' })
    const advice = why.endsWith('must be integer') ? `. ${AS_TEXT} if it may pass 2 ** 53` : ''
    throw new CannotPage(`the page's first or last row does not fit \`by\`: ${why}${advice}`)
  }

  function textOf (row: unknown): string {
    const text = write(columnsOf(row))
    if (text.length <= MAX_POSITION_LENGTH) return text
    throw new CannotPage(`the columns of \`by\` make a cursor of over ${MAX_POSITION_LENGTH} characters`)
  }

  function read (text: string): object | undefined {
    return tryOrUndefined(() => {
      const position = JSON.parse(Buffer.from(text, 'base64url').toString(), dropNul)
      return textOf(position) === text ? position : undefined
    })
  }

  return {
    positionOf (row) {
      const position = read(textOf(row))
      if (position !== undefined) return position
      throw new CannotPage('a column of `by` holds a NUL')
    },
    datesIn: row =>
      Object.keys(by.properties!).filter(name => isTimestamp(Object(row)[name], days.includes(name))),
    isAt: (row, position) => tryOrUndefined(() => textOf(row)) === write(position),
    decode (text) {
      const cursor = decodeCursor(text)
      // `read` holds it to `by`.
      return cursor && read(write(cursor.position)) && cursor
    }
  }
}

function withColumnErrors (filter: () => unknown): unknown {
  try {
    return filter()
  } catch (error) {
    if (!(error instanceof DataError)) throw error
    abandonPromises(error.steps.map(({ value }) => value))
    const column = error.steps.map(({ key }) => key).join('.')
    throw columnError(column, `cannot stand in a cursor: ${error.message}`)
  }
}

/** A null in place of NaN, or a rounded number, would be another place in the list. */
function refuseLoss (given: unknown, held: unknown, path: string[]): void {
  const name = path.join('.')
  if (held === null && given != null) throw columnError(name, NOT_FINITE)
  if (typeof held === 'number' && !isExactly(held, numeralOf(given))) {
    throw columnError(name, `has more digits than a number can hold. ${AS_TEXT}`)
  }
  if (typeof held !== 'object' || held === null) return
  for (const [key, part] of Object.entries(held)) refuseLoss(Object(given)[key], part, [...path, key])
}

/** SQLite compares a timestamp as text, so it must not change. Temporal's `[zone]` is no SQL. */
function withOwnText (row: unknown, columns: object): object {
  return Object.fromEntries(Object.entries(columns).map(([name, held]) => {
    const given = Object(row)[name]
    const isKept = typeof held === 'string' && typeof given === 'string' && !given.endsWith(']')
    return [name, isKept ? given : held]
  }))
}

/** A Decimal128's `toJSON` gives an object, and an id's class may have only that method. */
function numeralOf (given: unknown): string {
  const json = Object(given).toJSON?.()
  return String(typeof json === 'number' ? json : given)
}

function columnError (name: string, why: string): Error {
  return new CannotPage(`${name === '' ? 'a row' : `the column '${name}' of \`by\``} ${why}`)
}

function write (columns: unknown): string {
  return Buffer.from(JSON.stringify(columns)).toString('base64url')
}

/** Postgres would answer a NUL with an error. */
function dropNul (_key: string, value: unknown): unknown {
  return typeof value === 'string' && value.includes('\0') ? undefined : value
}

function tryOrUndefined<Result> (attempt: () => Result): Result | undefined {
  try {
    return attempt()
  } catch {
    return undefined
  }
}
