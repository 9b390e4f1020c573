import type { FastifyReply } from 'fastify'
import type { CursorPaging, Paging } from '../../types/pagination.js'
import { exposeToBrowsers } from '../http/negotiation.js'
import { addLinks } from './links.js'
import type { Links } from './links.js'

export function setPageHeaders (reply: FastifyReply, paging: Paging, offset: number): void {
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
export type AnyCursorPaging = CursorPaging & { prev_cursor?: string | null }

export function setCursorHeaders (reply: FastifyReply, paging: AnyCursorPaging): void {
  const { next_cursor: next, prev_cursor: prev } = paging
  const targets = { first: '', ...prev && { prev }, ...next && { next } }
  setHeaders(reply, { parameter: 'cursor', targets }, {
    'X-Per-Page': paging.per_page,
    'X-Next-Cursor': next,
    ...prev !== undefined && { 'X-Prev-Cursor': prev }
  })
}

/** The totals describe the whole collection, but the last page is the last that has rows. */
export function lastPage (total: number | null, perPage: number, offset: number): number | null {
  return total === null ? null : Math.max(1, Math.ceil((total - offset) / perPage))
}

function setHeaders (reply: FastifyReply, links: Links, headers: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(headers)) reply.header(name, String(value ?? ''))
  addLinks(reply, links)
  exposeToBrowsers(reply, [...Object.keys(headers), 'Link'])
}
