// An array as the source of a list. Its values are compared as their fields' schemas say.
import { types } from 'node:util'
import type {
  ListCondition, ListOperand, ListQuery, ListSource, ValueType
} from '../../../types/list.js'
import { dayText, toDateTime } from '../../schema/filter/dates.js'
import { NUMERAL } from '../../schema/filter/scalars.js'
import type { ListField } from './fields.js'
import { regExpSourceOf } from './letter-case.js'

type Comparable = string | number | bigint
type Test = (row: unknown) => boolean

export function fromArray<Row> (rows: readonly Row[], fields: ListField[]): ListSource<Row> {
  const matching = (conditions: ListCondition[]): Row[] =>
    rows.filter(passes({ kind: 'and', conditions }, fields))
  return {
    async fetchRows ({ where, orderBy, limit, offset, positionKeys }) {
      const readers = orderBy.map(({ key }) => readerOf(key, fields))
      const positions = positionKeys.map(({ key }) => readerOf(key, fields))
      return matching(where).map(row => ({ row, values: readers.map(read => read(row)) }))
        .sort((a, b) => compareRows(a.values, b.values, orderBy))
        .slice(offset, offset + limit)
        .map(({ row }) => ({ row, position: positions.map(read => positionOf(read(row))) }))
    },
    countRows: async where => matching(where).length
  }
}

export function passes (condition: ListCondition, fields: ListField[]): Test {
  switch (condition.kind) {
    case 'and': case 'or': {
      const tests = condition.conditions.map(inner => passes(inner, fields))
      return row => tests[condition.kind === 'and' ? 'every' : 'some'](test => test(row))
    }
    case 'null': {
      const read = readerOf(condition.key, fields)
      return row => (read(row) === null) === condition.isNull
    }
    case 'in': {
      const read = readerOf(condition.key, fields)
      const wanted = condition.operands.map(it => comparingTo(valueOf(it, condition.key, fields)))
      return row => {
        const value = read(row)
        return value !== null && wanted.some(orderOf => orderOf(value) === 0)
      }
    }
    case 'contains': {
      const read = readerOf(condition.key, fields)
      const pattern = new RegExp(regExpSourceOf(String(condition.operand.value)))
      return row => pattern.test(String(read(row) ?? ''))
    }
    case 'compare': {
      const { keys, operator, operands } = condition
      const readers = keys.map(key => readerOf(key, fields))
      const bounds = operands.map((it, index) => comparingTo(valueOf(it, keys[index]!, fields)))
      return row => {
        for (const [index, read] of readers.entries()) {
          const value = read(row)
          if (value === null) return false
          const order = bounds[index]!(value)
          if (order !== 0) return operator.startsWith(order > 0 ? '>' : '<')
        }
        return operator.endsWith('=')
      }
    }
  }
}

function compareRows (
  a: Array<Comparable | null>, b: Array<Comparable | null>, orderBy: ListQuery['orderBy']
): number {
  for (let index = 0; index < orderBy.length; index++) {
    const { direction, nulls } = orderBy[index]!
    const [first, second] = [a[index]!, b[index]!]
    const order = first === null || second === null
      ? (Number(first === null) - Number(second === null)) * (nulls === 'first' ? -1 : 1)
      : compare(first, second) * (direction === 'asc' ? 1 : -1)
    if (order !== 0) return order
  }
  return 0
}

/** Text is compared by its code units. Beside a number it is one too, or else follows it. */
function compare (a: Comparable, b: Comparable): number {
  if (typeof a === 'string' && typeof b !== 'string') {
    return NUMERAL.test(a) ? compare(numberOf(a), b) : 1
  }
  if (typeof b === 'string' && typeof a !== 'string') return -compare(b, a)
  return a < b ? -1 : a > b ? 1 : 0
}

/** A client's text may be long, so it is read as a number once, and not for each row. */
function comparingTo (bound: Comparable): (value: Comparable) => number {
  const numeric = typeof bound === 'string' && NUMERAL.test(bound) ? numberOf(bound) : bound
  return value => {
    if (typeof value === 'string') return compare(value, bound)
    return typeof numeric === 'string' ? -1 : compare(value, numeric)
  }
}

function kindOf (key: string, fields: ListField[]): ValueType | undefined {
  return fields.find(field => field.key === key)?.kind
}

function readerOf (key: string, fields: ListField[]): (row: unknown) => Comparable | null {
  const kind = kindOf(key, fields)
  return row => comparableOf(Object(row)[key], kind)
}

function comparableOf (value: unknown, kind: ValueType | undefined): Comparable | null {
  if (value == null || Number.isNaN(value)) return null
  if (typeof value === 'boolean') return Number(value)
  if (typeof value === 'number' || typeof value === 'bigint') return value
  if (typeof value === 'string') {
    if ((kind === 'number' || kind === 'integer') && NUMERAL.test(value)) {
      return comparableOf(numberOf(value), kind)
    }
    if (kind !== 'timestamp') return value
    // In UTC and with no trailing zeros, instants are in the order of their texts.
    const instant = toDateTime(value, true) ?? toDateTime(`${value}Z`, true)
    return instant?.replace(/(?:\.0+|(\.\d*[1-9])0*)?Z$/, '$1') ?? value
  }
  if (types.isDate(value)) {
    return comparableOf(kind === 'day' && value.toJSON() ? dayText(value) : value.toJSON(), kind)
  }
  if (types.isUint8Array(value)) return Buffer.from(value).toString('hex')
  const json = Object(value).toJSON?.()
  return comparableOf(typeof json === 'string' ? json : String(value), kind)
}

function numberOf (numeral: string): number | bigint {
  return /^-?\d+$/.test(numeral) ? BigInt(numeral) : Number(numeral)
}

function positionOf (value: Comparable | null): string | null {
  if (value === null) return null
  // The shortest text of a large double is not its exact value.
  return typeof value === 'string'
    ? `'${value}`
    : String(Number.isInteger(value) ? BigInt(value) : value)
}

function valueOf (operand: ListOperand, key: string, fields: ListField[]): Comparable {
  const { kind, value } = operand
  if (kind === 'position' && value.startsWith("'")) return value.slice(1)
  const comparable = comparableOf(value, kind === 'position' ? 'number' : kindOf(key, fields))
  if (comparable === null || (kind === 'position' && comparable === value)) throw operand.invalid()
  return comparable
}
