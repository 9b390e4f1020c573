import type { FastifyReply } from 'fastify'
import { searchParamsOf } from '../http/semantics.js'
import type { Page } from './page.js'
import type { PageRequest } from './query.js'

export function setPageHeaders (
  reply: FastifyReply, { page, perPage, offset }: PageRequest, { total, hasNext }: Page<unknown>
): void {
  // The totals describe the whole collection, but the last page is the last that has rows.
  const last = total === undefined ? undefined : Math.max(1, Math.ceil((total - offset) / perPage))
  const next = hasNext ? page + 1 : undefined
  const prev = page > 1 && page - 1 <= (last ?? page) ? page - 1 : undefined
  const links = linksTo(reply.request.originalUrl, { first: 1, prev, next, last })

  const headers = {
    ...(total === undefined ? {} : { 'X-Total': total, 'X-Total-Pages': Math.ceil(total / perPage) }),
    'X-Page': page,
    'X-Per-Page': perPage,
    'X-Next-Page': next ?? '',
    'X-Prev-Page': prev ?? '',
    'X-Offset': offset,
    Link: [reply.getHeader('link') ?? [], links].flat().join(', ')
  }
  for (const [name, value] of Object.entries(headers)) reply.header(name, String(value))
  exposeToBrowsers(reply, Object.keys(headers))
}

/** RFC 8288 links. They are relative, so nothing rests on the Host header. */
function linksTo (url: string, pages: Record<string, number | undefined>): string[] {
  // A link that began with a host, or with two slashes, would lead off this server.
  const path = url.replace(/\?.*/s, '').replace(/^(?:[a-z]+:\/\/[^/]*)?\/*/i, '/')
    .replace(/[^\w%/.~!$&'()*+=:@-]/gu, encodeURIComponent)
  const search = searchParamsOf(url)
  return Object.entries(pages).filter(([, page]) => page !== undefined).map(([relation, page]) => {
    search.set('page', String(page))
    return `<${path}?${search}>; rel="${relation}"`
  })
}

function exposeToBrowsers (reply: FastifyReply, names: string[]): void {
  const header = 'access-control-expose-headers'
  const exposed = String(reply.getHeader(header) ?? '').match(/[^\s,]+/g) ?? []
  const known = new Set(exposed.map(name => name.toLowerCase()))
  const added = names.filter(name => !known.has(name.toLowerCase()))
  reply.header(header, [...exposed, ...added].join(', '))
}
