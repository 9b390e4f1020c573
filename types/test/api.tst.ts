import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import type { FastifyReply, FastifyRequest } from 'fastify'
import createClient from 'openapi-fetch'
import { expect, test } from 'tstyche'
import { z } from 'zod'
import { defineApi, defineFail, endpoint, implement } from 'fastify-jsend'
import type { HandlersOf, JSendOptions, JSendTypeProvider, ValidationIssue } from 'fastify-jsend'
import { isFail, unwrap } from 'fastify-jsend/client'
import type { PathsOf } from 'fastify-jsend/client'
import { entity } from 'fastify-jsend/entity'
import { versioningPlugin } from 'fastify-jsend/versioning'

interface BookRow { id: number, title: string }
declare const book: BookRow
declare function verify (request: FastifyRequest, reply: FastifyReply): Promise<void>

const Id = Type.Object({ id: Type.Integer() })
const Book = entity<BookRow, { role: string, shelf?: number }>('Book').expose({ id: Type.Integer() })
const Shelved = entity<BookRow, { role: string, shelf: number }>('Shelved')
const NotSignedIn = defineFail('NOT_SIGNED_IN', { statusCode: 401 })
const NoSuchBook = defineFail('NO_SUCH_BOOK', { statusCode: 404, data: Id })

const signedIn = endpoint.with({
  schema: { headers: Type.Object({ 'x-role': Type.String() }) },
  onRequest: verify,
  fails: [NotSignedIn],
  options: request => ({ role: request.headers['x-role'] })
})

const api = defineApi({
  'GET /books/:id': signedIn({
    schema: { params: Id },
    present: Book,
    fails: [NoSuchBook],
    options: request => ({ shelf: request.params.id }),
    preHandler: async request => { expect(request.headers['x-role']).type.toBe<string>() }
  }),
  'POST /books': signedIn({ schema: { body: z.object({ title: z.string() }) }, present: Book }),
  'GET /shelves/:name?': endpoint()
})

test("the defaults give some of an entity's options, and the endpoint the rest", () => {
  expect(signedIn).type.toBeCallableWith({ present: Book })
  expect(signedIn).type.not.toBeCallableWith({ present: Shelved })
  expect(signedIn).type.toBeCallableWith({ present: Shelved, options: () => ({ shelf: 1 }) })
  expect(signedIn.with({ options: () => ({ shelf: 1 }) })).type.toBeCallableWith({ present: Shelved })
  expect(endpoint.with({ options: () => ({ role: 1 }) })).type.not.toBeCallableWith({ present: Book })
  const unsure = endpoint.with({ options: (): { role?: string } => ({}) })
  expect(unsure).type.not.toBeCallableWith({ present: Book })
  expect(endpoint.with).type.not.toBeCallableWith({ options: async () => ({ role: 'a' }) })
})

test('options that an entity requires are missed, even with no argument', () => {
  expect(endpoint.with({ present: Book })).type.not.toBeCallableWith()
  expect(signedIn.with({ present: Book })).type.toBeCallableWith()
})

test('defaults type a route that is declared with app.get', () => {
  const app = Fastify().withTypeProvider<JSendTypeProvider>()
  app.get('/', signedIn({ schema: { params: Id }, present: Book }), async request => {
    expect(request.headers['x-role']).type.toBe<string>()
    return { ...book, id: request.params.id }
  })
  app.get('/', endpoint.with({ onRequest: [verify] })(), async () => 1)
})

test('handlers are typed from TypeBox and Zod, and serve as a plugin or a version', () => {
  const routes = implement(api, {
    'GET /books/:id': async ({ params }) => ({ ...book, id: params.id }),
    'POST /books': async ({ body }, reply) => {
      expect(body).type.toBe<{ title: string }>()
      return reply.success(book)
    },
    'GET /shelves/:name?': () => 1
  })
  Fastify().register(routes, { prefix: '/api' })
  Fastify().withTypeProvider<JSendTypeProvider>().register(routes)
  Fastify().register(versioningPlugin, { versions: [{ name: 'v1', routes }] })
})

test('a missing, further or ill-typed handler does not compile', () => {
  const all = {} as HandlersOf<typeof api>
  const { 'POST /books': post, ...fewer } = all
  const more = { ...all, 'PUT /books': post }
  implement(api, all)
  // @ts-expect-error Property ''POST /books'' is missing
  implement(api, fewer)
  // @ts-expect-error is not assignable to type '"a route of the API"'
  implement(api, more)
  // @ts-expect-error is not assignable to type '"a route of the API"'
  implement(api, { ...all, 'PUT /books': async () => 1 })
  // @ts-expect-error is not assignable
  implement(api, { ...all, 'POST /books': async () => ({ id: 1 }) })
})

test('a table takes only endpoints, under a method and a path', () => {
  // @ts-expect-error under a key such as 'GET /books/:id'
  defineApi({ 'get /books': endpoint() })
  // @ts-expect-error under a key such as 'GET /books/:id'
  defineApi({ '/books': endpoint() })
  // @ts-expect-error under a path with :id, not {id}
  defineApi({ 'GET /books/{id}': endpoint() })
  // @ts-expect-error a result of endpoint()
  defineApi({ 'GET /books': { schema: { params: Id } } })
  const joined = defineApi({ ...api, 'GET /health': endpoint() })
  expect(joined).type.toHaveProperty('POST /books')
})

test('a client knows the data and each failure', async () => {
  const client = createClient<PathsOf<typeof api>>()
  const header = { 'x-role': 'a' }
  const result = await client.GET('/books/{id}', { params: { path: { id: 1 }, header } })
  expect(await unwrap(result)).type.toBe<{ id: number }>()
  if (isFail(result.error, 'NO_SUCH_BOOK')) expect(result.error.data.id).type.toBe<number>()
  if (isFail(result.error, 'NOT_SIGNED_IN')) {
    expect(result.error.data).type.toBe<{ code: 'NOT_SIGNED_IN' }>()
  }
  expect(client.GET).type.not.toBeCallableWith('/books/{id}', { params: { path: { id: 1 } } })
  expect(client.POST).type.not.toBeCallableWith('/books', { params: { header } })
  expect(client.GET).type.not.toBeCallableWith('/books')
})

test('the answer to a HEAD has no body, and unwraps to null', async () => {
  const heads = defineApi({ 'HEAD /books': endpoint({ present: entity<BookRow>('Plain') }) })
  const result = await createClient<PathsOf<typeof heads>>().HEAD('/books')
  expect(heads).type.toHaveProperty('HEAD /books')
  expect(result.data).type.toBe<undefined>()
  expect(await unwrap(result)).type.toBe<null>()
})

test('a path with an optional parameter can be called with it and without', () => {
  type Paths = PathsOf<typeof api>
  expect<keyof Paths>().type.toBe<'/books/{id}' | '/books' | '/shelves' | '/shelves/{name}'>()
  expect<Paths['/shelves/{name}']['get']['parameters']['path']>().type.toBe<{ name: string }>()
  expect(createClient<Paths>().GET).type.toBeCallableWith('/shelves')
})

test('endpoints that differ only in how they answer can stand for each other', () => {
  const app = Fastify().withTypeProvider<JSendTypeProvider>()
  const Plain = entity<BookRow>('Plain')
  const routes = [endpoint({ present: Plain, statusCode: 201 })]
  routes.push(endpoint({ present: Plain, statusCode: 202, fails: [NoSuchBook], fields: true }))
  app.get(
    '/', book.id ? endpoint({ present: Plain }) : endpoint({ present: Plain, fails: [NoSuchBook] }),
    async () => book
  )
  for (const route of [endpoint({ statusCode: 201 }), endpoint({ fails: [NoSuchBook] })]) {
    app.get('/', route, async () => 1)
  }
  const fails = [defineFail('GONE')]
  fails.push(defineFail('GONE', { statusCode: 410 }))
})

test("an issue's code is certain in the callback, and need not be written in a literal", () => {
  expect<ValidationIssue>().type.toBeAssignableFrom({
    field: 'a', message: 'b', keyword: 'c', instancePath: '', schemaPath: '', params: {}
  })
  expect<Parameters<Required<JSendOptions>['validationMessage']>[0]['code']>().type.toBe<string>()
})

test('explicit type arguments still take any status and any failure', () => {
  defineFail<'GONE'>('GONE', { statusCode: 410 })
  endpoint<{}>({ statusCode: 201, fails: [NoSuchBook], fields: false })
})
