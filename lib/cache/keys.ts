// The cache key of a request: its route, its parameters, and the options of `reply.cache`.
import { createHash } from 'node:crypto'
import type { FastifyRequest } from 'fastify'
import type { CallOptions } from '../../types/cache.js'
import type { Purpose } from '../context/query-parameters.js'
import { routeOf } from '../context/route.js'
import { searchParamsOf } from '../http/semantics.js'
import { loadedPageOf } from '../pagination/links.js'
import { parametersOf, presentedStyle } from '../pagination/style.js'
import { fieldSelectionOf, type FieldSelection } from '../present/field-tree.js'
import { constraintsOf } from './constraints.js'

/** Where a call's entry may stand. Each id is a digest of all that the request says of the answer. */
export interface CacheKey {
  id: string
  /** For a `key`, which need not name the page: where the entry stands if `load` turns out to page. */
  pageId: string
  /** Whether an entry under `id` may be of another page than the one that is asked for. */
  mayBeOtherPage: boolean
}

/** Stored keys are digests of `parts`, so its labels and its order must never change. */
export function cacheKeyOf (request: FastifyRequest, { audience, key, etag }: CallOptions): CacheKey {
  const route = routeOf(request)
  const method = request.method === 'HEAD' ? 'GET' : request.method
  const { version, locale, paging, selection, ...further } = parameterValuesOf(request)
  const parts: unknown[] = [method, route.url, request.params, version, locale, key, etag]

  const { decorator, names, previous } = presentedStyle(route) ?? {}
  const labelled = {
    constraints: constraintsOf(request),
    asked: selection && { include: selection.include, fields: selection.fields },
    // An entry of format 1 or 2 has no hash of its route, and must not answer for other paging keys.
    style: names !== undefined || previous ? { way: decorator, names, previous } : undefined,
    ...further
  }
  for (const [label, value] of Object.entries(labelled)) {
    if (value !== undefined) parts.push({ [label]: value })
  }
  if (audience !== undefined) parts.push({ audience, host: request.host, url: request.url })

  const id = digest(parts)
  if (audience !== undefined) return { id, pageId: id, mayBeOtherPage: false }
  if (!paging.some(Boolean)) return { id, pageId: id, mayBeOtherPage: true }
  const pageId = digest([...parts, { paging }])
  // If the handler has paged already, the entry is of that page, though its headers do not say so.
  if (loadedPageOf(request) !== undefined) return { id: pageId, pageId, mayBeOtherPage: false }
  return { id, pageId, mayBeOtherPage: true }
}

interface ParameterValues extends Record<Purpose, unknown> {
  selection: FieldSelection | undefined
  paging: string[]
}

/**
 * What the plugins' own query parameters ask for. A new purpose enters the key under its name, and must
 * be `undefined` where it is not used, or every stored key would change.
 */
function parameterValuesOf (request: FastifyRequest): ParameterValues {
  const { apiVersion, locale } = request as { apiVersion?: string, locale?: string }
  const search = searchParamsOf(request.url)
  return {
    version: apiVersion,
    locale,
    selection: fieldSelectionOf(request),
    paging: parametersOf(routeOf(request)).map(name => search.getAll(name).join()),
    list: presentedStyle(routeOf(request))?.list?.cacheKeyOf(request)
  }
}

export function digest (value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value, bigIntsAsText)).digest('base64url')
}

// A validator may have turned a route parameter into a BigInt, on which `JSON.stringify` throws.
function bigIntsAsText (_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value
}
