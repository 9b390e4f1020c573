import { gunzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import responseValidation from '@fastify/response-validation'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import {
  defineFail, endpoint, fail, FailSchema, JSendError, JSendFail, jsendPlugin, jsendServerOptions,
  rawJson
} from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { isFail } from 'fastify-jsend/client'
import { entity } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { problemFormat } from 'fastify-jsend/problem'
import { versioningPlugin } from 'fastify-jsend/versioning'
import {
  answers, bareApp, buildApp, errorWith, getOver, ID_ONLY, isOldestFastify, listen, MASKED, objectOf,
  rawGet, respond, ROW, sendRaw, throwing
} from '../helpers.js'
import { documentOf } from '../openapi/documents.js'
import { isDocumented, isProblem, PROBLEM } from './problems.js'

const options = { format: problemFormat }
const Row = entity('Row').expose('id', Type.Integer())
const OutOfStock =
  defineFail('OUT_OF_STOCK', { statusCode: 409, data: Type.Object({ sku: Type.String() }) })
const Closed = defineFail('CLOSED', { statusCode: 503 })
const declares = () => endpoint({ fails: [OutOfStock, Closed] })
class Rescued extends Error {}

const masked = { detail: 'Internal Server Error', code: 'INTERNAL_SERVER_ERROR' }
const invalid = (...errors) =>
  ({ detail: 'The request failed validation', code: 'RESOURCE_FAILED_VALIDATION', errors })
const responding = response => ({ schema: { response } })
const under = (type, schema) => ({ content: { [type]: { schema } } })
const conflict = (_, reply) => reply.code(409).send(ROW)
const filtered = { code: 'CONFLICT', data: { id: 1 } }

// A name, a handler, the status, the members, and optionally the route's options and the request.
const REFUSALS = [
  ['a thrown error', throwing(errorWith('secret', { code: 'ESECRET' })), 500, masked],
  ['a thrown string', throwing('secret'), 500, masked],
  ['a thrown 4xx', throwing(errorWith('Late', { statusCode: 403, code: 'EXPIRED' })), 403,
    { detail: 'Late', code: 'EXPIRED' }],
  ['an error that names a type',
    throwing(errorWith('No', { statusCode: 403, headers: { 'content-type': 'text/html' } })), 403,
    { detail: 'No', code: 'FORBIDDEN' }],
  ['a JSendError', throwing(new JSendError('Down', { statusCode: 502, code: 7, data: [1] })), 502,
    { detail: 'Down', code: 'BAD_GATEWAY', data: [1] }],
  ['a JSendFail', throwing(new JSendFail({ status: 'x' })), 400,
    { code: 'BAD_REQUEST', data: { status: 'x' } }],
  ['a declared failure', throwing(new OutOfStock({ sku: 'a', secret: 1 })), 409,
    { code: 'OUT_OF_STOCK', data: { sku: 'a' } }, declares()],
  ['a declared 5xx, returned', async () => new Closed(), 503, { code: 'CLOSED' }, declares()],
  ['an undeclared fail of an endpoint', (_, reply) => reply.fail({ a: 'b' }), 400,
    { code: 'BAD_REQUEST', data: { a: 'b' } }, declares()],
  ['a returned fail', async () => fail('text'), 400, { code: 'BAD_REQUEST', data: 'text' }],
  ['reply.error', (_, reply) => reply.code(401).error('Sign in'), 401,
    { detail: 'Sign in', code: 'UNAUTHORIZED' }],
  ['a fail under a type for the data', (_, reply) => reply.type('application/hal+json').fail([1]), 400,
    { code: 'BAD_REQUEST', data: [1] }],
  ['a fail under HTML', (_, reply) => reply.type('text/html').fail([1]), 400,
    { code: 'BAD_REQUEST', data: [1] }],
  ['an empty 4xx', (_, reply) => reply.code(410).send(), 410, { detail: 'Gone', code: 'GONE' }],
  ['a string at 4xx', (_, reply) => reply.code(410).send('Sold'), 410, { detail: 'Sold', code: 'GONE' }],
  ['an object at 5xx', (_, reply) => reply.code(502).send(ROW), 502,
    { detail: 'Bad Gateway', code: 'BAD_GATEWAY', data: { id: 1 } }, responding({ 502: ID_ONLY })],
  ['a schema', conflict, 409, filtered, responding({ 409: ID_ONLY })],
  ['a schema of the envelope', conflict, 409, filtered, responding({ 409: FailSchema(ID_ONLY) })],
  ...['application/json', PROBLEM, '*/*'].flatMap(type => [ID_ONLY, FailSchema(ID_ONLY)].map(schema =>
    [`a schema under ${type}`, conflict, 409, filtered, responding({ 409: under(type, schema) })])),
  ['a rescuer', throwing(new Rescued()), 409, { code: 'CONFLICT', data: { rescued: true } }],
  ["a route's error handler", throwing(new Error('secret')), 409, { code: 'CONFLICT', data: ROW },
    { errorHandler: (_error, request, reply) => conflict(request, reply) }],
  ['a refusal in a hook', () => ROW, 401, { code: 'UNAUTHORIZED' },
    { onRequest: async (_, reply) => reply.code(401).fail() }],
  ['a failing serializer', () => ({}), 500, masked, responding({ 200: ID_ONLY })],
  ['an onSend hook that always fails', () => ROW, 500, masked,
    { onSend: async () => { throw new Error('secret') } }],
  ['a bad header', (_, reply) => reply.header('x-bad', 'a\nb').fail(), 500, masked],
  ['an invalid body', () => ROW, 400,
    invalid({ detail: 'must be integer', code: 'type', pointer: '#/a~1b~0%20%23%25%C3%A9/0/id' }),
    { schema: { body: objectOf({ 'a/b~ #%é': { type: 'array', items: ID_ONLY } }) } },
    { body: { 'a/b~ #%é': [{ id: 'x' }] } }],
  ['a body of the wrong type', () => ROW, 400,
    invalid({ detail: 'must be object', code: 'type', pointer: '#' }),
    { schema: { body: ID_ONLY } }, { body: [] }],
  ['an invalid query', () => ROW, 400,
    invalid({ detail: 'is required', code: 'required', parameter: 'id' }),
    endpoint({ schema: { querystring: ID_ONLY } })],
  ['a query at fault as a whole', () => ROW, 400,
    invalid({
      detail: 'must NOT have fewer than 1 properties', code: 'minProperties', parameter: 'querystring'
    }),
    { schema: { querystring: { type: 'object', properties: {}, minProperties: 1 } } }],
  ['a body that is too large', () => ROW, 413,
    {
      detail: 'Request body is too large',
      code: 'PAYLOAD_TOO_LARGE',
      errors: [{ detail: 'Request body is too large', code: 'custom', pointer: '#' }]
    }, { ...declares(), bodyLimit: 1 }, { body: ROW }]
]

const SUCCESSES = [
  ['an object', () => ROW, { id: 1 }, responding({ 200: ID_ONLY })],
  ['an object by content', () => ROW, { id: 1 },
    responding({ 200: under('application/json', ID_ONLY) })],
  ['an entity', () => ROW, { id: 1 }, endpoint({ present: Row })],
  ['a string', () => 'a "b"', 'a "b"'],
  ['an empty string', () => '', ''],
  ['a string by reply.success', (_, reply) => reply.success('1'), '1'],
  ['null', () => null, null, responding({ 200: { type: 'null' } })],
  ['nothing', (_, reply) => reply.send(), null],
  ['false', () => false, false],
  ['raw JSON', () => rawJson('[1]'), [1]]
]

for (const [dialect, more] of [
  ['3.0', {}], ['3.1', {}], ['3.1', { clientErrors: 'fail', validationDetails: true }]
]) {
  t.test(`each answer, and its document in ${dialect} with ${JSON.stringify(more)}`, async t => {
    const document = await documentOf(t, dialect, app => {
      app.rescueFrom(Rescued, (_error, _request, reply) => reply.code(409).send({ rescued: true }))
      REFUSALS.forEach(([, handler, , , route], at) => app.post(`/no/${at}`, { ...route }, handler))
      SUCCESSES.forEach(([, handler, , route], at) => app.post(`/ok/${at}`, { ...route }, handler))
    }, { ...options, ...more })
    async function ask (t, url, request) {
      const response = await document.app.inject({ method: 'POST', url, ...request })
      t.ok(isDocumented(document, document.paths[url].post, response), 'is in the document')
      return response
    }
    for (const [at, [name, , statusCode, members, , request]] of REFUSALS.entries()) {
      await t.test(name, async t =>
        isProblem(t, await ask(t, `/no/${at}`, request), statusCode, members))
    }
    for (const [at, [name, , body]] of SUCCESSES.entries()) {
      await t.test(name, async t => answers(t, await ask(t, `/ok/${at}`), 200, body))
    }
    isProblem(t, await document.app.inject('/none'), 404,
      { detail: 'Route GET:/none not found', code: 'NOT_FOUND' })
  })
}

t.test('errors has every fault of a field, and survives a spread of the format', async t => {
  const app = await buildApp(t, { format: { ...problemFormat }, validationStatusCode: 422 },
    { ajv: { customOptions: { allErrors: true } } })
  const body = objectOf({ name: { type: 'string', minLength: 2, pattern: '^a' } })
  app.post('/', { schema: { body } }, () => ROW)
  isProblem(t, await app.inject({ method: 'POST', url: '/', body: { name: 'b' } }), 422, invalid(
    { detail: 'must NOT have fewer than 2 characters', code: 'minLength', pointer: '#/name' },
    { detail: 'must match pattern "^a"', code: 'pattern', pointer: '#/name' }
  ))
})

t.test('a key that is not well-formed Unicode still gets a pointer', async t => {
  const route = { schema: { body: { type: 'object', additionalProperties: { type: 'integer' } } } }
  const request = { method: 'POST', body: { '\ud800😀': 'x' } }
  isProblem(t, await respond(t, () => ROW, { options, route, request }), 400,
    invalid({ detail: 'must be integer', code: 'type', pointer: '#/%EF%BF%BD%F0%9F%98%80' }))
})

t.test('paging and fields name their parameter', async t => {
  const app = await buildApp(t, options)
  await app.register(paginationPlugin)
  app.get('/', endpoint({ present: pageOf(Row), fields: true }), (_, reply) => reply.paginate([ROW]))
  for (const parameter of ['page', 'fields']) {
    t.match((await app.inject(`/?${parameter}=x`)).json(), { status: 400, errors: [{ parameter }] })
  }
})

t.test('exposeErrors shows the message as detail, and the stack in data', async t => {
  const error = errorWith('Broken', { code: 'EBROKEN' })
  isProblem(t, await respond(t, throwing(error), { options: { ...options, exposeErrors: true } }), 500,
    { detail: 'Broken', code: 'EBROKEN', data: { stack: error.stack } })
})

t.test('a timeout', { skip: isOldestFastify }, async t => {
  isProblem(t, await respond(t, () => new Promise(() => {}), { options, route: { handlerTimeout: 1 } }),
    503, { detail: 'Service Unavailable', code: 'SERVICE_UNAVAILABLE' })
})

t.test("an error that Fastify's default handler has answered", async t => {
  const app = bareApp(t)
  await app.register(async scope => scope.get('/', throwing(new Error('secret'))))
  await app.register(jsendPlugin, options)
  isProblem(t, await app.inject('/'), 500, masked)
})

t.test('the last resort, over HTTP/1 and HTTP/2', async t => {
  for (const http2 of [false, true]) {
    const app = await buildApp(t, options, { http2 })
    app.get('/', { onSend: async () => { throw new Error('secret') } }, throwing(new JSendFail()))
    isProblem(t, await getOver(app, '/'), 500, masked)
  }
})

t.test('errors from before routing', async t => {
  const app = await buildApp(t, { ...options, clientErrors: 'fail' }, jsendServerOptions)
  await listen(app.get('/:id', () => ROW))
  isProblem(t, await sendRaw(app, rawGet('/%zz')), 400,
    { detail: "'/%zz' is not a valid url component", code: 'FST_ERR_BAD_URL' })
  isProblem(t, await sendRaw(app, 'nonsense\r\n\r\n'), 400,
    { detail: 'Bad Request', code: 'BAD_REQUEST' })
  isProblem(t, await sendRaw(app, rawGet('/1', `X: ${'a'.repeat(20_000)}\r\n`)), 431,
    { detail: 'Request Header Fields Too Large', code: 'REQUEST_HEADER_FIELDS_TOO_LARGE' })
})

t.test('a server that closes can refuse in the format, as the manual says', async t => {
  const app = await buildApp(t, options, { return503OnClosing: false })
  let isClosing = false
  let response
  app.addHook('preClose', async () => { isClosing = true })
  app.addHook('preClose', async () => { response = await sendRaw(app, rawGet('/')) })
  app.addHook('onRequest', async () => {
    if (isClosing) throw new JSendError('The server is closing', { statusCode: 503 })
  })
  await listen(app.get('/', () => ROW))
  await app.close()
  isProblem(t, response, 503, { detail: 'The server is closing', code: 'SERVICE_UNAVAILABLE' })
})

t.test("a cache's hit is bare, and a load's failure is a problem", async t => {
  const app = await buildApp(t, options)
  let loads = 0
  app.register(cachePlugin)
    .get('/', (_, reply) => reply.cache({ key: 1 }, () => `load ${++loads}`))
    .get('/no', (_, reply) => reply.cache({ key: 2 }, throwing(new Closed())))
  for (let asked = 0; asked < 2; asked++) {
    answers(t, await app.inject('/'), 200, 'load 1')
    isProblem(t, await app.inject('/no'), 503, { code: 'CLOSED' })
  }
})

t.test("the versions' own refusals", async t => {
  const app = await buildApp(t, options)
  const routes = async scope => { scope.get('/', () => ROW).setNotFoundHandler() }
  app.register(versioningPlugin, {
    prefix: '/api', using: 'header', vendor: 'acme', versions: [{ name: 'v1', routes }]
  })
  const ask = (url, name) =>
    app.inject({ url, headers: { accept: `application/vnd.acme-${name}+json` } })
  isProblem(t, await ask('/api', 'v9'), 406, {
    detail: 'The request must name one of these API versions: v1',
    code: 'NOT_ACCEPTABLE',
    data: { versions: ['v1'] }
  })
  isProblem(t, await ask('/api/none', 'v1'), 404,
    { detail: 'Route GET:/api/none not found', code: 'NOT_FOUND' })
})

t.test('@fastify/compress compresses a problem', async t => {
  const app = await buildApp(t, options)
  await app.register(compress, { threshold: 0 })
  app.get('/thrown', throwing(new JSendFail(ROW, { statusCode: 409 }))).get('/sent', conflict)
  for (const url of ['/thrown', '/sent']) {
    const { headers, rawPayload } = await app.inject({ url, headers: { 'accept-encoding': 'gzip' } })
    t.equal(headers['content-type'], `${PROBLEM}; charset=utf-8`)
    t.has(JSON.parse(gunzipSync(rawPayload)), { status: 409, data: ROW })
  }
})

t.test('@fastify/response-validation lets a problem keep its type', async t => {
  const app = await buildApp(t, options)
  await app.register(responseValidation)
  app.get('/', responding({ 409: ID_ONLY }), (_, reply) => reply.code(409).send(null))
  isProblem(t, await app.inject('/'), 409, { detail: 'Conflict', code: 'CONFLICT' })
})

t.test("the app's own problem leaves as it is, and is in the document", async t => {
  const own = objectOf({ title: { type: 'string' } })
  const document = await documentOf(t, '3.1', app => app.get('/',
    responding({ 409: under(PROBLEM, own) }),
    (_, reply) => reply.code(409).type(PROBLEM).send({ title: 'Mine', secret: 1 })), options)
  const response = await document.app.inject('/')
  t.equal(response.body, '{"title":"Mine"}')
  t.ok(isDocumented(document, document.paths['/'].get, response))
})

t.test('if the format itself fails, the JSend that replaces it is not called a problem', async t => {
  const format = { ...problemFormat, error: throwing(new Error('secret')) }
  const app = await buildApp(t, { format }, jsendServerOptions)
  app.get('/', throwing(new Error('first')))
  app.get('/hook', { onSend: async () => { throw new Error('secret') } }, throwing(new JSendFail()))
  for (const url of ['/', '/hook']) answers(t, await app.inject(url), 500, MASKED)
  await listen(app)
  t.match((await sendRaw(app, 'nonsense\r\n\r\n')).headers['content-type'], /^application\/json/)
})

t.test('isFail reads a problem, and nothing that only looks like one', async t => {
  const problem = (await respond(t, throwing(new OutOfStock({ sku: 'a' })), { options })).json()
  t.ok(isFail(problem, 'OUT_OF_STOCK'))
  t.notOk(isFail(problem, 'CLOSED'))
  t.notOk(isFail({ ...problem, code: undefined }, undefined))
  t.notOk(isFail({ ...problem, status: 'sold' }, 'OUT_OF_STOCK'))
  t.notOk(isFail(errorWith('x', { status: 409, code: 'OUT_OF_STOCK' }), 'OUT_OF_STOCK'))
})
