import { isObject } from '../options/check.js'

// The stored formats. Later releases must go on reading them, under the same keys.

export interface Entry {
  /** 2 if it has `tokens`, so that a release which knows no tags takes it for a miss. */
  format: 1 | 2
  statusCode: number
  /** Those that `load` set, such as the paging headers. */
  headers: Record<string, string>
  /** The data as serialized, without its envelope. */
  data: string
  /** What the record of each of its tags held when its load began, in the order of the tags. */
  tokens?: string[]
}

export function entryKey (id: string): string {
  return `fastify-jsend:${id}`
}

export function tagKey (tagId: string): string {
  return `fastify-jsend:tag:${tagId}`
}

export function withTokens (entry: Entry, tokens: string[]): Entry {
  return tokens.length === 0 ? entry : { ...entry, format: 2, tokens }
}

/** Anything else that a store holds, a later format or an invalidated entry included, is a miss. */
export function isCurrent (value: unknown, tokens: unknown[]): value is Entry {
  const { format, statusCode, headers, data, tokens: stored } = Object(value)
  const isUpToDate = tokens.length === 0
    ? format === 1
    : format === 2 && tokens.every((token, at) => typeof token === 'string' && token === stored?.[at])
  return isUpToDate && Number.isInteger(statusCode) && statusCode >= 200 && statusCode < 300 &&
    isObject(headers) && typeof data === 'string' && data !== ''
}
