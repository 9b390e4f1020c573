import { Type } from '@sinclair/typebox'
import type { TInteger, TOptional, TObject } from '@sinclair/typebox'
import type { SchemaNode } from '../schema/node.js'

// On each parameter, so that it survives when PageQuery is combined with other parameters.
const kPaging = Symbol.for('fastify-jsend.paging')

export type Parameter = 'page' | 'per_page' | 'offset'

// With the marks of both TypeBox lines, so that it can be spread into an object of either.
type OptionalInteger = TOptional<TInteger> & { '~kind': 'Integer', '~optional': true }

function parameter (minimum: number, description: string): OptionalInteger {
  const schema = Type.Optional(Type.Integer({ minimum, description, [kPaging]: true }))
  // Hidden from Ajv, which refuses unknown keywords.
  const marks = { '~kind': { value: 'Integer' }, '~optional': { value: true } }
  return Object.defineProperties(schema, marks) as OptionalInteger
}

/** The querystring schema of a paged route. It documents; `reply.paginate` checks without it. */
export const PageQuery = Type.Object({
  page: parameter(1, 'The page to get. The first is 1.'),
  per_page: parameter(1, 'Rows on a page.'),
  offset: parameter(0, 'Rows to skip before the first page.')
}) as TObject<Record<Parameter, OptionalInteger>> & {
  '~unsafe': Partial<Record<Parameter, number>>
}

export const kPagedBy = Symbol.for('fastify-jsend.pagedBy')

/** The decorator that pages a route. */
export type Way = 'paginate' | 'paginateByCursor'

const PER_PAGE_HEADER = { type: 'integer', description: 'Rows on a page.' }

/** What OpenAPI shows of each way. */
export const DOCUMENTED: Record<Way, { query: SchemaNode, headers: object }> = {
  paginate: {
    query: PageQuery as object as SchemaNode,
    headers: {
      'X-Total': { type: 'integer', description: 'Rows in the whole collection, if they are counted.' },
      'X-Total-Pages': { type: 'integer', description: 'Pages in the whole collection, if counted.' },
      'X-Page': { type: 'integer', description: 'This page.' },
      'X-Per-Page': PER_PAGE_HEADER,
      'X-Next-Page': { type: 'string', description: 'The next page; empty if there is none.' },
      'X-Prev-Page': { type: 'string', description: 'The previous page; empty if there is none.' },
      'X-Offset': { type: 'integer', description: 'Rows skipped before the first page.' },
      Link: { type: 'string', description: 'Links to the first, prev, next and last page.' }
    }
  },
  paginateByCursor: {
    query: {
      type: 'object',
      properties: {
        cursor: { type: 'string', description: 'Where to go on, as the previous page said.' },
        per_page: { ...PageQuery.properties.per_page }
      }
    },
    headers: {
      'X-Per-Page': PER_PAGE_HEADER,
      'X-Next-Cursor': { type: 'string', description: 'The cursor of the next page; empty at the end.' },
      Link: { type: 'string', description: 'Links to the first and the next page.' }
    }
  }
}

/** How a route says that it is paged: by what it presents, `config.pagination` or PageQuery. */
export function pagedBy ({ schema, config }: { schema?: object, config?: object }): Way | undefined {
  const { querystring, query } = Object(schema)
  const { present, pagination } = Object(config)
  const isPaged = pagination !== undefined || hasPageQuery(querystring ?? query)
  return present?.[kPagedBy] ?? (isPaged ? 'paginate' : undefined)
}

export function hasPageQuery (schema: SchemaNode | undefined): boolean {
  return kPaging in Object(schema?.properties?.page) ||
    (Array.isArray(schema?.allOf) && schema.allOf.some(hasPageQuery))
}
