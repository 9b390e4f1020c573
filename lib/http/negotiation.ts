import type { FastifyReply } from 'fastify'
import { LRUCache } from 'lru-cache'
import Negotiator from 'negotiator'
import vary from 'vary'

// What versions, locales and streams share: reading an Accept-like header, and saying so in Vary.

const REMEMBERED_HEADERS = 500
const LONGEST_REMEMBERED = 256

interface Preferences {
  /** In lower case, best first. */
  accepted: string[]
  /** Those with `q=0`. */
  excluded: Set<string>
}

export function preferencesOf (kind: 'mediaTypes' | 'languages', header: string): Preferences {
  const rank = (value: string): string[] =>
    new Negotiator({ headers: { accept: value, 'accept-language': value } })[kind]()
      .map(choice => choice.toLowerCase())
  const accepted = rank(header)
  // Negotiator drops what has q=0. Without parameters it lists everything.
  const excluded = new Set(header.includes(';') ? rank(header.replace(/;[^,]*/g, '')) : [])
  for (const choice of accepted) excluded.delete(choice)
  return { accepted, excluded }
}

/** Whether an Accept header ranks a media type above the usual one. */
export function prefers (accept: string | undefined, type: string, usual: string): boolean {
  return new Negotiator({ headers: { accept } }).mediaType([usual, type]) === type
}

/** Clients repeat their headers, so recent results are kept: a bounded number, of short ones. */
export function remembering<Result extends {}> (
  read: (header: string) => Result
): (header: string) => Result {
  const results = new LRUCache<string, Result>({ max: REMEMBERED_HEADERS })
  return header => {
    if (header.length > LONGEST_REMEMBERED) return read(header)
    let result = results.get(header)
    if (result === undefined) results.set(header, result = read(header))
    return result
  }
}

export function extendVary (reply: FastifyReply, field: string): void {
  const current = reply.getHeader('vary')
  reply.header('vary', current === undefined ? field : vary.append(String(current), field))
}

/** Lets a page from another origin read these headers. */
export function exposeToBrowsers (reply: FastifyReply, names: string[]): void {
  const header = 'access-control-expose-headers'
  const exposed = String(reply.getHeader(header) ?? '').match(/[^\s,]+/g) ?? []
  const known = new Set(exposed.map(name => name.toLowerCase()))
  const added = names.filter(name => !known.has(name.toLowerCase()))
  reply.header(header, [...exposed, ...added].join(', '))
}
