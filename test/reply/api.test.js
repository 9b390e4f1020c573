import rateLimit from '@fastify/rate-limit'
import { Type } from '@sinclair/typebox'
import { build } from 'esbuild'
import createClient from 'openapi-fetch'
import t from 'tap'
import { defineApi, defineFail, endpoint, implement } from 'fastify-jsend'
import { isFail, unwrap } from 'fastify-jsend/client'
import { entity } from 'fastify-jsend/entity'
import { adaptBody, versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, failed, listen, ok } from '../helpers.js'

const Book = entity('Book').expose({ id: Type.Integer(), title: Type.String() })
const NoSuchBook = defineFail('NO_SUCH_BOOK', { statusCode: 404 })

const api = defineApi({
  'GET /books/:id': endpoint({
    schema: { params: Type.Object({ id: Type.Integer() }) }, present: Book, fails: [NoSuchBook]
  }),
  'POST /books': endpoint({
    schema: { body: Type.Object({ title: Type.String() }) }, present: Book, statusCode: 201
  })
})
const handlers = {
  'GET /books/:id': async ({ params: { id } }) => {
    if (id !== 1) throw new NoSuchBook()
    return { id, title: 'Emma', cost: 3 }
  },
  'POST /books': async ({ body }) => ({ id: 2, ...body })
}

t.test('openapi-fetch calls an API under its prefix', async t => {
  const app = await buildApp(t)
  app.register(implement(api, handlers), { prefix: '/api' })
  const client = createClient({ baseUrl: `${await listen(app)}/api` })
  const get = id => client.GET('/books/{id}', { params: { path: { id } } })

  t.strictSame(await unwrap(get(1)), { id: 1, title: 'Emma' })
  t.ok(isFail((await get(9)).error, 'NO_SUCH_BOOK'))
  t.equal((await client.POST('/books', { body: { title: 'Persuasion' } })).response.status, 201)
})

t.test("an API serves as a version's routes, and is inherited and adapted", async t => {
  const app = await buildApp(t)
  const Named = Type.Object({ name: Type.String() })
  const adapt = [adaptBody('POST /books', Named, ({ name }) => ({ title: name }))]
  const routes = implement(api, handlers)
  const versions = [{ name: 'v1', routes }, { name: 'v2', extends: 'v1', adapt }]
  app.register(versioningPlugin, { versions })

  const post = (url, body) => app.inject({ method: 'POST', url, body })
  answers(t, await app.inject('/v2/books/1'), 200, ok({ id: 1, title: 'Emma' }))
  answers(t, await post('/v2/books', { name: 'a' }), 201, ok({ id: 2, title: 'a' }))
  answers(t, await post('/v1/books', { name: 'a' }), 400, failed({ title: 'is required' }))
})

t.test('what a plugin adds to the routes of one app stays out of the next', async t => {
  const plugin = implement(api, handlers)
  const limited = await buildApp(t)
  await limited.register(rateLimit, { max: 1 })
  limited.addHook('onRoute', route => {
    route.schema.headers = { type: 'object', required: ['key'] }
    route.config.jsend = true
  })
  await limited.register(plugin).ready()

  const free = await buildApp(t)
  free.addHook('onRoute', route => { t.equal(route.config.jsend, undefined) })
  free.register(plugin)
  for (let count = 0; count < 2; count++) t.equal((await free.inject('/books/1')).statusCode, 200)
})

t.test('a HEAD route may follow the GET of its path', async t => {
  const app = await buildApp(t)
  app.register(implement(defineApi({ 'GET /': endpoint(), 'HEAD /': endpoint({ statusCode: 204 }) }), {
    'GET /': async () => 1, 'HEAD /': async () => {}
  }))
  t.equal((await app.inject({ method: 'HEAD', url: '/' })).statusCode, 204)
})

t.test('a table is refused with the cause', async t => {
  const code = 'FST_JSEND_INVALID_API'
  const refuses = (run, message) => t.throws(run, { code, message })
  refuses(() => defineApi(), /^defineApi: expected a table of endpoints, got undefined/)
  for (const key of ['/books', 'get /books', 'GET books', 'GET  /books', 'GET /books ']) {
    refuses(() => defineApi({ [key]: endpoint() }), `'${key}' must be a method and a path`)
  }
  refuses(() => defineApi({ 'GET /books/{id}': endpoint() }), 'Write :id for {id}')
  t.doesNotThrow(() => defineApi({ 'GET /years/:year(^\\d{4}$)': endpoint() }))
  for (const options of [{ schema: {} }, endpoint, undefined, null]) {
    refuses(() => defineApi({ 'GET /': options }), "'GET /' must be a result of endpoint()")
  }
  refuses(() => implement(handlers, api), /^implement: 'GET \/books\/:id' must be a result/)
  refuses(() => implement(api), /expected a table of handlers/)
})

t.test('each missing or further handler is named', async t => {
  const { 'POST /books': post, ...fewer } = handlers
  t.throws(() => implement(api, { ...fewer, 'POST /book': post }), {
    code: 'FST_JSEND_INVALID_API',
    message: "implement: 'POST /books' has no handler, and 'POST /book' is not in the API"
  })
  t.throws(() => implement(api, { ...fewer, 'POST /books': {} }), /'POST \/books' has no handler/)
})

t.test("a client's browser bundle holds nothing of the server", async t => {
  const resolveDir = t.testdir({
    'api.ts': `
      import { defineApi, endpoint } from 'fastify-jsend'
      export const api = defineApi({ 'GET /': endpoint({ onRequest: async () => 'a secret' }) })`
  })
  const contents = `
    import createClient from 'openapi-fetch'
    import { isFail, unwrap } from 'fastify-jsend/client'
    import type { PathsOf } from 'fastify-jsend/client'
    import type { api } from './api.js'
    unwrap(createClient<PathsOf<typeof api>>().GET('/')).catch(error => isFail(error, 'GONE'))`
  const { metafile } = await build({
    stdin: { contents, resolveDir, loader: 'ts' },
    bundle: true,
    platform: 'browser',
    metafile: true,
    write: false
  })
  const ofClient = /^<stdin>$|\/openapi-fetch\/|\/lib\/client\/|\/chunks\/(envelope|core-symbols)\.js$/
  t.strictSame(Object.keys(metafile.inputs).filter(file => !ofClient.test(file)), [])
})
