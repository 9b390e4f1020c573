// This project does not depend on @sinclair/typebox, so its declarations cannot name that package.
import { defineApi, defineFail, endpoint, ErrorSchema, FailSchema, SuccessSchema } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf, PageQuery } from 'fastify-jsend/pagination'
import Type from 'typebox'
import { z } from 'zod'

interface Row { id: number, kind: 'book' }

export const Book = entity<Row>('Book').expose({ id: z.number(), kind: Type.Literal('book') })
export const Item = oneOf('kind', { book: Book })
export const schemas = [Book.schema, Item.schema, listOf(Book).schema, pageOf(Book).schema] as const
export const envelopes = [SuccessSchema(z.string()), SuccessSchema(Book.schema)] as const
export const bare = [SuccessSchema(), FailSchema(), ErrorSchema()] as const
export const Query = Type.Object({ ...PageQuery.properties, q: Type.String() })
export const Gone = defineFail('GONE', { data: z.object({ id: z.number() }) })
export const api = defineApi({
  'GET /books': endpoint({ schema: { querystring: PageQuery }, present: pageOf(Book), fails: [Gone] }),
  'GET /book': endpoint({ schema: { response: { 200: Book.schema, 404: FailSchema() } } })
})
