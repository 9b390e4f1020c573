import { LRUCache } from 'lru-cache'
import type { SchemaNode } from '../schema/node.js'
import { fromStandardSchema } from '../schema/standard-schema.js'
import { isObject, show } from '../options/check.js'
import { CannotPage, InvalidOption } from '../options/misuse.js'
import { explain } from '../present/data-fault.js'
import { shapeOf } from '../present/shape/index.js'
import { newValidator } from '../present/validator.js'

const LONGEST_CURSOR = 1024

/** A cursor is the base64url of the ordering columns of a row, as JSON. */
export interface CursorCodec {
  encode (row: unknown): string
  /** `undefined` for anything that `encode` could not have written. */
  decode (cursor: string): object | undefined
}

// By their schema's text, since a handler may build `by` anew for each request.
const codecs = new LRUCache<string, CursorCodec>({ max: 200 })

export function cursorCodec (by: object): CursorCodec {
  const schema = fromStandardSchema(by) ?? by as SchemaNode
  if (schema.type !== 'object' || !isObject(schema.properties)) {
    throw new InvalidOption('reply.paginateByCursor', 'by', 'the schema of an object', show(by))
  }
  const text = JSON.stringify(schema)
  let codec = codecs.get(text)
  if (codec === undefined) codecs.set(text, codec = compile(JSON.parse(text)))
  return codec
}

function compile (schema: SchemaNode): CursorCodec {
  const validator = newValidator()
  const fits = validator.compile(schema)
  const shape = shapeOf({ ...schema, additionalProperties: false })
  const write = (columns: unknown): string => Buffer.from(JSON.stringify(columns)).toString('base64url')

  function encode (row: unknown): string {
    let columns: unknown
    try {
      columns = shape.apply(row)
    } catch (error) {
      throw explain(error, row)
    }
    if (!fits(columns)) {
      const why = validator.errorsText(fits.errors, { dataVar: 'row' })
      throw new CannotPage(`the last row does not fit \`by\`: ${why}`)
    }
    const cursor = write(columns)
    if (cursor.length <= LONGEST_CURSOR) return cursor
    throw new CannotPage(`the columns of \`by\` make a cursor of over ${LONGEST_CURSOR} characters`)
  }

  function decode (cursor: string): object | undefined {
    if (cursor.length > LONGEST_CURSOR) return undefined
    try {
      const columns = JSON.parse(Buffer.from(cursor, 'base64url').toString(), dropUnstorable)
      return encode(columns) === cursor ? columns : undefined
    } catch {
      return undefined
    }
  }

  return { encode, decode }
}

/** Postgres would answer a NUL, or an id past its range, with an error. */
function dropUnstorable (_key: string, value: unknown): unknown {
  if (typeof value === 'string') return value.includes('\0') ? undefined : value
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? undefined : value
}
