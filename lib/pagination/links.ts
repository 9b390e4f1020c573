// The Link header of a page, and what the decorators leave for `pageOf` and the cache.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PaginationOptions } from '../../types/pagination.js'
import { kBaseUrl, kLinks, kPaging } from '../core/symbols.js'
import { invalidArgument } from '../envelope/values.js'
import { searchParamsOf } from '../http/semantics.js'
import type { PagingStyle, PresentOptions } from '../present/presentable.js'

// Clients and proxies refuse larger headers, and the links are only a convenience.
const LONGEST_LINK_HEADER = 8000
const LONGEST_WITH_CURSORS = 12_000

// What would end a link or a header, or what a browser would read as a fragment or a slash.
const UNSAFE = /[^!-~]|["#<>\\]/gu

/** By relation, the `page` or the `cursor` that a link leads to. A blank one is left out of it. */
export interface Links {
  parameter: 'page' | 'cursor'
  targets: Record<string, string>
}

type PagedReply = FastifyReply & { [kBaseUrl]?: PaginationOptions['baseUrl'], [kLinks]?: Links }

/** Adds RFC 8288 links to the request's own URL. Without `baseUrl` they are relative. */
export function addLinks (reply: PagedReply, links: Links): void {
  reply[kLinks] = links
  const url = reply.request.originalUrl.replace(UNSAFE, encodeURIComponent)
  const [, target, query] = /^([^?]*)\??(.*)$/.exec(url)!
  // A link that began with a host, or with two slashes, would lead off this server.
  const path = target!.replace(/^(?:[a-z]+:\/\/[^/]*)?\/*/i, '/')
  const own = formatLinks(baseUrlOf(reply) + path, query!, links)
  const header = [reply.getHeader('link') ?? [], own].flat().join(', ')
  const room = LONGEST_WITH_CURSORS - Object.values(links.targets).join('').length
  if (header.length <= Math.min(LONGEST_LINK_HEADER, room)) reply.header('link', header)
}

/** Other parameters keep their text, since an app's parser may tell `,` from `%2C`. */
export function formatLinks (path: string, query: string, { parameter, targets }: Links): string[] {
  const pairs = query.split('&').filter(pair => pair !== '')
  const isOwn = (pair: string): boolean => searchParamsOf(`?${pair}`).has(parameter)
  const others = pairs.filter(pair => !isOwn(pair))
  const place = others.length === pairs.length ? pairs.length : pairs.findIndex(isOwn)
  return Object.entries(targets).map(([relation, target]) => {
    const pair = `${parameter}=${encodeURIComponent(target)}`
    const search = (target === '' ? others : others.toSpliced(place, 0, pair)).join('&')
    return `<${path}${search && `?${search}`}>; rel="${relation}"`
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

/** What a decorator leaves on the request, for the page that presents its rows. */
export interface LoadedPage extends Pick<PagingStyle, 'decorator' | 'list'> {
  paging: object
  /** Throws if the options hide a field by which the rows were sorted or filtered. */
  confirm?: ((options: PresentOptions, rows: unknown[]) => void) | undefined
}

type PagedRequest = FastifyRequest & { [kPaging]?: LoadedPage }

export function rememberPage (request: PagedRequest, page: LoadedPage): void {
  request[kPaging] = page
}

export function loadedPageOf (request: PagedRequest | undefined): LoadedPage | undefined {
  return request?.[kPaging]
}
