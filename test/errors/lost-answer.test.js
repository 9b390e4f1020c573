// What becomes of an answer that an error replaces.
import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import jsendPlugin, { error, fail, JSendError, JSendFail, success } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, circular, errored, errorWith, failed, getOver, isOldestFastify, listen,
  MASKED, respond, ROW, throwing
} from '../helpers.js'

const headersAfter = async (t, headers, route) => (await respond(t, (_, reply) => {
  reply.headers(headers)
  throw new Error('secret')
}, { route })).headers

t.test('what described the lost body goes, and the rest stays', async t => {
  const lost = {
    'content-encoding': 'gzip',
    'content-disposition': 'attachment',
    'content-range': 'bytes 0-1/9',
    'content-language': 'de',
    'cache-control': 'public, max-age=86400, immutable',
    'cdn-cache-control': 'max-age=60',
    expires: 'Fri, 01 Jan 2100 00:00:00 GMT',
    'last-modified': 'Thu, 01 Jan 1970 00:00:00 GMT',
    etag: '"a"'
  }
  const kept = {
    'access-control-allow-origin': '*',
    'content-security-policy': "default-src 'none'",
    'content-range': 'bytes */9',
    'cache-control': 'no-store, max-age=0',
    expires: '0',
    'set-cookie': 'a=1'
  }
  for (const route of [{}, { errorHandler: (_error, _request, reply) => reply.code(500).send(ROW) }]) {
    t.strictSame(Object.keys(await headersAfter(t, lost, route)).filter(name => name in lost), [])
    t.has(await headersAfter(t, kept, route), kept)
  }
  t.has(await headersAfter(t, { 'cache-control': 'private, max-age=9' }), { 'cache-control': 'private' })
  t.has(await headersAfter(t, lost, { config: { jsend: false } }), lost)
})

t.test('headers that are set for the error stay, once', async t => {
  const app = await buildApp(t)
  app.rescueFrom(Error, (thrown, _request, reply) => {
    reply.header('cache-control', 'max-age=5')
    throw thrown
  })
  const headers = { etag: '"now"', 'set-cookie': 'a=1' }
  const response =
    await app.get('/', throwing(errorWith('No', { statusCode: 412, headers }))).inject('/')
  t.has(response.headers, { ...headers, 'cache-control': 'max-age=5' })
  t.equal(response.cookies.length, 1)
})

t.test('a bad header from any hook ends in the masked envelope', async t => {
  const setBad = reply => { reply.header('x-user', 'Łukasz') }
  // After an async `onSend` hook, Fastify 5.0 itself leaves that error uncaught.
  for (const name of ['onRequest', 'preSerialization', ...isOldestFastify ? [] : ['onSend']]) {
    for (const statusCode of [200, 204, 404]) {
      const app = await buildApp(t)
      app.addHook(name, async (_, reply) => setBad(reply))
      app.get('/', (_, reply) => reply.code(statusCode).send(ROW))
      answers(t, await getOver(app, '/'), 500, MASKED, `${name} ${statusCode}`)
      t.match(app.errorLogs()[0], { level: 50, msg: /Invalid character/ })
    }
  }
})

t.test('if nothing can be written, the connection is cut', async t => {
  const app = await buildApp(t)
  app.addHook(isOldestFastify ? 'onRequest' : 'onSend', async (_, reply) => {
    reply.raw.writeHead = throwing(new Error('Never'))
  })
  await t.rejects(fetch(await listen(app.get('/', () => ROW))), { cause: { code: 'UND_ERR_SOCKET' } })
})

t.test('over HTTP/2, an answer that has begun does not end as if it were whole', async t => {
  const app = await buildApp(t, {}, { http2: true, forceCloseConnections: true })
  app.get('/', (_, reply) => {
    reply.raw.write('partial')
    throw new Error('secret')
  })
  await t.rejects(getOver(app, '/'), { code: 'ERR_HTTP2_STREAM_ERROR' })
})

t.test("an app's handler gets its turn after another's answer has failed", async t => {
  const app = await buildApp(t)
  app.register(async api => {
    api.setErrorHandler((_error, _request, reply) => reply.code(503).send('Second'))
    const errorHandler = (_error, _request, reply) => reply.code(409).send(circular())
    api.get('/', { errorHandler }, throwing(new Error('cause')))
  })
  answers(t, await app.inject('/'), 503, errored('Second', 503))
})

t.test("an error's envelope is not wrapped again for the data that it overtook", async t => {
  const app = bareApp(t).addHook('preSerialization', async () => {})
  app.addHook('onSend', async () => { await tick() })
  await app.register(jsendPlugin)
  app.get('/', (_, reply) => {
    reply.send(ROW)
    throw new Error('secret')
  })
  answers(t, await app.inject('/'), 500, MASKED)
})

t.test('a handler may delegate to app.errorHandler, from a callback too', async t => {
  const app = await buildApp(t)
  app.rescueFrom('SLOW', async (_error, _request, reply) => {
    await tick()
    return reply.fail(1)
  })
  const later = (...args) => { setImmediate(() => app.errorHandler(...args)) }
  app.get('/exempt', { config: { jsend: false }, errorHandler: later }, throwing(new Error('own')))
  app.get('/masked', { errorHandler: later }, throwing(new Error('secret')))
  app.get('/rescued', { errorHandler: async (...args) => app.errorHandler(...args) },
    throwing(errorWith('secret', { code: 'SLOW' })))
  answers(t, await app.inject('/exempt'), 500,
    { statusCode: 500, error: 'Internal Server Error', message: 'own' })
  answers(t, await app.inject('/masked'), 500, MASKED)
  answers(t, await app.inject('/rescued'), 400, failed(1))
})

t.test('what a handler or a rescuer throws after its answer is logged', async t => {
  const answerThenThrow = (_error, _request, reply) => {
    reply.fail(1)
    throw new Error('afterwards')
  }
  const withHandler = bareApp(t).setErrorHandler(answerThenThrow)
  withHandler.register(async api => { api.register(jsendPlugin).get('/', throwing(new Error())) })
  const withRescuer =
    (await buildApp(t)).rescueFrom(Error, answerThenThrow).get('/', throwing(new Error()))
  for (const app of [withHandler, withRescuer]) {
    answers(t, await app.inject('/'), 400, failed(1))
    t.equal(app.errorLogs()[0].msg, 'afterwards')
  }
})

t.test("an Error's own fields never leave as data", async t => {
  const fault = errorWith('duplicate key', { code: '23505', table: 'users', detail: 'Key (email)' })
  for (const handler of [
    (_, reply) => reply.success(fault), (_, reply) => reply.jsend(fault), () => success(fault),
    (_, reply) => reply.jsend({ success: fault }),
    (_, reply) => reply.present(fault, { with: row => row })
  ]) {
    for (const route of [{}, { config: { present: ({ table }) => table } }]) {
      const response = await respond(t, handler, { route })
      answers(t, response, 500, MASKED)
      t.strictSame(response.logs.map(line => line.msg), ['duplicate key'])
    }
  }
  answers(t, await respond(t, (_, reply) => reply.success(new JSendFail(1))), 400, failed(1))
  for (const handler of [
    (_, reply) => reply.fail(fault), () => fail(fault), throwing(new JSendFail(fault))
  ]) {
    answers(t, await respond(t, handler), 400, failed({}))
  }
  answers(t, await respond(t, () => error('x', { data: fault })), 500, errored('x', undefined, {}))
})

t.test('null in place of options is a coded error', async t => {
  const coded = { code: 'FST_JSEND_INVALID_ARGUMENT', message: /must be an object, got null/ }
  t.throws(() => error('m', null), coded)
  t.throws(() => new JSendError('m', null), coded)
  t.throws(() => new JSendFail(1, null), coded)
  t.match((await respond(t, (_, reply) => reply.present(ROW, null))).logs[0].err, coded)
})

t.test('a lost answer is logged, unless a handler from before the plugin gave it a 5xx', async t => {
  for (const [answer, logs] of [[reply => reply.code(503).send({}), 0], [(_, error) => error, 1]]) {
    const app = bareApp(t).setErrorHandler((error, _request, reply) => {
      if (error.message === 'first') return { handled: true }
      reply.code(503)
      return answer(reply, error)
    })
    await app.register(async scope => {
      await scope.register(jsendPlugin)
      scope.addHook('onSend', throwing(new Error('of the hook'))).get('/', throwing(new Error('first')))
    })
    answers(t, await app.inject('/'), 500, MASKED)
    t.equal(app.errorLogs().length, logs)
  }
})
