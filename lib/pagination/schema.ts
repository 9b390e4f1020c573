import { Type } from '@sinclair/typebox'
import type { TInteger, TOptional, TObject } from '@sinclair/typebox'
import type { SchemaNode } from '../schema/node.js'

// On each parameter, so that it survives when PageQuery is combined with other parameters.
const kPaging = Symbol.for('fastify-jsend.paging')

export type Parameter = 'page' | 'per_page' | 'offset'

/** A property of `PageQuery`. It can be spread into an object of either TypeBox line. */
export type PageParameter = TOptional<TInteger> & { '~kind': 'Integer', '~optional': true }

/** The type of `PageQuery`. */
export type PageQuerySchema =
  TObject<{ page: PageParameter, per_page: PageParameter, offset: PageParameter }> &
  { '~unsafe': { page?: number, per_page?: number, offset?: number } }

function parameter (minimum: number, description: string): PageParameter {
  const schema = Type.Optional(Type.Integer({ minimum, description, [kPaging]: true }))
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
  return kPaging in Object(schema?.properties?.page) ||
    (Array.isArray(schema?.allOf) && schema.allOf.some(hasPageQuery))
}
