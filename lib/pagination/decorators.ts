// `reply.paginate` and `reply.paginateByCursor`: they load a page's rows, and set its headers.
import type { FastifyReply } from 'fastify'
import type { CursorPaging, CursorSource, PageSource, Paging } from '../../types/pagination.js'
import { logOnce } from '../context/route.js'
import { aFunction, checkOptions } from '../core/check-options.js'
import { DATE_AS_KEY } from '../core/warnings.js'
import { invalidArgument } from '../envelope/values.js'
import { exposeToBrowsers } from '../http/negotiation.js'
import { CursorPager } from './cursor-page.js'
import { cursorCodec, encodeCursor } from './cursor.js'
import type { Limits } from './limits.js'
import { addLinks, rememberPage, type Links } from './links.js'
import { readCursorQuery, readPageQuery, type PageRequest } from './query.js'

const SOURCE_RULES = {
  by: { expected: 'a schema', test: (value: unknown) => Object(value) === value, required: true },
  load: { ...aFunction, required: true },
  loadBefore: aFunction
}

export async function paginate<Row> (
  reply: FastifyReply, source: PageSource<Row>, limits: Limits
): Promise<Row[]> {
  const query = readPageQuery(reply.request, limits)
  const { page, perPage, offset } = query
  const { rows, total = null, hasNext } = await loadPage(source, query)
  const hasPrev = page > 1 && page - 1 <= (lastPage(total, perPage, offset) ?? page)
  const paging: Paging = {
    page,
    per_page: perPage,
    total,
    total_pages: total === null ? null : Math.ceil(total / perPage),
    next_page: hasNext ? page + 1 : null,
    prev_page: hasPrev ? page - 1 : null
  }
  setPageHeaders(reply, paging, offset)
  rememberPage(reply.request, { decorator: 'paginate', paging })
  return rows
}

export async function paginateByCursor (
  reply: FastifyReply, source: CursorSource<object, object>, limits: Limits
): Promise<object[]> {
  checkOptions('reply.paginateByCursor', source, SOURCE_RULES)
  const codec = cursorCodec(source.by)
  const allowsBackward = source.loadBefore !== undefined
  const { perPage, cursor } = readCursorQuery(reply.request, limits, codec, allowsBackward)
  const { rows, next, prev } = await new CursorPager(source, codec, perPage).load(cursor)
  for (const name of codec.datesIn(rows.at(-1))) {
    const message = `The cursor's column '${name}' is a Date, so rows may be skipped or repeated`
    const advice = `${DATE_AS_KEY}, or give a day the format 'date'`
    logOnce(reply.request, 'FST_JSEND_DATE_AS_KEY', `${message}. ${advice}`)
  }
  const paging: AnyCursorPaging = { per_page: perPage, next_cursor: next ? encodeCursor(next) : null }
  if (allowsBackward) paging.prev_cursor = prev ? encodeCursor(prev) : null
  setCursorHeaders(reply, paging)
  rememberPage(reply.request, { decorator: 'paginateByCursor', paging })
  return rows
}

interface Page<Row> {
  rows: Row[]
  total: number | undefined
  hasNext: boolean
}

async function loadPage<Row> (source: PageSource<Row>, query: PageRequest): Promise<Page<Row>> {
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

function setPageHeaders (reply: FastifyReply, paging: Paging, offset: number): void {
  const { total, next_page: next, prev_page: prev } = paging
  const pages = Object.entries({ first: 1, prev, next, last: lastPage(total, paging.per_page, offset) })
  const targets = pages.flatMap(([relation, page]) => page === null ? [] : [[relation, String(page)]])
  setHeaders(reply, { parameter: 'page', targets: Object.fromEntries(targets) }, {
    ...(total === null ? {} : { 'X-Total': total, 'X-Total-Pages': paging.total_pages }),
    'X-Page': paging.page,
    'X-Per-Page': paging.per_page,
    'X-Next-Page': next,
    'X-Prev-Page': prev,
    'X-Offset': offset
  })
}

/** It has a `prev_cursor` if the list can go back. */
type AnyCursorPaging = CursorPaging & { prev_cursor?: string | null }

function setCursorHeaders (reply: FastifyReply, paging: AnyCursorPaging): void {
  const { next_cursor: next, prev_cursor: prev } = paging
  const targets = { first: '', ...prev && { prev }, ...next && { next } }
  setHeaders(reply, { parameter: 'cursor', targets }, {
    'X-Per-Page': paging.per_page,
    'X-Next-Cursor': next,
    ...prev !== undefined && { 'X-Prev-Cursor': prev }
  })
}

/** The totals describe the whole collection, but the last page is the last that has rows. */
function lastPage (total: number | null, perPage: number, offset: number): number | null {
  return total === null ? null : Math.max(1, Math.ceil((total - offset) / perPage))
}

function setHeaders (reply: FastifyReply, links: Links, headers: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(headers)) reply.header(name, String(value ?? ''))
  addLinks(reply, links)
  exposeToBrowsers(reply, [...Object.keys(headers), 'Link'])
}
