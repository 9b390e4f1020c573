import { Readable } from 'node:stream'
import t from 'tap'
import jsendPlugin, { error, fail, rawJson, success, SuccessSchema } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, errored, failed, ID_ONLY, MASKED, ok, respond, ROW, throwing
} from '../helpers.js'

const sending = (statusCode, payload) => (_, reply) => reply.code(statusCode).send(payload)

t.test('any JSON value at 2xx is a success', async t => {
  for (const value of [{ a: 'é' }, [], 0, false, '', null, 'say "hi"', '{"a":1}']) {
    answers(t, await respond(t, async () => value), 200, ok(value))
    answers(t, await respond(t, sending(201, value)), 201, ok(value))
  }
})

t.test('nothing at 2xx is null', async t => {
  answers(t, await respond(t, async () => {}), 200, ok(null))
  answers(t, await respond(t, (_, reply) => reply.type('application/json').send()), 200, ok(null))
  answers(t, await respond(t, () => ({ toJSON () {} })), 200, ok(null))
})

t.test('only an envelope made by the package passes as one', async t => {
  for (const row of [ok(1), failed(1), MASKED, { ...success(1) }]) {
    answers(t, await respond(t, () => row), 200, ok(row))
  }
  answers(t, await respond(t, () => success({ a: 1 })), 200, ok({ a: 1 }))
  answers(t, await respond(t, () => fail({ a: 1 })), 400, failed({ a: 1 }))
  answers(t, await respond(t, () => error('down', { code: 9 })), 500, errored('down', 9))
  answers(t, await respond(t, sending(409, fail('taken'))), 409, failed('taken'))
  answers(t, await respond(t, () => rawJson('[1]')), 200, ok([1]))
})

t.test('at 4xx and 5xx', async t => {
  answers(t, await respond(t, sending(409, { a: 1 })), 409, failed({ a: 1 }))
  answers(t, await respond(t, sending(502, [1])), 502, errored('Bad Gateway', 502, [1]))
  answers(t, await respond(t, sending(403, 'No entry')), 403, errored('No entry', 403))
  answers(t, await respond(t, sending(503, 'Later')), 503, errored('Later', 503))
  for (const nothing of [undefined, null, '']) {
    answers(t, await respond(t, sending(404, nothing)), 404, errored('Not Found', 404))
  }
  answers(t, await respond(t, sending(499)), 499, errored('Bad Request', 499))
})

t.test('1xx, 204, 205 and 3xx are untouched', async t => {
  for (const statusCode of [102, 204, 205, 302, 304]) {
    t.has(await respond(t, sending(statusCode)), { statusCode, body: '' })
  }
  t.equal((await respond(t, sending(300, { a: 1 }))).body, '{"a":1}')
  t.equal((await respond(t, sending(301, 'Moved'))).body, 'Moved')
})

t.test('a CORS preflight is untouched, and another OPTIONS is not', async t => {
  const request = { method: 'OPTIONS', headers: { 'access-control-request-method': 'PUT' } }
  t.equal((await respond(t, sending(200), { request })).body, '')
  answers(t, await respond(t, sending(200), { request: { method: 'OPTIONS' } }), 200, ok(null))
  answers(t, await respond(t, throwing(new Error('secret')), { request }), 500, MASKED)
})

t.test("HEAD has GET's Content-Length", async t => {
  const app = await buildApp(t)
  const handlers = [() => ROW, () => 'é', async () => {}, throwing(new Error('x'))]
  handlers.forEach((handler, index) => app.get(`/${index}`, handler))
  app.head('/own', (_, reply) => reply.header('content-length', 99).send())
  for (const index of handlers.keys()) {
    const { rawPayload } = await app.inject(`/${index}`)
    const head = await app.inject({ method: 'HEAD', url: `/${index}` })
    t.strictSame([head.headers['content-length'], head.body], [String(rawPayload.length), ''])
  }
  t.equal((await app.inject({ method: 'HEAD', url: '/own' })).headers['content-length'], '99')
})

t.test('bodies that are not data are untouched', async t => {
  const typed = (type, payload) => (_, reply) => reply.type(type).send(payload)
  for (const [handler, body] of [
    [() => Readable.from(['a', 'b']), 'ab'],
    [() => Buffer.from('ab'), 'ab'],
    [() => new Response('ab'), 'ab'],
    [(_, reply) => { reply.hijack().raw.end('ab') }, 'ab'],
    [typed('application/json', '{"a":1}'), '{"a":1}'],
    [typed('application/json', Buffer.from('[]')), '[]'],
    [typed('text/plain', 'ab'), 'ab'],
    [typed('text/html', '<p>'), '<p>'],
    [typed('text/html'), ''],
    [typed('application/problem+json', { a: 1 }), '{"a":1}'],
    [(_, reply) => reply.code(404).type('application/problem+json').send(null), 'null'],
    [typed('application/json-seq', { a: 1 }), '{"a":1}']
  ]) t.equal((await respond(t, handler)).body, body)
  t.equal((await respond(t, typed('application/json;v=1', [1]))).body, JSON.stringify(ok([1])))
})

t.test('an explicit "text/plain; charset=utf-8" cannot be told from no type', async t => {
  const handler = (_, reply) => reply.type('text/plain; charset=utf-8').send('ab')
  answers(t, await respond(t, handler), 200, ok('ab'))
})

t.test('a hidden route is wrapped unless it serves an OpenAPI document', async t => {
  const route = { schema: { hide: true } }
  const document = { swagger: '2.0', info: {} }
  answers(t, await respond(t, () => document, { route }), 200, document)
  answers(t, await respond(t, () => document), 200, ok(document))
  answers(t, await respond(t, () => ROW, { route }), 200, ok(ROW))
})

t.test('opted-out routes answer as plain Fastify does, errors too', async t => {
  for (const setup of [
    { route: { config: { jsend: false } } },
    { options: { ignore: ['/'] } },
    { options: { ignore: request => request.method === 'GET' } }
  ]) {
    answers(t, await respond(t, () => ROW, setup), 200, ROW)
    t.equal((await respond(t, () => 'ab', setup)).body, 'ab')
    t.equal((await respond(t, async () => {}, setup)).body, '')
    const thrown = await respond(t, throwing(new Error('own')), setup)
    answers(t, thrown, 500, { statusCode: 500, error: 'Internal Server Error', message: 'own' })
    t.equal(thrown.logs.length, 1)
    t.has(await respond(t, throwing('text'), setup), { statusCode: 500, body: 'text' })
    answers(t, await respond(t, (_, reply) => reply.success(ROW), setup), 200, ok(ROW))
  }
})

t.test('ignore matches whole path segments', async t => {
  const app = await buildApp(t, { ignore: ['/graphql'] })
  for (const url of ['/graphql', '/graphql/ws', '/graphql-docs']) app.get(url, () => ROW)
  for (const url of ['/graphql', '/graphql?a=1', '/graphql/ws', '/%67raphql']) {
    answers(t, await app.inject(url), 200, ROW, url)
  }
  answers(t, await app.inject('/graphql-docs'), 200, ok(ROW))
  t.equal((await app.inject('/graphql/nope')).json().error, 'Not Found')
  t.equal((await app.inject('/nope')).json().status, 'error')
})

t.test('routes declared right after an unawaited register', async t => {
  const app = bareApp(t)
  app.register(jsendPlugin)
  app.get('/data', { schema: { response: { 200: ID_ONLY } } }, () => ROW)
  app.get('/envelope', { schema: { response: { 200: SuccessSchema(ID_ONLY) } } }, () => ROW)
  app.get('/error', { schema: { response: { default: ID_ONLY } } }, throwing(new Error('x')))
  answers(t, await app.inject('/data'), 200, ok({ id: 1 }))
  answers(t, await app.inject('/envelope'), 200, ok({ id: 1 }))
  answers(t, await app.inject('/error'), 500, MASKED)
})

t.test('a route can be opted out wherever and whenever it is declared', async t => {
  const off = { config: { jsend: false } }
  const declare = app => app.get('/on', () => ROW).get('/off', off, () => ROW)
  for (const setUp of [
    app => { declare(app.register(jsendPlugin)) },
    app => { declare(app).register(jsendPlugin) },
    app => { app.register(async child => { declare(child) }).register(jsendPlugin) },
    app => { app.register(jsendPlugin).register(async child => { declare(child) }) },
    async app => {
      await app.register(jsendPlugin)
      app.addHook('onRoute', route => { if (route.url === '/off') Object.assign(route, off) })
      app.get('/on', () => ROW).get('/off', () => ROW)
    },
    async app => {
      await app.register(jsendPlugin)
      app.get('/on', () => ROW).setNotFoundHandler(off, () => ROW)
    }
  ]) {
    const app = bareApp(t)
    await setUp(app)
    answers(t, await app.inject('/on'), 200, ok(ROW))
    answers(t, await app.inject('/off'), 200, ROW)
  }
})

t.test('every hook passes the payload on, so later hooks always have their turn', async t => {
  for (const [handler, statusCode, body] of [
    [() => error('Down'), 500, errored('Down')],
    [() => rawJson('1'), 200, ok(1)],
    [sending(404, null), 404, errored('Not Found', 404)]
  ]) {
    const seen = []
    const preSerialization = async (_request, _reply, payload) => seen.push(JSON.stringify(payload))
    answers(t, await respond(t, handler, { route: { preSerialization } }), statusCode, body)
    t.strictSame(seen, [JSON.stringify(body)])
  }
})

t.test('a list from a hidden route is no OpenAPI document', async t => {
  answers(t, await respond(t, () => [1], { route: { schema: { hide: true } } }), 200, ok([1]))
})
