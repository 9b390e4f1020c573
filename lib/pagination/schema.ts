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

export function hasPageQuery (schema: SchemaNode | undefined): boolean {
  return kPaging in Object(schema?.properties?.page) ||
    (Array.isArray(schema?.allOf) && schema.allOf.some(hasPageQuery))
}
