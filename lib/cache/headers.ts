import type { FastifyReply } from 'fastify'
import { exposeToBrowsers, extendVary } from '../http/negotiation.js'
import { searchParamsOf } from '../http/semantics.js'
import { addLinks, formatLinks, kBaseUrl, linksOf } from '../pagination/links.js'
import type { Links } from '../pagination/links.js'
import { PAGING } from '../pagination/query.js'
import type { Entry } from './entry.js'

type Headers = Entry['headers']

// These belong to one client or one body.
const NEVER_STORED = /^(?:set-cookie|content-(?:type|length|encoding)|etag)$/
const EXPOSED = 'access-control-expose-headers'
const PAGE_LINK = /^<([^>]*)>; rel="(first|prev|next|last)"$/

/** Gives a function that tells which headers have been set since now, in the form that is stored. */
export function watchHeaders (reply: FastifyReply): () => Headers {
  const before = reply.getHeaders()
  return () => {
    const added: Headers = Object.fromEntries(Object.entries(reply.getHeaders())
      .filter(([name, value]) => value !== before[name] && !NEVER_STORED.test(name))
      .map(([name, value]) => [name, String(value)]))
    const links = linksOf(reply)
    if (links === undefined) return added

    // The links that are sent hold this request's whole query, which may have a secret in it.
    const earlier = splitLinks(before.link)
    const others = otherLinks(added.link).filter(link => !earlier.includes(link))
    const sizes = new URLSearchParams([...searchParamsOf(reply.request.url)]
      .filter(([name]) => name === 'per_page' || name === 'offset'))
    return { ...added, link: [...others, ...formatLinks('', sizes, links)].join(', ') }
  }
}

/** Sets an entry's headers. Lists add to the request's own, and links lead from its URL. */
export function replayHeaders (reply: FastifyReply, headers: Headers): void {
  const { vary, [EXPOSED]: exposed, ...rest } = headers
  if (vary !== undefined) extendVary(reply, vary)
  if (exposed !== undefined) exposeToBrowsers(reply, exposed.split(/\s*,\s*/))
  const links = pageLinksIn(reply, headers)
  if (links === undefined) {
    reply.headers(rest)
    return
  }
  const { link, ...plain } = rest
  const others = new Set([...splitLinks(reply.getHeader('link')), ...otherLinks(link)])
  reply.headers(others.size > 0 ? { ...plain, link: [...others].join(', ') } : plain)
  addLinks(reply, links)
}

/** Whether an entry is a page, and of other paging parameters than the request's. */
export function isOtherPage (reply: FastifyReply, headers: Headers): boolean {
  const [first] = pageLinkParts(reply, headers)
  if (first === undefined) return false
  const asked = searchParamsOf(reply.request.url)
  const stored = searchParamsOf(first[1]!)
  stored.set('page', headers['x-page'] ?? '1')
  const valueIn = (search: URLSearchParams, name: string): string =>
    search.getAll(name).join() || (name === 'page' ? '1' : '')
  return PAGING.some(name => valueIn(asked, name) !== valueIn(stored, name))
}

function pageLinksIn (reply: FastifyReply, headers: Headers): Links | undefined {
  const parts = pageLinkParts(reply, headers)
  if (parts.length === 0) return undefined
  const parameter = 'x-next-cursor' in headers ? 'cursor' : 'page'
  const targets = parts.map(([, url, relation]) => [relation, searchParamsOf(url!).get(parameter) ?? ''])
  return { parameter, targets: Object.fromEntries(targets) }
}

function pageLinkParts (reply: FastifyReply, headers: Headers): RegExpExecArray[] {
  const isPage = kBaseUrl in reply && 'x-per-page' in headers
  if (!isPage) return []
  return splitLinks(headers.link).map(one => PAGE_LINK.exec(one)).filter(parts => parts !== null)
}

function otherLinks (header: unknown): string[] {
  return splitLinks(header).filter(link => !PAGE_LINK.test(link))
}

function splitLinks (header: unknown): string[] {
  return header === undefined ? [] : String(header).split(/,\s*(?=<)/)
}
