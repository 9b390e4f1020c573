// Turns a list's source into the loaders that pages by number and by cursor take.
import type { ListCondition, ListQuery, ListSource } from '../../../types/list.js'
import type { CursorSource, PageSource } from '../../../types/pagination.js'
import { CannotPage } from '../../core/error-codes.js'
import { isObject, show } from '../../core/values.js'
import { invalidArgument } from '../../envelope/values.js'
import type { Entry, ListCursors } from './cursor.js'
import type { ListRequest } from './request.js'
import { nullTest, orderByOf, rangesPast, type Range } from './seek.js'

export function isListSource (source: unknown): source is ListSource<unknown> {
  return isObject(source) && typeof source.fetchRows === 'function'
}

export function byOffset<Row> (
  source: ListSource<Row>, { where, order }: Pick<ListRequest, 'where' | 'order'>
): PageSource<Row> {
  return async ({ limit, offset }) => {
    const query = { where, orderBy: orderByOf(order), limit, offset, positionKeys: [] }
    const items = (await fetchRows(source, query)).map(({ row }) => row)
    const isLast = items.length < limit && (items.length > 0 || offset === 0)
    if (source.countRows === undefined) return { items }
    return { items, total: isLast ? offset + items.length : await source.countRows(where) }
  }
}

export function byCursor (
  source: ListSource<unknown>, { where, order }: ListRequest, cursors: ListCursors
): Required<Omit<CursorSource<object, Entry>, 'by'>> {
  const positionKeys = order.map(({ key, type }) => ({ key, type }))

  async function fetchRange (range: Range, limit: number): Promise<Entry[]> {
    const query = { ...range, where: [...where, ...range.where], limit, offset: 0, positionKeys }
    const entries = await fetchRows(source, query)
    const term = order.find(({ mayBeNull }, index) =>
      !mayBeNull && entries.some(({ position }) => position[index] === null))
    if (term === undefined) return entries
    throw new CannotPage(`a row's ${show(term.key)} is null, so rows would be skipped. ` +
      'Expose a sort key with `nullable: true`. A key of `unique` cannot be null')
  }

  const findRow = async (conditions: ListCondition[]): Promise<Entry | undefined> =>
    (await fetchRange({ where: conditions, orderBy: orderByOf(order) }, 1))[0]

  async function past (
    from: object | undefined, way: 'forward' | 'backward', limit: number
  ): Promise<Entry[]> {
    const position = from && await cursors.operandsOf(from, findRow)
    const entries: Entry[] = []
    for (const range of rangesPast(order, position, way)) {
      if (entries.length < limit) entries.push(...await fetchRange(range, limit - entries.length))
    }
    const isAtEnd = position !== undefined && way === 'forward' && entries.length < limit
    // No comparison finds a null that the entity does not declare. The list must not end as if whole.
    for (const term of isAtEnd ? order.filter(it => !it.mayBeNull && !it.isUnique) : []) {
      await fetchRange({ where: [nullTest(term, true)], orderBy: orderByOf([term]) }, 1)
    }
    return entries
  }

  return {
    load: ({ limit, after }) => past(after as object | undefined, 'forward', limit),
    loadBefore: ({ limit, before }) => past(before as object, 'backward', limit)
  }
}

async function fetchRows<Row> (source: ListSource<Row>, query: ListQuery): Promise<Array<Entry<Row>>> {
  const entries: unknown = await source.fetchRows(query)
  const isEntry = (entry: unknown): boolean => isObject(entry) && 'row' in entry &&
    Array.isArray(entry.position) && entry.position.length === query.positionKeys.length &&
    entry.position.every(value => value === null || typeof value === 'string')
  if (Array.isArray(entries) && entries.every(isEntry)) return entries
  const expected = 'a list of { row, position }, with a text or null for each of `positionKeys`'
  throw invalidArgument("The result of a source's `fetchRows`", expected, entries)
}
