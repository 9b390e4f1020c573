import type { FastifyReply, FastifyRequest } from 'fastify'
import { hideFromSchema, invalidQuery } from '../options/query.js'
import type { QueryFault } from '../options/query.js'
import { searchParamsOf } from '../http/semantics.js'
import type { Limits } from './limits.js'
import { pagedBy } from './schema.js'
import type { Parameter } from './schema.js'

export interface PageRequest {
  page: number
  perPage: number
  offset: number
}

type Fault = Omit<QueryFault, 'instancePath'>

export const PAGING = ['page', 'per_page', 'offset', 'cursor']

/**
 * Reads paging parameters from the URL itself: a route's schema may have coerced `1.5` to 1,
 * or removed them. Faults are thrown as Fastify's validation errors are, and answered alike.
 */
class Query {
  readonly #search: URLSearchParams
  readonly #validation: QueryFault[] = []

  constructor (url: string) {
    this.#search = searchParamsOf(url)
  }

  /** Repeats are joined, which no parameter allows. */
  text (name: string): string {
    return this.#search.getAll(name).map(value => value.trim()).join()
  }

  integer (name: Parameter, fallback: number, minimum: number, maximum: number): number {
    const text = this.text(name)
    if (text === '') return fallback
    const value = /^[+-]?\d+$/.test(text) ? Number(text) : NaN
    const fault = faultOf(value, minimum, maximum)
    if (fault === undefined) return value
    this.refuse(name, fault)
    return fallback
  }

  refuse (name: string, fault: Fault): void {
    this.#validation.push({ instancePath: `/${name}`, ...fault })
  }

  throwFaults (): void {
    const validation = this.#validation
    if (validation.length === 0) return
    throw invalidQuery('querystring has invalid paging parameters', validation)
  }
}

export function readPageQuery (url: string, limits: Limits): PageRequest {
  const query = new Query(url)
  // The maximums keep the number of rows to skip a safe integer.
  const perPage = query.integer('per_page', limits.perPage, 1, limits.maxPerPage)
  const offset = query.integer('offset', 0, 0, Number.MAX_SAFE_INTEGER - perPage)
  const page = query.integer('page', 1, 1, Math.floor((Number.MAX_SAFE_INTEGER - offset) / perPage))
  query.throwFaults()
  return { page, perPage, offset }
}

export function readCursorQuery (
  url: string, limits: Limits, decode: (cursor: string) => object | undefined
): { perPage: number, cursor: string, after: object | undefined } {
  const query = new Query(url)
  const perPage = query.integer('per_page', limits.perPage, 1, limits.maxPerPage)
  const cursor = query.text('cursor')
  const after = cursor === '' ? undefined : decode(cursor)
  if (cursor !== '' && after === undefined) {
    const message = 'is not a cursor of this list'
    query.refuse('cursor', { keyword: 'format', params: { format: 'cursor' }, message })
  }
  query.throwFaults()
  return { perPage, cursor, after }
}

// In Ajv's shape and words, so that `validationMessage` can translate these too.
function faultOf (value: number, minimum: number, maximum: number): Fault | undefined {
  const beyond = (keyword: string, comparison: string, limit: number): Fault =>
    ({ keyword, params: { comparison, limit }, message: `must be ${comparison} ${limit}` })
  if (Number.isNaN(value)) {
    return { keyword: 'type', params: { type: 'integer' }, message: 'must be integer' }
  }
  if (value < minimum) return beyond('minimum', '>=', minimum)
  return value > maximum ? beyond('maximum', '<=', maximum) : undefined
}

/** A `preValidation` hook, so that a paged route's schema does not refuse what paging allows. */
export function prepareQuery (request: FastifyRequest, _reply: FastifyReply, done: () => void): void {
  const query = request.query as Record<string, unknown> | null
  for (const name of PAGING) {
    const value = query?.[name]
    if (typeof value !== 'string' || !pagedBy(request.routeOptions)) continue
    // A form sends `?page=` for the default.
    if (value.trim() === '' && name !== 'cursor') delete query![name]
    else hideFromSchema(request, name)
  }
  done()
}
