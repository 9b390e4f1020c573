// What differs between Postgres and SQLite: how a value is kept in a cursor, bound and searched.
import { types } from 'node:util'
import type { ListOperand, ValueType } from '../../../types/list.js'
import { CannotPage } from '../../core/error-codes.js'
import { asThrown } from '../../core/values.js'
import { NUMERAL } from '../../schema/filter/scalars.js'
import { caseVariantsOf, regExpSourceOf } from '../list/letter-case.js'
import { join, sql, type Fragment } from './fragment.js'

/** An operand whose value is as its column stores it. */
export interface Stored extends Pick<ListOperand, 'kind' | 'invalid'> {
  value: string | number | bigint | boolean | Uint8Array
}

/** Makes a bound parameter of a value, which stands for an operand. */
export type Bind = (value: unknown, operand: Stored) => Fragment

export interface Dialect {
  /** A column's value as a text for `readPosition`, or null. */
  positionOf (column: Fragment, type: ValueType | undefined): Fragment
  /** The two sides of a comparison. */
  sides (column: Fragment, operand: Stored, bind: Bind): [Fragment, Fragment]
  isAnyOf (column: Fragment, operands: Stored[], bind: Bind): Fragment
  contains (column: Fragment, operand: Stored, bind: Bind): Fragment
  /** The index of the bound parameter that an error is about, if the database has refused one. */
  refusedParameter? (error: unknown): number | undefined
}

// The context of an error in a parameter, in any language: `unnamed portal parameter $2 = '...'`.
const WHILE_BINDING = /^[^"$\n]*\$(\d+)(?: = '|$)/m

/** The first character also keeps a plugin from taking a text for JSON, and parsing it. */
export function readPosition (text: string): string {
  if (text.startsWith('=')) return text.slice(1)
  const bytes = Buffer.from(text.slice(1), 'hex')
  return String(bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE())
}

export const postgres: Dialect = {
  positionOf (column, type) {
    const text = sql`'=' || cast(${column} as text)`
    if (type !== 'number' && type !== 'text') return text
    // Under `extra_float_digits = 0` a float's text is rounded. In a row's bytes, 12 precede the value.
    return sql`case when ${column} is null then null
      when pg_typeof(coalesce(${column}, null)) in ('float4'::regtype, 'float8')
      then '#' || encode(substr(record_send(row(${column})), 13), 'hex') else ${text} end`
  },
  sides: (column, operand, bind) => [column, sql`(${arrayLike(column, [operand], bind)})[1]`],
  isAnyOf (column, operands, bind) {
    const values = arrayLike(column, operands, bind)
    // Only under `=` does an index that begins with this column still give the order.
    return operands.length === 1 ? sql`${column} = (${values})[1]` : sql`${column} = any(${values})`
  },
  // A nondeterministic collation refuses any pattern.
  contains (column, operand, bind) {
    const pattern = bind(regExpSourceOf(String(operand.value)), operand)
    return sql`cast(${column} as text) collate "default" ~ ${pattern}`
  },
  refusedParameter (thrown) {
    // Drizzle wraps the driver's error. These classes are bad data, checks, syntax and limits.
    const { code, where } = Object(asThrown(thrown).cause ?? thrown)
    const number = /^(?:2[23]|42|54)/.test(String(code)) && WHILE_BINDING.exec(String(where))?.[1]
    return number ? Number(number) - 1 : undefined
  }
}

/**
 * A driver converts a parameter by its type, and postgres.js cuts a timestamp's microseconds. The text
 * of an array passes untouched. `coalesce` gives it the column's type, and is gone from the plan.
 */
function arrayLike (column: Fragment, operands: Stored[], bind: Bind): Fragment {
  return sql`coalesce(${bind(`{${operands.map(elementText).join()}}`, operands[0]!)}, array[${column}])`
}

function elementText ({ value, invalid }: Stored): string {
  const text = types.isUint8Array(value) ? `\\x${Buffer.from(value).toString('hex')}` : String(value)
  if (text.includes('\0')) throw invalid()
  return `"${text.replace(/["\\]/g, '\\$&')}"`
}

export const sqlite: Dialect = {
  // A value has a type of its own. `quote` ends a text at a NUL, and `||` drops the mark of JSON.
  positionOf: column => sql`'=' || case when ${column} is null then null when typeof(${column}) = 'text'
    then json_quote(${column} || '') else quote(${column}) end`,
  sides (column, operand, bind) {
    const value = operand.kind === 'position' ? fromPosition(operand) : operand.value
    // Timestamps are text in several forms, which do not compare as text.
    if (operand.kind === 'timestamp') {
      return [sql`julianday(${column})`, sql`julianday(${bind(value, operand)})`]
    }
    if (!isNumeral(operand)) return [column, inSqlite(value, operand, bind)]
    const [text, number] = [bind(value, operand), sql`${bind(value, operand)} + 0`]
    return [column, sql`case typeof(${column}) when 'text' then ${text} else ${number} end`]
  },
  isAnyOf (column, operands, bind) {
    // Both forms of a numeral, since an index cannot start from a `case`.
    const values = operands.flatMap(operand => isNumeral(operand)
      ? [bind(operand.value, operand), sql`${bind(operand.value, operand)} + 0`]
      : [this.sides(column, operand, bind)[1]])
    return sql`${this.sides(column, operands[0]!, bind)[0]} in (${join(values)})`
  },
  contains (column, operand, bind) {
    const characters = caseVariantsOf(String(operand.value))
      .map(variants =>
        variants.length > 1 || '*?['.includes(variants[0]!) ? `[${variants.join('')}]` : variants[0])
    return sql`${column} glob ${bind(`*${characters.join('')}*`, operand)}`
  }
}

/** A number that is sent as text. SQLite converts text for a column, but not for a `sum()`. */
function isNumeral ({ kind, value }: Stored): boolean {
  if (kind !== 'value' || typeof value !== 'string') return false
  return /^(?:0|-?[1-9]\d{0,18})$/.test(value) || (/^-?\d+\.\d+$/.test(value) &&
    String(+value) === value)
}

/** A driver may refuse a boolean or a bigint, and bind any number as a real one. */
function inSqlite (value: Stored['value'], operand: Stored, bind: Bind): Fragment {
  const isInteger = ['boolean', 'bigint'].includes(typeof value) || Number.isSafeInteger(value)
  return isInteger ? sql`(${bind(String(BigInt(value as number)), operand)} + 0)` : bind(value, operand)
}

function fromPosition ({ value, invalid }: Stored): Stored['value'] {
  const text = String(value)
  if (/^-?\d+$/.test(text)) return BigInt(text)
  if (/^X'(?:[\dA-F]{2})*'$/.test(text)) return Buffer.from(text.slice(2, -1), 'hex')
  // An older SQLite writes an infinity as `Inf`.
  if (/^-?Inf$/.test(text)) return Number(`${text}inity`)
  if (NUMERAL.test(text) && !Number.isNaN(Number(text))) return Number(text)
  try {
    if (text.startsWith('"')) return JSON.parse(text)
  } catch {}
  throw invalid()
}

export function unsupported (owner: string, dialect: string): Error {
  return new CannotPage(`${owner} takes a query for Postgres or SQLite, and this one is for ${dialect}`)
}
