// How a route says that it is paged, and how it spells its parameters and its headers.
import { Type, type TInteger, type TObject, type TOptional } from '@sinclair/typebox'
import type { CursorPageOptions } from '../../types/pagination.js'
import { parametersFor, QUERY_PARAMETERS } from '../context/query-parameters.js'
import { InvalidOption } from '../core/error-codes.js'
import { kPageParameter } from '../core/symbols.js'
import { presentableOf, type PagingStyle } from '../present/presentable.js'
import type { SchemaNode } from '../schema/node.js'

type Names = CursorPageOptions['names']

/** A route's options, or its record. */
interface PagedRoute {
  url?: string | undefined
  schema?: object | undefined
  config?: { present?: unknown, pagination?: unknown } | undefined
}

const BY_OFFSET: PagingStyle = { decorator: 'paginate' }

/** How a route says that it is paged: by what it presents, `config.pagination` or PageQuery. */
export function pagingStyleOf (route: PagedRoute): PagingStyle | undefined {
  return presentedStyle(route) ??
    (route.config?.pagination !== undefined || usesPageQuery(route) ? BY_OFFSET : undefined)
}

export function presentedStyle ({ config }: PagedRoute): PagingStyle | undefined {
  return presentableOf(config?.present)?.paging
}

export function spell (name: string, names: Names): string {
  return names === 'camelCase' ? name.replace(/_(.)/g, (_, first: string) => first.toUpperCase()) : name
}

const PARAMETERS = parametersFor('paging')
const CAMEL_CASE_PARAMETERS = PARAMETERS.map(name => spell(name, 'camelCase'))

/** Each spelling, with the parameter that it stands for. */
export const SPELLINGS = [...new Map(PARAMETERS.flatMap(parameter =>
  [parameter, spell(parameter, 'camelCase')].map(name => [name, parameter] as const)))]

/** The paging parameters, as a route spells them. */
export function parametersOf (route: PagedRoute): string[] {
  return presentedStyle(route)?.names === 'camelCase' ? CAMEL_CASE_PARAMETERS : PARAMETERS
}

/** Whether a paging parameter cannot be the app's own. `config.pagination` serves either way. */
export function isOwnedByPaging (route: PagedRoute, name: string): boolean {
  const { decorator } = presentedStyle(route) ?? (usesPageQuery(route) ? BY_OFFSET : {})
  if (name === 'cursor') return decorator === 'paginateByCursor'
  return name === 'page' || name === 'offset' ? decorator === 'paginate' : true
}

/** Its document would show a `per_page` that the route does not read. */
export function checkSpelling (route: PagedRoute): void {
  if (presentedStyle(route)?.names === undefined || !usesPageQuery(route)) return
  const rule = "without PageQuery, since the route's page has names: 'camelCase'"
  throw new InvalidOption(`schema of ${route.url}`, 'querystring', rule, 'PageQuery')
}

function usesPageQuery ({ schema }: PagedRoute): boolean {
  const { querystring, query }: Record<string, SchemaNode | undefined> = { ...schema }
  return hasPageQuery(querystring ?? query)
}

/** A property of `PageQuery`. It can be spread into an object of either TypeBox line. */
export type PageParameter = TOptional<TInteger> & { '~kind': 'Integer', '~optional': true }

/** The type of `PageQuery`. */
export type PageQuerySchema =
  TObject<{ page: PageParameter, per_page: PageParameter, offset: PageParameter }> &
  { '~unsafe': { page?: number, per_page?: number, offset?: number } }

function parameter (name: keyof PageQuerySchema['properties'], minimum: number): PageParameter {
  const { description } = QUERY_PARAMETERS[name]
  const schema = Type.Optional(Type.Integer({ minimum, description, [kPageParameter]: true }))
  // Hidden from Ajv, which refuses unknown keywords.
  const marks = { '~kind': { value: 'Integer' }, '~optional': { value: true } }
  return Object.defineProperties(schema, marks) as PageParameter
}

/** The querystring schema of a paged route. It documents; `reply.paginate` checks without it. */
export const PageQuery = Type.Object({
  page: parameter('page', 1),
  per_page: parameter('per_page', 1),
  offset: parameter('offset', 0)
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

const CURSOR = { type: 'string', description: QUERY_PARAMETERS.cursor.description }

/** What OpenAPI shows of a paged route. */
export function describePaging (style: PagingStyle): { query: SchemaNode, headers: object } {
  const { decorator, names, previous } = style
  const { page, per_page: perPage, offset } = PageQuery.properties
  const size = { [spell('per_page', names)]: { ...perPage } }
  const [properties, headers] = decorator === 'paginate'
    ? [{ page: { ...page }, ...size, offset: { ...offset } }, PAGE_HEADERS]
    : [{ cursor: CURSOR, ...size }, previous ? TWO_WAY_HEADERS : CURSOR_HEADERS]
  return { query: { type: 'object', properties }, headers }
}
