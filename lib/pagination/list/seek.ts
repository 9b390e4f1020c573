// The queries for the rows that follow or precede a position, in forms that an ordinary index serves.
import type { ListCondition, ListOperand, ListQuery } from '../../../types/list.js'
import type { OrderTerm } from './request.js'

export type Position = Array<ListOperand | null>

export type Range = Pick<ListQuery, 'where' | 'orderBy'>

type Way = 'forward' | 'backward'

/**
 * The queries whose rows, one after the other, are those past a position, the nearest first. The first
 * key's values and its nulls are asked for apart: with `or` or `nulls last` a database reads every row.
 */
export function rangesPast (order: OrderTerm[], position: Position | undefined, way: Way): Range[] {
  const terms = way === 'forward' ? order : order.map(reversed)
  const [first, ...rest] = terms as [OrderTerm, ...OrderTerm[]]
  const leading = { ...first, mayBeNull: false }
  const orderBy = orderByOf([leading, ...rest], way)
  const range = (...where: ListCondition[]): Range => ({ where, orderBy })
  const [nulls, values] = [nullTest(first, true), nullTest(first, false)]

  if (position === undefined) return first.mayBeNull ? [range(values), range(nulls)] : [range()]
  if (position[0] === null) {
    const amongNulls = range(nulls, past(rest, position.slice(1), way))
    return way === 'forward' ? [amongNulls] : [amongNulls, range(values)]
  }
  const amongValues = range(past([leading, ...rest], position, way))
  return first.mayBeNull && way === 'forward' ? [amongValues, range(nulls)] : [amongValues]
}

/** Nulls come last in a list, so going backward they come first. */
export function orderByOf (terms: OrderTerm[], way: Way = 'forward'): ListQuery['orderBy'] {
  const nulls = way === 'forward' ? 'last' : 'first'
  return terms.map(({ key, direction, mayBeNull }) => ({ key, direction, ...mayBeNull && { nulls } }))
}

function reversed (term: OrderTerm): OrderTerm {
  return { ...term, direction: term.direction === 'asc' ? 'desc' : 'asc' }
}

/** The last term is unique, so its value is never null. */
function past (terms: OrderTerm[], position: Position, way: Way): ListCondition {
  const first = terms[0]!
  if (position[0] === null) {
    const amongNulls = all(nullTest(first, true), past(terms.slice(1), position.slice(1), way))
    return way === 'forward' ? amongNulls : any(nullTest(first, false), amongNulls)
  }

  // Keys that go the same way are compared as one row, which an index can start from.
  const next = terms.findIndex((term, at) =>
    at > 0 && (term.mayBeNull || term.direction !== first.direction))
  const length = next === -1 ? terms.length : next
  const keys = terms.slice(0, length).map(({ key }) => key)
  const operands = position.slice(0, length) as ListOperand[]
  const operator = first.direction === 'asc' ? '>' : '<'
  const beyond: ListCondition = { kind: 'compare', keys, operator, operands }
  const amongValues = next === -1
    ? beyond
    : all(
      { kind: 'compare', keys, operator: `${operator}=`, operands },
      any(beyond, past(terms.slice(length), position.slice(length), way))
    )
  return first.mayBeNull && way === 'forward' ? any(amongValues, nullTest(first, true)) : amongValues
}

export function nullTest ({ key }: OrderTerm, isNull: boolean): ListCondition {
  return { kind: 'null', key, isNull }
}

function all (...conditions: ListCondition[]): ListCondition {
  return { kind: 'and', conditions }
}

function any (...conditions: ListCondition[]): ListCondition {
  return { kind: 'or', conditions }
}
