// `optIn`, `include` and `fields`.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import type { FastifyReply } from 'fastify'
import { expect, test } from 'tstyche'
import { endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { entity, oneOf } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'

interface Row { id: number, a: string, b: string }
declare const row: Row
declare const reply: FastifyReply

const Text = Type.String()
const Named = entity<Row, { isAdmin?: boolean }>('Named')
const Plain = entity<Row, { isAdmin?: boolean }>()

test('an optIn field is optional', () => {
  expect(Named.expose('a', Text, { optIn: true }).represent(row)).type.toBe<{ a?: string }>()
  expect(Plain.expose('a', Text, { optIn: true }).represent(row)).type.toBe<{ a?: string }>()
  expect(Plain.expose('c', Text, { value: () => '', optIn: true, nullable: true }).represent(row))
    .type.toBe<{ c?: string | null }>()
})

test('several keys can share it', () => {
  type Sent = { a?: string, b?: string }
  expect(Named.expose({ a: Text, b: Text }, { optIn: true }).represent(row)).type.toBe<Sent>()
  expect(Plain.expose({ a: Text, b: Text }, { optIn: true }).represent(row)).type.toBe<Sent>()
})

test('inside withOptions, a field can opt out of it', () => {
  const shared = { optIn: true } as const
  expect(Named.withOptions(shared, inner => inner.expose('a', Text).expose('b', Text, { optIn: false }))
    .represent(row)).type.toBe<{ a?: string, b: string }>()
  expect(Plain.withOptions(shared, inner => inner.expose('a', Text).expose('b', Text, { optIn: false }))
    .represent(row)).type.toBe<{ a?: string, b: string }>()
})

test('it does not replace an earlier field of its name', () => {
  const options = { as: 'a', optIn: true } as const
  expect(Named.expose('a', Text).expose('id', Type.Integer(), options).represent(row))
    .type.toBe<{ a: string | number }>()
  expect(Plain.expose('a', Text).expose('id', Type.Integer(), options).represent(row))
    .type.toBe<{ a: string | number }>()
})

test('it makes merged fields optional', () => {
  const options = { value: (model: Row) => model, merge: true, optIn: true } as const
  expect(Named.expose('all', Plain.expose('a', Text), options).represent(row))
    .type.toBe<{ a?: string }>()
})

test('include is a list of names', () => {
  const include = ['a'] as const
  Named.represent(row, { include, isAdmin: true })
  oneOf('a', { x: Named }).representAsync(row, { include: ['a'] })
  reply.present(row, { with: Named, include })
  endpoint({ present: Named, options: () => ({ include }) })
  expect(Named.represent).type.not.toBeCallableWith(row, { include: 'a' })
})

test("an app's own include keeps its type", () => {
  const Own = entity<Row, { include: boolean }>().expose('a', Text, { if: 'include' })
  const query = { isAdmin: true, include: 'all' }
  Own.represent(row, { include: true })
  endpoint({ present: Own, options: () => ({ include: true }) })
  entity<Row>().represent(row, { include: 1 })
  Named.represent(row, query)
  expect(Own.represent).type.not.toBeCallableWith(row, { include: ['a'] })
})

test('under fields, a handler still gives whole models', () => {
  const app = Fastify().withTypeProvider<JSendTypeProvider>()
  const route = endpoint({ present: pageOf(Named), fields: true })
  app.get('/', route, async () => [row])
  expect(app.get).type.not.toBeCallableWith('/', route, async () => [{ id: 1 }])
  expect(endpoint).type.not.toBeCallableWith({ present: Named, fields: ['a'] })
})
