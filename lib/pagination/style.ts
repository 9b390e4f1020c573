import type { CursorPageOptions } from '../../types/pagination.js'
import { InvalidOption } from '../options/misuse.js'
import type { SchemaNode } from '../schema/node.js'
import { hasPageQuery } from './schema.js'

/** On a page: its Style. */
export const kPagedBy = Symbol.for('fastify-jsend.pagedBy')

/** The decorator that pages a route. */
export type Way = 'paginate' | 'paginateByCursor'

export type Names = CursorPageOptions['names']

/** How a route pages, and how it spells that. */
export interface Style {
  way: Way
  /** `undefined` for the default, snake_case. */
  names?: 'camelCase' | undefined
  previous?: boolean
}

interface Route {
  url?: string | undefined
  schema?: object | undefined
  config?: { present?: unknown, pagination?: unknown } | undefined
}

const BY_OFFSET: Style = { way: 'paginate' }

/** How a route says that it is paged: by what it presents, `config.pagination` or PageQuery. */
export function pagedBy (route: Route): Style | undefined {
  return presentedStyle(route) ??
    (route.config?.pagination !== undefined || usesPageQuery(route) ? BY_OFFSET : undefined)
}

export function presentedStyle ({ config }: Route): Style | undefined {
  return (config?.present as { [kPagedBy]?: Style } | undefined)?.[kPagedBy]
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
