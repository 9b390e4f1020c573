import { createHash } from 'node:crypto'
import type { FastifyRequest } from 'fastify'
import type { CallOptions } from '../../types/cache.js'
import { searchParamsOf } from '../http/semantics.js'
import { pagingOf } from '../pagination/links.js'
import { parametersOf, presentedStyle } from '../pagination/style.js'
import { fieldSelectionOf } from '../present/field-tree.js'
import { constraintsOf } from './constraints.js'

/** Where a call's entry may stand. Each id is a digest of everything that it is scoped by. */
export interface CacheKey {
  id: string
  /** For a `key`, which need not name the page: where the entry stands if `load` turns out to page. */
  pageId: string
  /** Whether an entry under `id` may be of another page than the one that is asked for. */
  mayBeOtherPage: boolean
}

export function cacheKeyOf (request: FastifyRequest, { audience, key, etag }: CallOptions): CacheKey {
  const { apiVersion, locale } = request as { apiVersion?: string, locale?: string }
  const method = request.method === 'HEAD' ? 'GET' : request.method
  const { url, params, routeOptions } = request
  const scope = [method, routeOptions.url, params, apiVersion, locale, key, etag]
  const constraints = constraintsOf(request)
  if (constraints !== undefined) scope.push({ constraints })
  const asked = fieldSelectionOf(request)
  if (asked !== undefined) scope.push({ asked })
  // An entry that records no shape must not answer for a page that has other keys.
  const style = presentedStyle(routeOptions)
  if (style?.names !== undefined || style?.previous) scope.push({ style })
  if (audience !== undefined) scope.push({ audience, host: request.host, url })

  const id = digest(scope)
  if (audience !== undefined) return { id, pageId: id, mayBeOtherPage: false }
  const search = searchParamsOf(url)
  const paging = parametersOf(routeOptions).map(name => search.getAll(name).join())
  if (!paging.some(Boolean)) return { id, pageId: id, mayBeOtherPage: true }
  const pageId = digest([...scope, { paging }])
  // If the handler has paged already, the entry is of that page, though its headers do not say so.
  if (pagingOf(request) !== undefined) return { id: pageId, pageId, mayBeOtherPage: false }
  return { id, pageId, mayBeOtherPage: true }
}

export function digest (value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value, bigIntsAsText)).digest('base64url')
}

// A validator may have turned a route parameter into a BigInt, on which `JSON.stringify` throws.
function bigIntsAsText (_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value
}
