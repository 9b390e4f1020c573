// The headers of a cached answer: which are stored, and how a hit gets them back.
import type { FastifyReply } from 'fastify'
import { routeOf } from '../context/route.js'
import { kBaseUrl } from '../core/symbols.js'
import { exposeToBrowsers, extendVary } from '../http/negotiation.js'
import { searchParamsOf } from '../http/semantics.js'
import { addLinks, formatLinks, linksOf, type Links } from '../pagination/links.js'
import { parametersOf } from '../pagination/style.js'
import type { Entry } from './entry.js'

type Headers = Entry['headers']

// These belong to one client or one body.
const NEVER_STORED = /^(?:set-cookie|content-(?:type|length|encoding))$/
const EXPOSED = 'access-control-expose-headers'
const PAGE_LINK = /^<([^>]*)>; rel="(first|prev|next|last)"$/

/** Gives a function that tells which headers have been set since now, in the form that is stored. */
export function watchHeaders (reply: FastifyReply): () => Headers {
  const before = reply.getHeaders()
  const linksBefore = linksOf(reply)
  return () => {
    const added: Headers = Object.fromEntries(Object.entries(reply.getHeaders())
      .filter(([name, value]) => value !== before[name] && !NEVER_STORED.test(name))
      .map(([name, value]) => [name, String(value)]))
    const links = linksOf(reply)
    if (links === undefined) return added

    // The links that are sent hold this request's whole query, which may have a secret in it.
    const earlier = splitLinks(before.link)
    const sent = splitLinks(added.link)
    const own = sent.filter(link => !earlier.includes(link))
    const paging = storedLinks(reply, links)
    if (links !== linksBefore) return withLinks(added, [...own.filter(isOtherLink), ...paging])
    // The handler paged before `load`, which has left its links alone, added to them or replaced them.
    return own.length === sent.length ? added : withLinks(added, [...own, ...paging])
  }
}

/** A page's links as they are stored: with no path, and no parameters but those of paging. */
function storedLinks ({ request }: FastifyReply, links: Links): string[] {
  const parameters = parametersOf(routeOf(request))
  const sizes = [...searchParamsOf(request.url)]
    .filter(([name]) => parameters.includes(name) && name !== 'page' && name !== 'cursor')
  return formatLinks('', String(new URLSearchParams(sizes)), links)
}

function withLinks (headers: Headers, links: string[]): Headers {
  return { ...headers, link: links.join(', ') }
}

/** Sets an entry's headers. Lists add to the request's own, and links lead from its URL. */
export function replayHeaders (reply: FastifyReply, headers: Headers): void {
  const { vary, [EXPOSED]: exposed, ...rest } = headers
  if (vary !== undefined) extendVary(reply, vary)
  if (exposed !== undefined) exposeToBrowsers(reply, exposed.split(/\s*,\s*/))
  const links = pageLinksIn(reply, headers)
  const { link, ...plain } = rest
  const stored = splitLinks(link)
  const isPagedAlready = linksOf(reply) !== undefined && stored.some(isStoredLink)
  if (links === undefined && !isPagedAlready) {
    reply.headers(rest)
    return
  }
  const kept = stored.filter(one => links === undefined ? !isStoredLink(one) : isOtherLink(one))
  const all = new Set([...splitLinks(reply.getHeader('link')), ...kept])
  reply.headers(all.size > 0 ? withLinks(plain, [...all]) : plain)
  if (links !== undefined) addLinks(reply, links)
}

/** Whether an entry is a page, and of other paging parameters than the request's. */
export function isOtherPage (reply: FastifyReply, headers: Headers): boolean {
  const [first] = pageLinkParts(reply, headers)
  if (first === undefined) return false
  const requested = searchParamsOf(reply.request.url)
  const stored = searchParamsOf(first[1]!)
  stored.set('page', headers['x-page'] ?? '1')
  const valueIn = (search: URLSearchParams, name: string): string =>
    search.getAll(name).join() || (name === 'page' ? '1' : '')
  return parametersOf(routeOf(reply.request))
    .some(name => valueIn(requested, name) !== valueIn(stored, name))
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

function isOtherLink (link: string): boolean {
  return !PAGE_LINK.test(link)
}

function isStoredLink (link: string): boolean {
  return /^<[?>]/.test(link) && PAGE_LINK.test(link)
}

function splitLinks (header: unknown): string[] {
  return header === undefined ? [] : String(header).split(/,\s*(?=<)/)
}
