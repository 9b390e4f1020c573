import { Readable } from 'node:stream'
import t from 'tap'
import jsendPlugin, { JSendError, JSendFail } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, circular, errored, errorWith, failed, isNextFastify, listen, MASKED,
  respond, ROW, throwing
} from '../helpers.js'

const INFO = 30
const ERROR = 50
const thrown = (t, value, options) => respond(t, async () => { throw value }, { options })

t.test('JSendFail', async t => {
  answers(t, await thrown(t, new JSendFail({ a: 'b' })), 400, failed({ a: 'b' }))
  answers(t, await thrown(t, new JSendFail(undefined, { statusCode: 409 })), 409, failed(null))
  answers(t, await respond(t, () => new JSendFail(1)), 400, failed(1))
  t.ok(new JSendFail() instanceof Error)
  t.equal(new JSendFail().stack, undefined)
  t.throws(() => new JSendFail(1, { statusCode: 200 }), /statusCode must be an integer from 400/)
})

t.test('JSendError is sent exactly as given', async t => {
  answers(t, await thrown(t, new JSendError('Down')), 500, errored('Down'))
  const full = new JSendError('x', { statusCode: 404, code: 0, data: null, cause: new Error('why') })
  const response = await thrown(t, full, { clientErrors: 'fail', exposeErrors: true })
  answers(t, response, 404, errored('x', 0, null))
  t.match(response.logs[0].err.message, /why/)
  t.throws(() => new JSendError('x', { code: 'E1' }), /code must be an integer/)
})

t.test('a 4xx error shows its message and its own code', async t => {
  for (const [error, statusCode, body] of [
    [errorWith('No', { statusCode: 403 }), 403, errored('No', 403)],
    [errorWith('No', { status: 410, code: 'GONE' }), 410, errored('No', 410, { code: 'GONE' })],
    [errorWith('', { statusCode: 403, code: 7 }), 403, errored('Forbidden', 403)],
    [errorWith('secret', { statusCode: 403, expose: false }), 403, errored('Forbidden', 403)],
    [{ statusCode: 429, message: 'Slow down' }, 429, errored('Slow down', 429)]
  ]) answers(t, await thrown(t, error), statusCode, body)

  const after403 = value => respond(t, (_, reply) => { reply.code(403); throw value })
  answers(t, await after403(new Error('Not yours')), 403, errored('Not yours', 403))
  answers(t, await after403({ message: 'secret' }), 403, errored('Forbidden', 403))
})

t.test('an unknown route is an error', async t => {
  const app = await buildApp(t)
  answers(t, await app.inject('/a?b'), 404, errored('Route GET:/a?b not found', 404))
})

t.test("what a hook adds to Fastify's 404 is kept", async t => {
  const app = bareApp(t).addHook('preSerialization', async (_, __, body) => ({ ...body, trace: 1 }))
  app.register(jsendPlugin)
  answers(t, await app.inject('/a'), 404, errored('Route GET:/a not found', 404, { trace: 1 }))
})

t.test('anything else is masked, and logged once', async t => {
  const hostile = new Proxy({}, { get: throwing(new Error('secret')) })
  for (const value of [
    errorWith('secret', { code: 'ECONNREFUSED' }), errorWith('secret', { statusCode: 302 }),
    null, 'secret', 7, { message: 'secret' }, errorWith('secret', { statusCode: 700 })
  ]) {
    for (const handler of [throwing(value), async () => { throw value }]) {
      const response = await respond(t, handler)
      answers(t, response, 500, MASKED)
      t.strictSame(response.logs.map(line => line.level), [ERROR])
    }
  }
  answers(t, await thrown(t, undefined), 500, MASKED)
  const app = await buildApp(t)
  app.rescueFrom('CODE', () => ROW).get('/', throwing(hostile))
  answers(t, await app.inject('/'), 500, MASKED)

  const unavailable = errorWith('secret', { statusCode: 503 })
  answers(t, await thrown(t, unavailable), 503, errored('Service Unavailable', 503))
})

t.test('data that cannot be serialized is masked at any status', async t => {
  for (const statusCode of [200, 404]) {
    const response = await respond(t, (_, reply) => reply.code(statusCode).send(circular()))
    answers(t, response, 500, MASKED)
    t.match(response.logs[0].msg, /circular/)
  }
})

t.test('expose and exposeErrors unmask', async t => {
  const exposed = errorWith('Shown', { expose: true, code: 'E1' })
  answers(t, await thrown(t, exposed), 500, errored('Shown', 500, { code: 'E1' }))
  const error = new Error('Real')
  const options = { exposeErrors: true }
  answers(t, await thrown(t, error, options), 500, errored('Real', 500, { stack: error.stack }))
  answers(t, await thrown(t, 'Text', options), 500, errored('Text', 500))
  answers(t, await thrown(t, errorWith('No', { status: 403 }), options), 403, errored('No', 403))
})

t.test("clientErrors: 'fail'", async t => {
  const options = { clientErrors: 'fail' }
  const coded = errorWith('No', { statusCode: 401, code: 'E1' })
  answers(t, await thrown(t, coded, options), 401, failed({ message: 'No', code: 'E1' }))
  answers(t, await thrown(t, new Error('x'), options), 500, MASKED)
  const call = use => respond(t, (_, reply) => use(reply.code(404)), { options })
  answers(t, await call(reply => reply.send()), 404, failed({ message: 'Not Found' }))
  answers(t, await call(reply => reply.callNotFound()), 404,
    failed({ message: 'Route GET:/ not found' }))
  answers(t, await call(reply => reply.error('Own')), 404, errored('Own'))
})

t.test('headers are kept, and a 4xx is logged as info', async t => {
  const headers = { 'retry-after': '5', 'content-type': 'text/html' }
  const response = await thrown(t, errorWith('Wait', { statusCode: 429, headers }))
  answers(t, response, 429, errored('Wait', 429))
  t.equal(response.headers['retry-after'], '5')
  t.strictSame(response.logs.map(line => [line.level, line.msg]), [[INFO, 'Wait']])
})

t.test('without request logging, only what is masked is logged', {
  skip: isNextFastify && 'Fastify 6 has no server option disableRequestLogging'
}, async t => {
  const app = await buildApp(t, {}, { disableRequestLogging: true })
  app.get('/4', throwing(new JSendFail())).get('/5', throwing(new Error('cause')))
  await Promise.all([app.inject('/4'), app.inject('/5')])
  t.strictSame(app.errorLogs().map(line => line.msg), ['cause'])
})

t.test('a failure while answering an error ends in a masked error', async t => {
  const secret = new Error('secret')
  const refusal = throwing(new JSendFail())
  for (const [handler, setup] of [
    [throwing(new JSendFail(circular()))],
    [throwing(errorWith('x', { statusCode: 400, headers: { bad: 'a\nb' } }))],
    [refusal, { route: { onSend: throwing(secret) } }],
    [refusal, { route: { onSend: async () => { throw secret } } }],
    [refusal, { route: { onSend: (_request, _reply, _payload, done) => done('secret') } }],
    [(_, reply) => reply.fail(ROW), { route: { onSend: throwing(secret) } }],
    [() => ROW, { options: { ignore: throwing(secret) } }],
    [() => new Readable({ read () { this.destroy(secret) } })]
  ]) {
    const response = await respond(t, handler, setup)
    answers(t, response, 500, MASKED)
    t.ok(response.logs.some(line => line.level === ERROR))
  }
})

t.test('over a socket, the last resort keeps good headers or cuts a begun answer', async t => {
  const app = await buildApp(t)
  const headers = { good: '1', bad: 'a\nb', 'content-encoding': 'gzip' }
  app.get('/header', throwing(errorWith('x', { statusCode: 400, headers })))
  app.get('/begun', (_, reply) => {
    reply.header('etag', '"a"').raw.write('partial')
    throw new Error('secret')
  })
  const address = await listen(app)
  const response = await fetch(`${address}/header`)
  t.has(response, { status: 500, statusText: 'Internal Server Error' })
  t.equal(response.headers.get('good'), '1')
  t.strictSame(await response.json(), MASKED)
  await t.rejects(fetch(`${address}/begun`).then(response => response.text()))
})

t.test('a send after the error has been answered is only logged', async t => {
  const response = await respond(t, (_, reply) => { reply.send(new JSendFail(1)).send(ROW) })
  answers(t, response, 400, failed(1))
  t.equal(response.logs.at(-1).err.code, 'FST_ERR_REP_ALREADY_SENT')
})
