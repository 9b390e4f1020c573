import type { FastifyReply } from 'fastify'
import type { CursorSource, PageSource, Paging } from '../../types/pagination.js'
import { aFunction, checkOptions } from '../options/check.js'
import { CursorPager } from './cursor-page.js'
import { cursorCodec, encodeCursor } from './cursor.js'
import { lastPage, setCursorHeaders, setPageHeaders } from './headers.js'
import type { AnyCursorPaging } from './headers.js'
import type { Limits } from './limits.js'
import { rememberPaging } from './made.js'
import { loadPage } from './page.js'
import { readCursorQuery, readPageQuery } from './query.js'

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
  rememberPaging(reply.request, 'paginate', paging)
  return rows
}

export async function paginateByCursor (
  reply: FastifyReply, source: CursorSource<object, object>, limits: Limits
): Promise<object[]> {
  checkOptions('reply.paginateByCursor', source, SOURCE_RULES)
  const codec = cursorCodec(source.by)
  const goesBack = source.loadBefore !== undefined
  const { perPage, cursor } = readCursorQuery(reply.request, limits, codec, goesBack)
  const { rows, next, prev } = await new CursorPager(source, codec, perPage).load(cursor)
  const paging: AnyCursorPaging = { per_page: perPage, next_cursor: next ? encodeCursor(next) : null }
  if (goesBack) paging.prev_cursor = prev ? encodeCursor(prev) : null
  setCursorHeaders(reply, paging)
  rememberPaging(reply.request, 'paginateByCursor', paging)
  return rows
}
