import type { Readable } from 'node:stream'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import createClient from 'openapi-fetch'
import { expect, test } from 'tstyche'
import { defineApi, endpoint, implement } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { readRows, unwrap } from 'fastify-jsend/client'
import type { PathsOf } from 'fastify-jsend/client'
import { entity, streamOf } from 'fastify-jsend/entity'

interface Row { id: number, at: Date }
declare const rows: AsyncIterableIterator<Row>
declare const others: AsyncIterableIterator<{ name: string }>
declare const [node, web]: [Readable, ReadableStream<Row>]

const Order =
  entity<Row>('Order').expose({ id: Type.Integer(), at: Type.String({ format: 'date-time' }) })
export const api = defineApi({ 'GET /export': endpoint({ present: streamOf(Order) }) })
type Paths = PathsOf<typeof api>

test('a handler gives any source of the models', () => {
  const app = Fastify().withTypeProvider<JSendTypeProvider>()
  const present = streamOf(Order)
  app.get('/', endpoint({ present }), async () => rows)
  app.get('/', endpoint({ present }), async () => node)
  app.get('/', endpoint({ present }), async () => web)
  app.get('/', endpoint({ present }), async () => [{ id: 1, at: new Date() }])
  app.get('/', async (_request, reply) => reply.present(rows, { with: present }))
  // @ts-expect-error is not assignable
  app.get('/', endpoint({ present }), async () => others)
  expect(implement).type.toBeCallableWith(api, { 'GET /export': async () => rows })
  expect(implement).type.not.toBeCallableWith(api, { 'GET /export': async () => others })
  expect(endpoint).type.not.toBeCallableWith({ present: streamOf(entity<Row, { role: string }>('Own')) })
})

test('a client takes the row from PathsOf', async () => {
  const client = createClient<Paths>()
  type Sent = { id: number, at: string }
  expect(readRows<Paths['/export']['get']>(client.GET('/export', { parseAs: 'stream' })))
    .type.toBe<AsyncGenerator<Sent, void, undefined>>()
  expect(readRows<Sent>(fetch('/export'))).type.toBe<AsyncGenerator<Sent, void, undefined>>()
  expect(await unwrap(client.GET('/export'))).type.toBe<Sent[]>()
})
