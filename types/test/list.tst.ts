import { Type } from '@sinclair/typebox'
import { integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core'
import type { PgliteDatabase } from 'drizzle-orm/pglite'
import Fastify from 'fastify'
import type { Kysely } from 'kysely'
import { expect, test } from 'tstyche'
import { defineApi, endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import type { PathsOf } from 'fastify-jsend/client'
import { fromDrizzle } from 'fastify-jsend/drizzle'
import { entity } from 'fastify-jsend/entity'
import { fromKysely } from 'fastify-jsend/kysely'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import type { ListSource } from 'fastify-jsend/pagination'

const orders =
  pgTable('orders', { id: integer().notNull(), title: text().notNull(), dueAt: timestamp() })
type Row = typeof orders.$inferSelect
declare const drizzle: PgliteDatabase
declare const kysely: Kysely<{ orders: Row }>

const Order = entity<Row>('Order', { names: 'snake_case' })
  .expose({ id: Type.Integer(), title: Type.String() })
  .expose('dueAt', Type.String({ format: 'date-time' }), { nullable: true })
const Orders = cursorPageOf(Order, {
  sort: { by: ['dueAt'], default: '-id', unique: 'id' },
  filter: { title: 'contains', dueAt: 'equals', id: 'range' }
})

test("a declaration has the model's keys", () => {
  expect(pageOf).type.not.toBeCallableWith(Order, { sort: { by: ['due_at'], unique: 'id' } })
  expect(pageOf).type.not.toBeCallableWith(Order, { sort: { default: '-nothing', unique: 'id' } })
  expect(pageOf).type.not.toBeCallableWith(Order, { sort: { by: ['id'] } })
  expect(pageOf).type.not.toBeCallableWith(Order, { filter: { id: 'range', nothing: 'equals' } })
  expect(pageOf).type.not.toBeCallableWith(Order, { filter: { id: 'like' } })
})

test("a source has its query's rows", () => {
  expect(fromDrizzle(drizzle, drizzle.select().from(orders))).type.toBeAssignableTo<ListSource<Row>>()
  expect(fromKysely(kysely.selectFrom('orders').select('id'))).type.toBe<ListSource<{ id: number }>>()
  const app = Fastify().withTypeProvider<JSendTypeProvider>()
  app.get('/', endpoint({ present: Orders }), (_request, reply) =>
    reply.paginate(fromKysely(kysely.selectFrom('orders').selectAll())))
  app.get('/', endpoint({ present: Orders }), (_request, reply) =>
    // @ts-expect-error is not assignable
    reply.paginate(fromKysely(kysely.selectFrom('orders').select('id'))))
})

export const api = defineApi({ 'GET /orders': endpoint({ present: Orders }) })

test('a client has each parameter, under its output name', () => {
  expect<PathsOf<typeof api>['/orders']['get']['parameters']['query']>().type.toBe<undefined | {
    per_page?: number
    cursor?: string
    sort?: 'due_at' | '-due_at' | Array<'due_at' | '-due_at'>
    title?: string | string[]
    'title[contains]'?: string
    due_at?: string | string[]
    'due_at[null]'?: boolean
    id?: number | number[]
    'id[gt]'?: number
    'id[gte]'?: number
    'id[lt]'?: number
    'id[lte]'?: number
  }>()
})
