import { aString } from '../core/check-options.js'
import { isObject } from '../core/values.js'

// The stored formats. Later releases must go on reading them, under the same keys.

export interface Entry {
  /** A release takes a later format for a miss. 2 has `tokens`, and 3 `edition` and `loadedAt` too. */
  format: 1 | 2 | 3
  statusCode: number
  /** Those that `load` set, such as the paging headers. */
  headers: Record<string, string>
  /** The data as serialized, without its envelope. */
  data: string
  /** What the record of each of its tags held when its load began, in the order of the tags. */
  tokens?: string[]
  /** The id of its `CacheVariant`. The name is part of the stored format. */
  edition?: string | undefined
  /** When its load began, in milliseconds since 1970. */
  loadedAt?: number
}

/** Stands in the place of an entry that varies by these headers, which lead to the right one. */
export interface VaryIndex {
  format: 3
  vary: string[]
}

export function entryKey (id: string): string {
  return `fastify-jsend:${id}`
}

export function tagKey (tagId: string): string {
  return `fastify-jsend:tag:${tagId}`
}

/** An entry that has no variant, in the format that earlier releases read too. It loses its age. */
export function inLegacyFormat ({ statusCode, headers, data, tokens }: Entry): Entry {
  return tokens?.length
    ? { format: 2, statusCode, headers, data, tokens }
    : { format: 1, statusCode, headers, data }
}

/** Anything else that a store holds, a later format or an invalidated entry included, is a miss. */
export function isCurrent (value: unknown, tokens: unknown[]): value is Entry {
  if (!isObject(value)) return false
  const { format, statusCode, headers, data, loadedAt } = value
  const isKnown = format === 3 ? Number.isFinite(loadedAt) : format === (tokens.length === 0 ? 1 : 2)
  const stored = Array.isArray(value.tokens) ? value.tokens : []
  const isUpToDate = (format !== 3 || stored.length === tokens.length) &&
    tokens.every((token, at) => typeof token === 'string' && token === stored[at])
  const isSuccess = Number.isInteger(statusCode) && Math.floor(statusCode as number / 100) === 2
  const hasData = typeof data === 'string' && data !== ''
  return isKnown && isUpToDate && isSuccess && isObject(headers) && hasData
}

export function isVaryIndex (value: unknown): value is VaryIndex {
  return isObject(value) && value.format === 3 && Array.isArray(value.vary) &&
    value.vary.every(aString.test)
}

/** Whether its `load` has let it be sent to other requests (RFC 9111, sections 4.1 and 5.2.2.5). */
export function isReusable ({ headers }: Entry): boolean {
  return !/(?:^|,)\s*no-store\s*(?:,|$)/i.test(headers['cache-control'] ?? '') &&
    !String(headers.vary).includes('*')
}
