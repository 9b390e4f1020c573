import { Type, type TInteger, type TObject, type TOptional } from '@sinclair/typebox'
import type { CursorPageOptions } from '../../types/pagination.js'
import { InvalidOption } from '../core/error-codes.js'
import { kPagedBy, kPageParameter } from '../core/symbols.js'
import type { SchemaNode } from '../schema/node.js'

/** The decorator that pages a route. */
export type PagingDecorator = 'paginate' | 'paginateByCursor'

type Names = CursorPageOptions['names']

/** How a route pages, and how it spells that. */
export interface PagingStyle {
  way: PagingDecorator
  /** `undefined` for the default, snake_case. */
  names?: 'camelCase' | undefined
  previous?: boolean
}

interface Route {
  url?: string | undefined
  schema?: object | undefined
  config?: { present?: unknown, pagination?: unknown } | undefined
}

const BY_OFFSET: PagingStyle = { way: 'paginate' }

/** How a route says that it is paged: by what it presents, `config.pagination` or PageQuery. */
export function pagedBy (route: Route): PagingStyle | undefined {
  return presentedStyle(route) ??
    (route.config?.pagination !== undefined || usesPageQuery(route) ? BY_OFFSET : undefined)
}

export function presentedStyle ({ config }: Route): PagingStyle | undefined {
  return (config?.present as { [kPagedBy]?: PagingStyle } | undefined)?.[kPagedBy]
}

export function spell (name: string, names: Names): string {
  return names === 'camelCase' ? name.replace(/_(.)/g, (_, first: string) => first.toUpperCase()) : name
}

const PARAMETERS = ['page', 'per_page', 'offset', 'cursor']
const CAMEL_CASE_PARAMETERS = PARAMETERS.map(name => spell(name, 'camelCase'))

export const ALL_PARAMETERS = [...new Set([...PARAMETERS, ...CAMEL_CASE_PARAMETERS])]

/** The paging parameters, as a route spells them. Cache keys rest on their order. */
export function parametersOf (route: Route): string[] {
  return presentedStyle(route)?.names === 'camelCase' ? CAMEL_CASE_PARAMETERS : PARAMETERS
}

/** Whether a paging parameter cannot be the app's own. `config.pagination` serves either way. */
export function isSurelyRead (route: Route, name: string): boolean {
  const way = presentedStyle(route)?.way ?? (usesPageQuery(route) ? 'paginate' : undefined)
  if (name === 'cursor') return way === 'paginateByCursor'
  return name === 'page' || name === 'offset' ? way === 'paginate' : true
}

/** Its document would show a `per_page` that the route does not read. */
export function checkSpelling (route: Route): void {
  if (presentedStyle(route)?.names === undefined || !usesPageQuery(route)) return
  const rule = "without PageQuery, since the route's page has names: 'camelCase'"
  throw new InvalidOption(`schema of ${route.url}`, 'querystring', rule, 'PageQuery')
}

function usesPageQuery ({ schema }: Route): boolean {
  const { querystring, query }: Record<string, SchemaNode | undefined> = { ...schema }
  return hasPageQuery(querystring ?? query)
}

// On each parameter, so that it survives when PageQuery is combined with other parameters.

export type Parameter = 'page' | 'per_page' | 'offset'

/** A property of `PageQuery`. It can be spread into an object of either TypeBox line. */
export type PageParameter = TOptional<TInteger> & { '~kind': 'Integer', '~optional': true }

/** The type of `PageQuery`. */
export type PageQuerySchema =
  TObject<{ page: PageParameter, per_page: PageParameter, offset: PageParameter }> &
  { '~unsafe': { page?: number, per_page?: number, offset?: number } }

function parameter (minimum: number, description: string): PageParameter {
  const schema = Type.Optional(Type.Integer({ minimum, description, [kPageParameter]: true }))
  // Hidden from Ajv, which refuses unknown keywords.
  const marks = { '~kind': { value: 'Integer' }, '~optional': { value: true } }
  return Object.defineProperties(schema, marks) as PageParameter
}

/** The querystring schema of a paged route. It documents; `reply.paginate` checks without it. */
export const PageQuery = Type.Object({
  page: parameter(1, 'The page to get. The first is 1.'),
  per_page: parameter(1, 'Rows on a page.'),
  offset: parameter(0, 'Rows to skip before the first page.')
}) as PageQuerySchema

export function hasPageQuery (schema: SchemaNode | undefined): boolean {
  return kPageParameter in Object(schema?.properties?.page) ||
    (Array.isArray(schema?.allOf) && schema.allOf.some(hasPageQuery))
}

const PER_PAGE_HEADER = { type: 'integer', description: 'Rows on a page.' }

const PAGE_HEADERS = {
  'X-Total': { type: 'integer', description: 'Rows in the whole collection, if they are counted.' },
  'X-Total-Pages': { type: 'integer', description: 'Pages in the whole collection, if counted.' },
  'X-Page': { type: 'integer', description: 'This page.' },
  'X-Per-Page': PER_PAGE_HEADER,
  'X-Next-Page': { type: 'string', description: 'The next page; empty if there is none.' },
  'X-Prev-Page': { type: 'string', description: 'The previous page; empty if there is none.' },
  'X-Offset': { type: 'integer', description: 'Rows skipped before the first page.' },
  Link: { type: 'string', description: 'Links to the first, prev, next and last page.' }
}

const CURSOR_HEADERS = {
  'X-Per-Page': PER_PAGE_HEADER,
  'X-Next-Cursor': { type: 'string', description: 'The cursor of the next page; empty at the end.' },
  Link: { type: 'string', description: 'Links to the first and the next page.' }
}

const TWO_WAY_HEADERS = {
  ...CURSOR_HEADERS,
  'X-Prev-Cursor': { type: 'string', description: 'The cursor of the previous page; empty at first.' },
  Link: { type: 'string', description: 'Links to the first, prev and next page.' }
}

const CURSOR = { type: 'string', description: 'Where to go on, as the previous page said.' }

/** What OpenAPI shows of a paged route. */
export function documented ({ way, names, previous }: PagingStyle): { query: SchemaNode, headers: object } {
  const { page, per_page: perPage, offset } = PageQuery.properties
  const size = { [spell('per_page', names)]: { ...perPage } }
  const [properties, headers] = way === 'paginate'
    ? [{ page: { ...page }, ...size, offset: { ...offset } }, PAGE_HEADERS]
    : [{ cursor: CURSOR, ...size }, previous ? TWO_WAY_HEADERS : CURSOR_HEADERS]
  return { query: { type: 'object', properties }, headers }
}
