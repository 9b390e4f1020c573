import { Type } from '@sinclair/typebox'
import type { Static } from '@sinclair/typebox'
import Fastify from 'fastify'
import { expect, test } from 'tstyche'
import { z } from 'zod'
import { endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import 'fastify-jsend/cache'
import { entity } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import type { CursorPaging, Paging } from 'fastify-jsend/pagination'

interface OrderRow { id: number, at: Date }
declare const orders: OrderRow[]
declare const others: Array<{ name: string }>

const Order = entity<OrderRow>('Order').expose({ id: Type.Integer() })
const Priced = entity<OrderRow, { role: string }>('Priced').expose({ id: Type.Integer() })
const by = Type.Object({ id: Type.Integer(), at: Type.String() })
const app = Fastify().withTypeProvider<JSendTypeProvider>()

test('a page takes the rows of its entity, and its options', () => {
  const route = { present: pageOf(Order) }
  app.get('/', endpoint(route), async (_request, reply) => reply.paginate(orders))
  app.get('/', endpoint(route), async (_request, reply) =>
    reply.cache({ audience: 1, tags: ['a'] }, () => reply.paginate(orders)))
  // @ts-expect-error is not assignable
  app.get('/', endpoint(route), async (_request, reply) => reply.paginate(others))
  app.get('/', endpoint(route), async (_request, reply) => {
    expect(reply.cache).type.not.toBeCallableWith({ audience: 1 }, () => reply.paginate(others))
    expect(reply.cache).type.not.toBeCallableWith({}, () => orders)
    expect(reply.cache)
      .type.not.toBeCallableWith({ audience: [1][0] as number | undefined }, () => orders)
    return reply.cache({ key: 1 }, () => reply.code(404).fail())
  })
  expect(endpoint).type.not.toBeCallableWith({ present: pageOf(Priced) })
  expect<Static<typeof route.present.schema>['paging']>().type.toBe<Paging>()
})

test('`after` is typed by `by`, and a row must have its columns', () => {
  app.get('/', endpoint({ present: cursorPageOf(Order) }), async (_request, reply) => {
    expect(reply.paginateByCursor).type.not.toBeCallableWith({ by, load: () => others })
    await reply.paginateByCursor({
      by: z.object({ id: z.int() }),
      load: ({ after }) => orders.slice(after?.id)
    })
    return reply.paginateByCursor({
      by,
      load: async ({ after }) => {
        expect(after).type.toBe<{ id: number, at: string } | undefined>()
        return orders
      }
    })
  })
})

test('`before` is typed by `by`, and is always there', () => {
  app.get('/', endpoint({ present: cursorPageOf(Order, { previous: true }) }), async (_request, reply) =>
    reply.paginateByCursor({
      by,
      load: () => orders,
      loadBefore: ({ before }) => {
        expect(before).type.toBe<{ id: number, at: string }>()
        return orders
      }
    }))
})

test('`previous` and `names` decide the keys of `paging`', () => {
  expect(cursorPageOf(Order, { previous: true, names: 'camelCase' })['~paging'])
    .type.toBe<{ perPage: number, nextCursor: string | null, prevCursor: string | null }>()
  expect(cursorPageOf(Order, { previous: false })['~paging']).type.toBe<CursorPaging>()
  expect(pageOf(Order, { names: 'camelCase' })['~paging']).type.toHaveProperty('totalPages')
  expect(pageOf).type.not.toBeCallableWith(Order, { names: 'kebab-case' })
  expect(pageOf).type.not.toBeCallableWith(Order, { previous: true })
})

test('invalidateCache takes one tag or more', () => {
  expect(app.invalidateCache('a', 'b')).type.toBe<Promise<void>>()
  expect(app.invalidateCache).type.not.toBeCallableWith()
})
