// Reads and checks the paging parameters of a request.
import type { FastifyReply, FastifyRequest } from 'fastify'
import {
  hideFromSchema, invalidQuery, type QueryFault, type QueryParameter
} from '../context/query-parameters.js'
import { routeOf } from '../context/route.js'
import { kSentPaging } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import { searchParamsOf } from '../http/semantics.js'
import type { Cursor, CursorCodec } from './cursor.js'
import type { Limits } from './limits.js'
import {
  isOwnedByPaging, pagingStyleOf, parametersOf, presentedStyle, spell, SPELLINGS
} from './style.js'

export interface PageRequest {
  page: number
  perPage: number
  offset: number
}

type PagingFault = Omit<QueryFault, 'instancePath'>

/** With the paging parameters that had a value before validation. */
type PreparedRequest = FastifyRequest & { [kSentPaging]?: string[] }

const INTEGER = /^[+-]?\d+$/
export const REPEATED: PagingFault =
  { keyword: 'maxItems', params: { limit: 1 }, message: 'must not be repeated' }
export const NOT_A_CURSOR: PagingFault =
  { keyword: 'format', params: { format: 'cursor' }, message: 'is not a cursor of this list' }

/**
 * Reads paging parameters from the URL itself: a route's schema may have coerced `1.5` to 1,
 * or removed them. Faults are thrown as Fastify's validation errors are, and answered alike.
 */
class Query {
  readonly #search: URLSearchParams
  readonly #validation: QueryFault[] = []

  constructor (private readonly request: PreparedRequest) {
    this.#search = searchParamsOf(request.url)
  }

  text (name: string): string {
    const [value = '', ...repeats] = this.#search.getAll(name)
    if (repeats.length === 0) return value.trim()
    this.refuse(name, REPEATED)
    return ''
  }

  integer (parameter: QueryParameter, fallback: number, minimum: number, maximum: number): number {
    const name = spell(parameter, presentedStyle(routeOf(this.request))?.names)
    const text = this.text(name)
    if (text === '') return Math.min(this.#defaultOf(name, minimum) ?? fallback, maximum)
    const value = INTEGER.test(text) ? Number(text) : NaN
    const fault = integerFault(value, minimum, maximum)
    if (fault === undefined) return value
    this.refuse(name, fault)
    return fallback
  }

  /** What the route's validator, of whichever library, has filled in for a missing parameter. */
  #defaultOf (name: string, minimum: number): number | undefined {
    const { query, [kSentPaging]: sent } = this.request
    // A value sent as `#page=2` or `page[]=2` is no default: the cache key would not include it.
    if (sent?.includes(name)) return undefined
    const text = hasKey(query, name) ? String(query[name]) : ''
    return INTEGER.test(text) && Number(text) >= minimum ? Number(text) : undefined
  }

  refuse (name: string, fault: PagingFault): void {
    this.#validation.push({ instancePath: `/${name}`, ...fault })
  }

  throwFaults (): void {
    const validation = this.#validation
    if (validation.length === 0) return
    throw invalidQuery('querystring has invalid paging parameters', validation)
  }
}

export function readPageQuery (request: FastifyRequest, limits: Limits): PageRequest {
  const query = new Query(request)
  // The maximums keep the number of rows to skip a safe integer.
  const perPage = query.integer('per_page', limits.perPage, 1, limits.maxPerPage)
  const offset = query.integer('offset', 0, 0, Number.MAX_SAFE_INTEGER - perPage)
  const page = query.integer('page', 1, 1, Math.floor((Number.MAX_SAFE_INTEGER - offset) / perPage))
  query.throwFaults()
  return { page, perPage, offset }
}

export function readCursorQuery (
  request: FastifyRequest, limits: Limits, codec: Pick<CursorCodec, 'decode'>, allowsBackward: boolean
): { perPage: number, cursor: Cursor | undefined } {
  const query = new Query(request)
  const perPage = query.integer('per_page', limits.perPage, 1, limits.maxPerPage)
  const text = query.text('cursor')
  const cursor = text === '' ? undefined : codec.decode(text)
  if (cursor === undefined) {
    if (text !== '') query.refuse('cursor', NOT_A_CURSOR)
  } else if (cursor.side !== 'after' && !allowsBackward) {
    const message = 'is for a list that goes backward, and this one goes only forward'
    query.refuse('cursor', { ...NOT_A_CURSOR, message })
  }
  query.throwFaults()
  return { perPage, cursor }
}

// In Ajv's shape and words, so that `validationMessage` can translate these too.
function integerFault (value: number, minimum: number, maximum: number): PagingFault | undefined {
  const beyond = (keyword: string, comparison: string, limit: number): PagingFault =>
    ({ keyword, params: { comparison, limit }, message: `must be ${comparison} ${limit}` })
  if (Number.isNaN(value)) {
    return { keyword: 'type', params: { type: 'integer' }, message: 'must be integer' }
  }
  if (value < minimum) return beyond('minimum', '>=', minimum)
  return value > maximum ? beyond('maximum', '<=', maximum) : undefined
}

/** A `preValidation` hook, so that a paged route's schema does not refuse what paging allows. */
export function prepareQuery (request: PreparedRequest, _reply: FastifyReply, done: () => void): void {
  const query = request.query as Record<string, unknown> | null
  for (const [name, parameter] of SPELLINGS) {
    const given = query?.[name]
    if (given === undefined) continue
    if (!isBlank(given)) (request[kSentPaging] ??= []).push(name)
    const route = routeOf(request)
    if (pagingStyleOf(route) === undefined || !parametersOf(route).includes(name)) continue
    const isRepeated = searchParamsOf(request.url).getAll(name).length > 1
    // Keep one value, so that `reply.paginate` reports the repeat, and not the schema a wrong type.
    if (isRepeated && isOwnedByPaging(route, name)) query![name] = [given].flat()[0]
    // A form sends `?page=` for the default.
    if (isBlank(query![name]) && name !== 'cursor') delete query![name]
    else if (typeof given === 'string' || isRepeated) hideFromSchema(request, parameter, name)
  }
  const list = request.url.includes('?') ? presentedStyle(routeOf(request))?.list : undefined
  // Filters have no entry of their own among the plugins' parameters.
  for (const name of list?.namesIn(request) ?? []) hideFromSchema(request, 'sort', name)
  done()
}

function isBlank (value: unknown): boolean {
  return typeof value === 'string' && value.trim() === ''
}
