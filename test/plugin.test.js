import { createRequire } from 'node:module'
import { gunzipSync, gzipSync } from 'node:zlib'
import t from 'tap'
import jsendPlugin, { jsendPlugin as named, SuccessSchema } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, errored, errorWith, failed, ID_ONLY, isOldestFastify, MASKED, ok,
  respond, ROW, throwing
} from './helpers.js'

const forbidden = throwing(errorWith('No', { statusCode: 403 }))

t.test('the default export is the named one', async t => t.equal(jsendPlugin, named))

t.test('a bad option stops start-up and is named', async t => {
  await t.rejects(buildApp(t, { exposeError: true }), {
    code: 'FST_JSEND_UNKNOWN_OPTION', message: /unknown option 'exposeError'.*exposeErrors/
  })
  for (const [name, value] of [
    ['clientErrors', 'warn'], ['exposeErrors', 'false'], ['validationStatusCode', 500],
    ['validationStatusCode', '422'], ['validationMessage', {}], ['ignore', '/a'],
    ['ignore', ['a']], ['format', null], ['format', { success () {}, fail () {}, error () {} }]
  ]) {
    await t.rejects(buildApp(t, { [name]: value }), {
      code: 'FST_JSEND_INVALID_OPTION', message: new RegExp(`option '${name}' must be`)
    })
  }
  await t.resolves(buildApp(t, { logLevel: 'warn', exposeErrors: undefined }).then(() => {}))
})

t.test('it follows encapsulation', async t => {
  const app = bareApp(t)
  app.get('/outside', () => ROW)
  app.register(async api => {
    api.register(jsendPlugin)
    api.get('/row', () => ROW)
    api.get('/error', forbidden)
    api.get('/gone', (_, reply) => reply.callNotFound())
    api.register(async child => {
      child.register(jsendPlugin, { clientErrors: 'fail' })
      child.get('/child/row', () => ROW)
      child.get('/child/error', forbidden)
    })
  })
  answers(t, await app.inject('/outside'), 200, ROW)
  answers(t, await app.inject('/row'), 200, ok(ROW))
  answers(t, await app.inject('/child/row'), 200, ok(ROW))
  answers(t, await app.inject('/error'), 403, errored('No', 403))
  answers(t, await app.inject('/child/error'), 403, failed({ message: 'No' }))
  answers(t, await app.inject('/gone'), 404, errored('Route GET:/gone not found', 404))
})

t.test('nothing is wrapped twice, whichever registration comes first', async t => {
  const app = bareApp(t)
  await app.register(async child => {
    await child.register(jsendPlugin)
    child.get('/row', { schema: { response: { 200: SuccessSchema(ID_ONLY) } } }, () => ROW)
    child.get('/text', () => 'a').get('/child/error', forbidden)
  })
  await app.register(jsendPlugin)
  await app.register(jsendPlugin, { clientErrors: 'fail' })
  app.get('/error', forbidden)
  answers(t, await app.inject('/row'), 200, ok({ id: 1 }))
  answers(t, await app.inject('/text'), 200, ok('a'))
  answers(t, await app.inject('/child/error'), 403, errored('No', 403))
  answers(t, await app.inject('/error'), 403, failed({ message: 'No' }))
})

t.test('starting up leaves the router alone', { skip: isOldestFastify }, async t => {
  // The route listing is slow, and fails for an app with a `host` strategy of its own.
  const host = { name: 'host', deriveConstraint: () => 'a', storage: () => new Map(), validate () {} }
  const app = bareApp(t, { routerOptions: { constraints: { host } } })
  app.get('/hosts', { constraints: { host: ['a', 'b'] } }, () => 1)
  answers(t, await app.register(jsendPlugin).get('/', () => ROW).inject('/'), 200, ok(ROW))
})

t.test('the app keeps its not-found handler', async t => {
  const app = await buildApp(t)
  app.setNotFoundHandler((request, reply) => request.url === '/page'
    ? reply.code(404).type('text/html').send('<p>')
    : reply.code(404).send({ url: request.url }))
  answers(t, await app.inject('/nope'), 404, failed({ url: '/nope' }))
  t.equal((await app.inject('/page')).body, '<p>')
})

t.test('the app keeps every kind of serializer', async t => {
  const loud = data => JSON.stringify(data).toUpperCase()
  const expected = ok({ ID: 1, SECRET: 'HIDDEN' })
  for (const schema of [ID_ONLY, SuccessSchema(ID_ONLY)]) {
    for (const install of [
      app => app.setReplySerializer(loud),
      app => app.setReplySerializer(data => Buffer.from(loud(data))),
      app => app.setSerializerCompiler(() => loud)
    ]) {
      const app = await buildApp(t)
      install(app).get('/', { schema: { response: { 200: schema } } }, () => ROW)
      answers(t, await app.inject('/'), 200, expected)
    }
    const route = { schema: { response: { 200: schema } }, serializerCompiler: () => loud }
    answers(t, await respond(t, () => ROW, { route }), 200, expected)
  }

  const using = (serializer, use) => respond(t, (_, reply) => use(reply.serializer(serializer)))
  answers(t, await using(loud, reply => reply.send(ROW)), 200, expected)
  answers(t, await using(loud, reply => reply.success(ROW)), 200, expected)
  answers(t, await using(() => '', reply => reply.success(ROW)), 200, ok(null))
  answers(t, await using(() => '', reply => reply.type('application/json; charset=utf-8').send(1)),
    200, ok(null))
  answers(t, await using(loud, reply => reply.error('x')), 500, errored('x'))
  t.equal((await using(() => 'id=1', reply => reply.send(ROW))).body, 'id=1')
  t.equal((await using(() => '1', reply => reply.type('text/csv').send(ROW))).body, '1')
})

t.test('preSerialization hooks see plain data, and later onSend hooks the envelope', async t => {
  for (const schema of [ID_ONLY, SuccessSchema(ID_ONLY)]) {
    for (const handler of [() => ({ id: 1 }), (_, reply) => reply.success({ id: 1 })]) {
      const app = bareApp(t)
      const seen = []
      const count = async (_request, _reply, payload) => {
        seen.push(payload)
        return { id: payload.id + 1 }
      }
      app.addHook('preSerialization', count)
      await app.register(jsendPlugin)
      app.addHook('preSerialization', count)
      app.addHook('onSend', async (_request, _reply, payload) => { seen.push(payload) })
      app.get('/', { schema: { response: { 200: schema } }, preSerialization: count }, handler)
      answers(t, await app.inject('/'), 200, ok({ id: 4 }))
      t.strictSame(seen, [{ id: 1 }, { id: 2 }, { id: 3 }, JSON.stringify(ok({ id: 4 }))])
    }
  }
})

t.test('what an earlier onSend hook has turned into something else is left alone', async t => {
  const after = async onSend => {
    const app = bareApp(t).addHook('onSend', onSend)
    await app.register(jsendPlugin)
    return app.get('/', () => [1]).inject('/')
  }
  const zipped = await after(async (_, reply, payload) => {
    reply.header('content-encoding', 'gzip')
    return gzipSync(payload)
  })
  t.equal(gunzipSync(zipped.rawPayload).toString(), '[1]')
  const script = await after(async (_, reply, payload) => {
    reply.type('text/javascript')
    return `show(${payload})`
  })
  t.equal(script.body, 'show([1])')
})

t.test('the CommonJS and ESM builds know each other', async t => {
  const other = createRequire(import.meta.url)('fastify-jsend')
  t.not(other.jsendPlugin, jsendPlugin)
  answers(t, await respond(t, () => other.success(other.rawJson('1'))), 200, ok(1))
  answers(t, await respond(t, throwing(new other.JSendFail(1))), 400, failed(1))
  answers(t, await respond(t, throwing(new other.JSendError('x'))), 500, errored('x'))

  const app = await buildApp(t)
  app.register(async child => {
    child.register(other)
    child.get('/', { schema: { response: { 200: other.SuccessSchema(ID_ONLY) } } }, () => ROW)
    child.get('/error', throwing(new Error('x')))
  })
  answers(t, await app.inject('/'), 200, ok({ id: 1 }))
  answers(t, await app.inject('/error'), 500, MASKED)
})
