// The options `sort` and `filter` of a page, checked and made plain.
import type { ListOptions } from '../../../types/list.js'
import { anyOf, aString, checkOptions, type OptionRule } from '../../core/check-options.js'
import { InvalidOption } from '../../core/error-codes.js'
import { isObject, show } from '../../core/values.js'

export const COMPARISONS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const

/** What may stand in brackets after a filter's name. A nullable field takes `null` too. */
export const OPERATORS = { equals: [], range: Object.keys(COMPARISONS), contains: ['contains'] }

export type FilterKind = keyof typeof OPERATORS

export interface SortKey {
  key: string
  direction: 'asc' | 'desc'
}

export interface ListDeclaration {
  sortable: string[]
  defaultOrder: SortKey[]
  /** Empty if the page declares no `sort`. */
  unique: string[]
  filters: Record<string, FilterKind>
}

const anObject: OptionRule = { expected: 'an object', test: isObject }
export const LIST_RULES = { sort: anObject, filter: anObject }

const areKeys = (value: unknown): boolean => Array.isArray(value) && value.every(aString.test)
const someKeys: OptionRule = {
  expected: 'a key, or a list of them',
  test: value => areKeys([value].flat()) && [value].flat().length > 0
}
const SORT_RULES = {
  by: { expected: 'a list of keys', test: areKeys },
  default: someKeys,
  unique: { ...someKeys, required: true }
}

/** `undefined` if the page neither sorts nor filters. */
export function declareList (owner: string, { sort, filter }: ListOptions): ListDeclaration | undefined {
  if (sort === undefined && filter === undefined) return undefined
  if (sort !== undefined) checkOptions(`${owner}, sort`, sort, SORT_RULES)
  const filters = Object.entries(filter ?? {}).filter(([, kind]) => kind !== undefined)
  const aKind = anyOf(...Object.keys(OPERATORS))
  for (const [key, kind] of filters) {
    if (!aKind.test(kind)) throw new InvalidOption(`${owner}, filter`, key, aKind.expected, show(kind))
  }
  return {
    sortable: [...new Set(sort?.by)],
    defaultOrder: [sort?.default ?? []].flat().map(sortKeyOf),
    unique: [...new Set([sort?.unique ?? []].flat())],
    filters: Object.fromEntries(filters) as ListDeclaration['filters']
  }
}

export function sortKeyOf (text: string): SortKey {
  return text[0] === '-' ? { key: text.slice(1), direction: 'desc' } : { key: text, direction: 'asc' }
}

/** An order in which no two rows tie. One index serves it in both directions. */
export function totalOrder ({ unique }: ListDeclaration, order: SortKey[]): SortKey[] {
  const direction = order.at(-1)?.direction ?? 'asc'
  const all = [...order, ...unique.map(key => ({ key, direction }))]
    .filter(({ key }, index, keys) => keys.findIndex(other => other.key === key) === index)
  return all.slice(0, all.findLastIndex(({ key }) => unique.includes(key)) + 1)
}
