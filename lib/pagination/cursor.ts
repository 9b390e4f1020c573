// A cursor's text. Clients hold cursors, so every released format must stay decodable.
import { LRUCache } from 'lru-cache'
import { getOrInsert } from '../core/collections.js'
import { toPresentError } from '../core/data-error.js'
import { CannotPage, InvalidOption } from '../core/error-codes.js'
import { isObject, show } from '../core/values.js'
import { newValidator } from '../schema/ajv.js'
import { filterFor } from '../schema/filter/index.js'
import { mapSchema, type SchemaNode } from '../schema/node.js'
import { normalize } from '../schema/normalize.js'
import { regExpsOf } from '../schema/patterns.js'
import { fromStandardSchema } from '../schema/standard-schema.js'

// 3,072 bytes of JSON. Two such cursors still leave room in the 16 kB of headers that Node reads.
const MAX_POSITION_LENGTH = 4096

// The largest number below 2 ** 63. A database answers an integer past its range with an error.
const LARGEST_INTEGER = 2 ** 63 - 1024

/** Where a page lies from a position. `from` and `through` include the row at that position. */
type Side = 'after' | 'before' | 'from' | 'through'

// A position begins with `e`, as the base64url of any object does. Clients hold these.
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
  /** `undefined` for anything that this list could not have given. */
  decode (text: string): Cursor | undefined
}

export function encodeCursor ({ side, position }: Cursor): string {
  return PREFIXES[side] + write(position)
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

function withRegExpsAsJson (schema: SchemaNode): SchemaNode {
  const regExps = regExpsOf(schema).map(({ source, flags }) => [source, flags])
  return { ...mapSchema(schema, withRegExpsAsJson), ...regExps.length > 0 && { regExps } }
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
  const schema = withDatabaseRules(by)
  const validator = newValidator().addKeyword({
    keyword: 'regExps',
    type: 'string',
    validate: (regExps: Array<[string, string]>, text: string) =>
      regExps.every(([source, flags]) => new RegExp(source, flags).test(text))
  })
  const fits = validator.compile(schema)
  const filter = filterFor({ ...schema, additionalProperties: false })

  function textOf (row: unknown): string {
    let columns: unknown
    try {
      columns = filter.apply(row)
    } catch (error) {
      throw toPresentError(error, row)
    }
    if (!fits(columns)) {
      const why = validator.errorsText(fits.errors, { dataVar: 'row' })
      throw new CannotPage(`the page's first or last row does not fit \`by\`: ${why}`)
    }
    const text = write(columns)
    if (text.length <= MAX_POSITION_LENGTH) return text
    throw new CannotPage(`the columns of \`by\` make a cursor of over ${MAX_POSITION_LENGTH} characters`)
  }

  function read (text: string): object | undefined {
    if (text.length > MAX_POSITION_LENGTH) return undefined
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
    isAt: (row, position) => tryOrUndefined(() => textOf(row)) === write(position),
    decode (text) {
      const side = SIDES.get(text.charAt(0)) ?? 'after'
      const position = read(text.slice(PREFIXES[side].length))
      return position && { side, position }
    }
  }
}

function write (columns: unknown): string {
  return Buffer.from(JSON.stringify(columns, refuseNotFinite)).toString('base64url')
}

/** JSON would write null, which in a nullable column is another place in the list. */
function refuseNotFinite (_key: string, value: unknown): unknown {
  if (typeof value !== 'number' || Number.isFinite(value)) return value
  throw new CannotPage('a column of `by` holds a number that is not finite')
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
