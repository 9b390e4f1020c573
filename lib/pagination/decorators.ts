// `reply.paginate` and `reply.paginateByCursor`: they load a page's rows, and set its headers.
import type { FastifyReply } from 'fastify'
import type { ListSource } from '../../types/list.js'
import type { CursorPaging, CursorSource, PageSource, Paging } from '../../types/pagination.js'
import { logOnce, routeOf } from '../context/route.js'
import { aFunction, checkOptions } from '../core/check-options.js'
import { CannotPage } from '../core/error-codes.js'
import { DATE_AS_KEY } from '../core/warnings.js'
import { invalidArgument } from '../envelope/values.js'
import { exposeToBrowsers } from '../http/negotiation.js'
import { CursorPager, type CursorLoaders } from './cursor-page.js'
import { cursorCodec, encodeCursor, type CursorCodec } from './cursor.js'
import type { Limits } from './limits.js'
import { addLinks, rememberPage, type Links, type LoadedPage } from './links.js'
import { fromArray } from './list/array.js'
import { ListCursors, type Entry } from './list/cursor.js'
import type { List } from './list/list.js'
import { byCursor, byOffset, isListSource } from './list/load.js'
import { readListRequest } from './list/request.js'
import { readCursorQuery, readPageQuery, type PageRequest } from './query.js'
import { presentedStyle } from './style.js'

const DECLARED_SOURCES = 'an array, or a source such as fromDrizzle(db, query) or fromKysely(query)'

const SOURCE_RULES = {
  by: { expected: 'a schema', test: (value: unknown) => Object(value) === value, required: true },
  load: { ...aFunction, required: true },
  loadBefore: aFunction
}

type Declared = Pick<LoadedPage, 'list' | 'confirm'>

export async function paginate<Row> (
  reply: FastifyReply, source: PageSource<Row> | ListSource<Row>, limits: Limits
): Promise<Row[]> {
  const style = presentedStyle(routeOf(reply.request))
  const list = style?.list as List | undefined
  if (list === undefined) {
    if (!isListSource(source)) return pageByNumber(reply, source as PageSource<Row>, limits)
    if (style?.decorator === 'paginateByCursor') throw new CannotPage('give cursorPageOf a `sort`')
    return pageByNumber(reply, byOffset(source as ListSource<Row>, { where: [], order: [] }), limits)
  }
  if (!Array.isArray(source) && !isListSource(source)) {
    throw invalidArgument('The source of a page with `sort` or `filter`', DECLARED_SOURCES, source)
  }

  const asked = readListRequest(reply.request, list)
  const rows = Array.isArray(source) ? fromArray<Row>(source, asked.fields) : source as ListSource<Row>
  const declared = { list, confirm: asked.confirm }
  if (!list.usesCursors) return pageByNumber(reply, byOffset(rows, asked), limits, declared)

  const cursors = new ListCursors(list.declaration, asked)
  const { load, loadBefore } = byCursor(rows, asked, cursors)
  const loaders = style!.previous ? { load, loadBefore } : { load }
  const entries = await pageByCursor(reply, loaders, cursors, limits, declared)
  return (entries as Array<Entry<Row>>).map(({ row }) => row)
}

async function pageByNumber<Row> (
  reply: FastifyReply, source: PageSource<Row>, limits: Limits, declared?: Declared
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
  rememberPage(reply.request, { decorator: 'paginate', paging, ...declared })
  return rows
}

export async function paginateByCursor (
  reply: FastifyReply, source: CursorSource<object, object>, limits: Limits
): Promise<object[]> {
  checkOptions('reply.paginateByCursor', source, SOURCE_RULES)
  const codec = cursorCodec(source.by)
  const rows = await pageByCursor(reply, source, codec, limits)
  for (const name of codec.datesIn(rows.at(-1))) {
    const message = `The cursor's column '${name}' is a Date, so rows may be skipped or repeated`
    const advice = `${DATE_AS_KEY}, or give a day the format 'date'`
    logOnce(reply.request, 'FST_JSEND_DATE_AS_KEY', `${message}. ${advice}`)
  }
  return rows
}

async function pageByCursor (
  reply: FastifyReply, loaders: CursorLoaders, codec: Omit<CursorCodec, 'datesIn'>, limits: Limits,
  declared?: Declared
): Promise<object[]> {
  const allowsBackward = loaders.loadBefore !== undefined
  const { perPage, cursor } = readCursorQuery(reply.request, limits, codec, allowsBackward)
  const pager = new CursorPager(loaders, codec, perPage, declared ? 'unique' : 'by')
  const { rows, next, prev } = await pager.load(cursor)
  const paging: AnyCursorPaging = { per_page: perPage, next_cursor: next ? encodeCursor(next) : null }
  if (allowsBackward) paging.prev_cursor = prev ? encodeCursor(prev) : null
  setCursorHeaders(reply, paging)
  rememberPage(reply.request, { decorator: 'paginateByCursor', paging, ...declared })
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
