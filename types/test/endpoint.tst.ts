import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { expect, test } from 'tstyche'
import Type1 from 'typebox'
import type { Static as Static1 } from 'typebox'
import { z } from 'zod'
import { defineFail, endpoint } from 'fastify-jsend'
import type { Envelope, JSendTypeProvider } from 'fastify-jsend'
import { isFail, JSendResponseError, unwrap } from 'fastify-jsend/client'
import { entity, listOf } from 'fastify-jsend/entity'
import { PageQuery } from 'fastify-jsend/pagination'
import type { DocsOptions } from 'fastify-jsend/versioning'

interface UserRow { id: number, name: string }
declare const user: UserRow

const Id = Type.Object({ id: Type.Integer() })
const User = entity<UserRow, { role?: string }>('User').expose({ id: Type.Integer() })
const Taken = defineFail('TAKEN', { statusCode: 409, data: Type.Object({ name: Type.String() }) })
const Closed = defineFail('CLOSED')
const app = Fastify().withTypeProvider<JSendTypeProvider>()

test('a declared failure is typed by its data', () => {
  expect(new Taken({ name: 'a' }).data).type.toBe<{ code: 'TAKEN' } & { name: string }>()
  expect(new Closed().code).type.toBe<'CLOSED'>()
  expect(Closed).type.not.toBeConstructableWith({ name: 'a' })
})

test('requests are typed by the schema, in hooks and options too', () => {
  app.post('/:id', endpoint({
    schema: { params: Id, body: Id },
    present: User,
    statusCode: 201,
    fails: [Taken, Closed],
    bodyLimit: 100,
    options: request => ({ role: request.params.id.toFixed() }),
    preHandler: async request => { expect(request.body).type.toBe<{ id: number }>() }
  }), async (request, reply) => {
    expect(request.params).type.toBe<{ id: number }>()
    if (request.body.id === 0) return reply.code(404).fail({ id: 'is unknown' })
    if (request.body.id === 1) return reply.code(200).success(user)
    return user
  })

  const zod = Fastify().withTypeProvider<ZodTypeProvider>()
  const schema = { body: z.object({ a: z.string() }) }
  zod.post('/', endpoint({ schema, present: User }), async request => {
    expect(request.body).type.toBe<{ a: string }>()
    return user
  })
  const http2 = Fastify({ http2: true }).withTypeProvider<TypeBoxTypeProvider>()
  http2.post('/', endpoint({ schema: { body: Id }, present: User }), async request => {
    expect(request.body).type.toBe<{ id: number }>()
    return user
  })
})

test('each way to declare a route', () => {
  const shared = endpoint({ schema: { params: Id }, present: User })
  app.get('/', shared, async request => ({ ...user, id: request.params.id }))
  app.route({ ...shared, method: 'GET', url: '/', handler: async () => user })
  app.get('/', endpoint({ present: listOf(User) }), async (_request, reply) => reply.paginate([user]))
  app.get('/', endpoint({ present: (row: UserRow) => row.id }), async () => user)
  app.delete('/', endpoint({ statusCode: 204 }), async () => {})
  app.get('/', endpoint({ schema: { response: { 200: Id } } }), async () => ({ id: 1 }))
  Fastify().get('/', endpoint(), async () => 1)
})

test('the client', async () => {
  type Taken = { status: 'fail', data: { code: 'TAKEN', name: string } }
  type Refusal =
    Taken | { status: 'fail', data: Record<string, string> } | { status: 'error', message: string }
  type Result =
    | { data: { status: 'success', data: UserRow }, error?: never, response: Response }
    | { data?: never, error: Refusal, response: Response }
  const result = {} as Result
  expect(await unwrap(Promise.resolve(result))).type.toBe<UserRow>()
  expect(await unwrap<number>(fetch('/'))).type.toBe<number>()
  if (isFail(result.error, 'TAKEN')) expect(result.error).type.toBe<Taken>()

  const envelope = {} as Envelope
  if (isFail(envelope, 'TAKEN')) expect(envelope.data.code).type.toBe<'TAKEN'>()
  const caught: unknown = envelope
  if (caught instanceof JSendResponseError && isFail(caught, 'TAKEN')) {
    expect(caught.envelope.status).type.toBe<'fail'>()
  }
})

test("a version's docs take Zod's transforms", () => {
  const routePrefix = '/docs'
  expect<DocsOptions>().type.toBeAssignableFrom({
    routePrefix, transform: jsonSchemaTransform, transformObject: jsonSchemaTransformObject
  })
  const docs: DocsOptions = {
    routePrefix,
    transform: input => jsonSchemaTransform(input),
    transformObject: input => jsonSchemaTransformObject(input)
  }
  expect(docs.routePrefix).type.toBe<string>()
})

test('the paging parameters stay optional in typebox 1', () => {
  const Query = Type1.Object({ ...PageQuery.properties, q: Type1.String() })
  expect<Static1<typeof Query>>().type.toBeAssignableFrom({ q: 'a' })
  expect(({} as Static1<typeof Query>).page).type.toBe<number | undefined>()
  expect(Query).type.toHaveProperty('properties')
})
