import type { FastifyReply } from 'fastify'
import type { CursorPaging, CursorSource, PageSource, Paging } from '../../types/pagination.js'
import { invalidArgument } from '../envelope/values.js'
import { aFunction, checkOptions } from '../options/check.js'
import { CannotPage } from '../options/misuse.js'
import { cursorCodec } from './cursor.js'
import { lastPage, setCursorHeaders, setPageHeaders } from './headers.js'
import type { Limits } from './limits.js'
import { loadPage } from './page.js'
import { rememberPaging } from './presenters.js'
import { readCursorQuery, readPageQuery } from './query.js'

const SOURCE_RULES = {
  by: { expected: 'a schema', test: (value: unknown) => Object(value) === value, required: true },
  load: { ...aFunction, required: true }
}

export async function paginate<Row> (
  reply: FastifyReply, source: PageSource<Row>, limits: Limits
): Promise<Row[]> {
  const query = readPageQuery(reply.request.url, limits)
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
  const { perPage, cursor, after } = readCursorQuery(reply.request.url, limits, codec.decode)
  // The one row more tells whether there is a next page.
  const loaded = await source.load({ limit: perPage + 1, after })
  if (!Array.isArray(loaded)) throw invalidArgument('The result of `load`', 'an array', loaded)

  const rows = loaded.slice(0, perPage)
  const paging: CursorPaging = {
    per_page: perPage,
    next_cursor: loaded.length > perPage ? codec.encode(rows.at(-1)) : null
  }
  if (paging.next_cursor === cursor) {
    throw new CannotPage('the page ends where the last one did. Use `after`, and make `by` unique')
  }
  setCursorHeaders(reply, paging)
  rememberPaging(reply.request, 'paginateByCursor', paging)
  return rows
}
