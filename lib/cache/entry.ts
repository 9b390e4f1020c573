import { createHash } from 'node:crypto'
import type { FastifyRequest } from 'fastify'
import type { CacheEntryOptions } from '../../types/cache.js'
import { isObject } from '../options/check.js'

// The stored format. Later releases must go on reading it, under the same keys.

export const FORMAT = 1

export interface Entry {
  format: typeof FORMAT
  statusCode: number
  /** Those that `load` set, such as the paging headers. */
  headers: Record<string, string>
  /** The data as serialized, without its envelope. */
  data: string
}

/** A digest of everything that an entry is scoped by. It is also the entity tag. */
export function entryId (request: FastifyRequest, { key, etag }: CacheEntryOptions): string {
  const { apiVersion, locale } = request as { apiVersion?: string, locale?: string }
  const method = request.method === 'HEAD' ? 'GET' : request.method
  const scope = [method, request.routeOptions.url, request.params, apiVersion, locale, key, etag]
  return createHash('sha256').update(JSON.stringify(scope, bigIntsAsText)).digest('base64url')
}

export function storeKey (id: string): string {
  return `fastify-jsend:${id}`
}

/** Anything else that a store holds, a later format included, is a miss. */
export function isEntry (value: unknown): value is Entry {
  const { format, statusCode, headers, data } = Object(value)
  return format === FORMAT && Number.isInteger(statusCode) && statusCode >= 200 && statusCode < 300 &&
    isObject(headers) && typeof data === 'string' && data !== ''
}

// A validator may have turned a parameter into one.
function bigIntsAsText (_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value
}
