import type { PageSource } from '../../types/pagination.js'
import { invalidArgument } from '../envelope/values.js'
import type { PageRequest } from './query.js'

export interface Page<Row> {
  rows: Row[]
  total: number | undefined
  hasNext: boolean
}

export async function loadPage<Row> (source: PageSource<Row>, query: PageRequest): Promise<Page<Row>> {
  const { page, perPage, offset } = query
  const skipped = (page - 1) * perPage + offset
  const { rows, total } = await loadRows(source, perPage, skipped)

  // Without a total, only a look past a full page tells whether rows remain.
  const hasNext = total === undefined
    ? rows.length === perPage && (await loadRows(source, 1, skipped + perPage)).rows.length > 0
    : skipped + perPage < total
  return { rows, total, hasNext }
}

async function loadRows<Row> (
  source: PageSource<Row>, limit: number, offset: number
): Promise<Omit<Page<Row>, 'hasNext'>> {
  if (Array.isArray(source)) return { rows: source.slice(offset, offset + limit), total: source.length }
  if (typeof source !== 'function') {
    throw invalidArgument('The source of reply.paginate', 'an array or a function', source)
  }

  const { items, total } = Object(await source({ limit, offset }))
  if (!Array.isArray(items)) throw invalidArgument("A page source's `items`", 'an array', items)
  if (total != null && !/^\d+$/.test(String(total))) {
    throw invalidArgument("A page source's `total`", 'a count', total)
  }
  return { rows: items.slice(0, limit), total: total == null ? undefined : Number(total) }
}
