import type { FastifyReply } from 'fastify'
import type { PaginationOptions } from '../../types/pagination.js'
import { invalidArgument } from '../envelope/values.js'
import { searchParamsOf } from '../http/semantics.js'

// Clients and proxies refuse larger headers, and the links are only a convenience.
const LONGEST_LINK_HEADER = 8000

/** On the replies of the plugin's scope. */
export const kBaseUrl = Symbol.for('fastify-jsend.baseUrl')
const kLinks = Symbol.for('fastify-jsend.links')

/** By relation, the `page` or the `cursor` that a link leads to. A blank one is left out of it. */
export interface Links {
  parameter: 'page' | 'cursor'
  targets: Record<string, string>
}

type PagedReply = FastifyReply & { [kBaseUrl]?: PaginationOptions['baseUrl'], [kLinks]?: Links }

/** Adds RFC 8288 links to the request's own URL. Without `baseUrl` they are relative. */
export function addLinks (reply: PagedReply, links: Links): void {
  reply[kLinks] = links
  const url = reply.request.originalUrl
  // A link that began with a host, or with two slashes, would lead off this server.
  const path = url.replace(/\?.*/s, '').replace(/^(?:[a-z]+:\/\/[^/]*)?\/*/i, '/')
    .replace(/[^\w%/.~!$&'()*+=:@-]/gu, encodeURIComponent)
  const own = formatLinks(baseUrlOf(reply) + path, searchParamsOf(url), links)
  const header = [reply.getHeader('link') ?? [], own].flat().join(', ')
  if (header.length <= LONGEST_LINK_HEADER) reply.header('link', header)
}

export function formatLinks (
  path: string, search: URLSearchParams, { parameter, targets }: Links
): string[] {
  return Object.entries(targets).map(([relation, target]) => {
    if (target === '') search.delete(parameter)
    else search.set(parameter, target)
    return `<${path}${String(search) && `?${search}`}>; rel="${relation}"`
  })
}

/** Those that this reply has been given, if it is a page. */
export function linksOf (reply: PagedReply): Links | undefined {
  return reply[kLinks]
}

function baseUrlOf ({ [kBaseUrl]: given = '', request }: PagedReply): string {
  const base = typeof given === 'function' ? given(request) : given
  if (typeof base !== 'string') throw invalidArgument('The result of baseUrl', 'a string', base)
  // It may be made of a request's headers.
  return base.replace(/\/$/, '').replace(/[^\w%/.~!$&'()*+=:@[\]-]/gu, encodeURIComponent)
}
