import swagger from '@fastify/swagger'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import type { Static } from '@sinclair/typebox'
import Fastify from 'fastify'
import type { FastifyReply } from 'fastify'
import { jsonSchemaTransform } from 'fastify-type-provider-zod'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { expect, test } from 'tstyche'
import type { TypeBoxTypeProvider as TypeBox1Provider } from 'type-provider-typebox-1'
import Type1 from 'typebox'
import type { Static as Static1 } from 'typebox'
import { z } from 'zod'
import jsendPlugin, {
  error, ErrorSchema, fail, FailSchema, jsendServerOptions, rawJson, success, SuccessSchema
} from 'fastify-jsend'
import type { Envelope, JSendTypeProvider } from 'fastify-jsend'
import { jsendTransform } from 'fastify-jsend/openapi'

const Post = Type.Object({ id: Type.Integer() })
const Post1 = Type1.Object({ id: Type1.Integer() })
const Taken = Type.Object({ slug: Type.String() })
const app = Fastify().withTypeProvider<JSendTypeProvider>()

test('options', () => {
  Fastify({ ...jsendServerOptions }).register(jsendPlugin, { clientErrors: 'fail' })
  Fastify({ ...jsendServerOptions, http2: true }).register(jsendPlugin)
  // @ts-expect-error No overload matches this call
  app.register(jsendPlugin, { clientErrors: 'warn' })
  app.register(swagger, { openapi: {}, transform: jsendTransform })
  app.register(swagger, {
    openapi: {},
    transform: input => jsendTransform({ ...input, ...jsonSchemaTransform(input) })
  })
})

test('the static type of an envelope schema is the wire type', () => {
  type Wire = { status: 'success', data: { id: number } }
  const [wrapped, wrapped1, failure, problem] =
    [SuccessSchema(Post), SuccessSchema(Post1), FailSchema(), ErrorSchema(Post)] as const
  expect(wrapped.static).type.toBe<Wire>()
  expect<Static1<typeof wrapped1>>().type.toBe<Wire>()
  expect<Static<typeof failure>>().type.toBe<{ status: 'fail', data: unknown }>()
  expect<Static1<typeof failure>>().type.toBe<{ status: 'fail', data: unknown }>()
  expect<Static<typeof problem>>().type
    .toBe<{ status: 'error', message: string, code?: number, data?: { id: number } }>()
  expect([wrapped1, failure, problem]).type.toBeAssignableTo<object[]>()
})

test('Envelope narrows on status', () => {
  const envelope = success({ id: 1 }) as Envelope<{ id: number }, { slug: string }>
  if (envelope.status === 'success') expect(envelope.data).type.toBe<{ id: number }>()
  if (envelope.status === 'fail') expect(envelope.data).type.toBe<{ slug: string }>()
  if (envelope.status === 'error') expect(envelope.message).type.toBe<string>()
  expect(error).type.not.toBeCallableWith('x', { code: 'E1' })
})

test('a plain return value is checked against either kind of schema', () => {
  const data = { schema: { response: { 200: Post, 400: FailSchema(), 500: ErrorSchema() } } }
  const wrapped = { schema: { response: { '2xx': SuccessSchema(Post) } } }
  const wrapped1 = { schema: { response: { 201: SuccessSchema(Post1) } } }
  app.get('/', data, async () => ({ id: 1 }))
  app.get('/', data, async () => Math.random() > 0.5 ? success({ id: 1 }) : fail('no'))
  app.get('/', wrapped, async () => ({ id: 1 }))
  app.get('/', wrapped1, async () => ({ id: 1 }))
  // @ts-expect-error is not assignable
  app.get('/', data, async () => ({ id: 'x' }))
  // @ts-expect-error is not assignable
  app.get('/', wrapped, async () => ({ di: 1 }))
  // @ts-expect-error is not assignable
  app.get('/', wrapped1, async () => ({ id: 'x' }))
  // @ts-expect-error is not assignable
  app.get('/', wrapped, async () => ({ status: 'success' as const, data: { id: 1 } }))
})

test('the decorators are checked against the schemas of their statuses', () => {
  const response = { 201: SuccessSchema(Post), 409: Taken, 404: ErrorSchema() }
  app.post('/', { schema: { body: Post1, params: Post, response } }, async (request, reply) => {
    expect(request.body).type.toBe<{ id: number }>()
    expect(request.params).type.toBe<{ id: number }>()
    expect(reply.success).type.toBeCallableWith(rawJson('{}'))
    expect(reply.success).type.not.toBeCallableWith({ id: 'x' })
    expect(reply.success).type.not.toBeCallableWith({ slug: 'x' })
    expect(reply.success).type.not.toBeCallableWith()
    expect(reply.code(409).fail).type.toBeCallableWith({ slug: 'x' })
    expect(reply.fail).type.not.toBeCallableWith({ id: 1 })
    expect(reply).type.toBeAssignableTo<FastifyReply>()
    return reply.code(201).success({ id: 1 })
  })

  const content = { 'application/json': { schema: Post } }
  const union = Type.Union([FailSchema(Taken), ErrorSchema()])
  app.get('/', { schema: { response: { 200: { content }, '4xx': union } } }, async (_, reply) => {
    expect(reply.success).type.not.toBeCallableWith({ id: 'x' })
    expect(reply.fail).type.not.toBeCallableWith({ slug: 1 })
    return reply.fail({ slug: 'x' })
  })
  app.get('/', async (_, reply) => reply.success().fail('anything').error('x').jsend({ fail: 1 }))
})

test('the stock providers keep working', () => {
  const wrapped = { schema: { response: { 200: SuccessSchema(Post) } } }
  const typebox = Fastify().withTypeProvider<TypeBoxTypeProvider>()
  typebox.get('/', wrapped, async () => success({ id: 1 }))
  typebox.get('/', wrapped, async (_, reply) => reply.success({ id: 1 }))
  // @ts-expect-error is not assignable
  typebox.get('/', wrapped, async () => success({ id: 'x' }))

  const wrapped1 = { schema: { response: { 200: SuccessSchema(Post1) } } }
  const typebox1 = Fastify().withTypeProvider<TypeBox1Provider>()
  typebox1.get('/', wrapped1, async () => success({ id: 1 }))
  // @ts-expect-error is not assignable
  typebox1.get('/', wrapped1, async () => success({ id: 'x' }))

  const zod = { schema: { response: { 200: z.object({ id: z.number() }) } } }
  Fastify().withTypeProvider<ZodTypeProvider>().get('/', zod, async (_, reply) => {
    expect(reply.success).type.not.toBeCallableWith({ id: 'x' })
    return { id: 1 }
  })
  // @ts-expect-error is not assignable
  app.get('/', zod, async () => ({ id: 'x' }))
})

test('rescueFrom knows the class', () => {
  class Missing extends Error { table = 'posts' }
  app.rescueFrom(Missing, thrown => expect(thrown).type.toBe<Missing>())
  app.rescueFrom('23505', thrown => expect(thrown.code).type.toBe<string>())
  expect(app.rescueFrom).type.not.toBeCallableWith(23505, () => {})
})
