import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import { error, fail, rawJson, success } from 'fastify-jsend'
import {
  answers, buildApp, circular, errored, failed, MASKED, ok, respond, ROW, throwing
} from '../helpers.js'

const call = (t, use, setup) => respond(t, (_, reply) => use(reply), setup)

t.test('each decorator sends its envelope and returns the reply', async t => {
  for (const [use, statusCode, body] of [
    [reply => reply.success(), 200, ok(null)],
    [reply => reply.code(201).success(ROW), 201, ok(ROW)],
    [reply => reply.code(404).success(0), 404, ok(0)],
    [reply => reply.code(300).success([1]), 300, ok([1])],
    [reply => reply.success('text'), 200, ok('text')],
    [reply => reply.success(success(1)), 200, ok(1)],
    [reply => reply.type('text/html').success(ROW), 200, ok(ROW)],
    [reply => reply.success(Buffer.from([1])), 200, ok({ type: 'Buffer', data: [1] })],
    [reply => reply.fail(), 400, failed(null)],
    [reply => reply.code(201).fail(ROW), 400, failed(ROW)],
    [reply => reply.code(503).fail(ROW), 503, failed(ROW)],
    [reply => reply.fail(fail(1)), 400, failed(1)],
    [reply => reply.fail(new Error('secret')), 400, failed({})],
    [reply => reply.error('x'), 500, errored('x')],
    [reply => reply.code(404).error('x', { code: 0, data: null }), 404, errored('x', 0, null)],
    [reply => reply.jsend({ success: undefined }), 200, ok(null)],
    [reply => reply.jsend({ success: ROW }), 200, ok(ROW)],
    [reply => reply.jsend({ fail: ROW }), 400, failed(ROW)],
    [reply => reply.jsend({ error: 'x', code: 3, data: [] }), 500, errored('x', 3, [])],
    [reply => reply.jsend(error('x')), 500, errored('x')],
    [reply => reply.jsend(), 200, ok(null)]
  ]) {
    let returned
    answers(t, await call(t, reply => { returned = use(reply) === reply }), statusCode, body)
    t.ok(returned)
  }
})

t.test('reply.jsend takes anything else for a success', async t => {
  for (const value of [
    [1], 'a', {}, { success: true, id: 1 }, { fail: 1, success: 2 }, { error: 'x', id: 1 },
    { error: null }, { code: 1, data: 2 }
  ]) answers(t, await call(t, reply => reply.jsend(value)), 200, ok(value))
})

t.test('rawJson is not parsed', async t => {
  const response = await call(t, reply => reply.success(rawJson('{ "n": 1e400 }')))
  t.equal(response.body, '{"status":"success","data":{ "n": 1e400 }}')
})

t.test('a status without a body stays without', async t => {
  for (const statusCode of [204, 205, 304]) {
    t.has(await call(t, reply => reply.code(statusCode).success(ROW)), { statusCode, body: '' })
    t.has(await call(t, reply => reply.code(statusCode).send(success(ROW))), { statusCode, body: '' })
  }
})

t.test('a more exact JSON type stays', async t => {
  const response = await call(t, reply => reply.type('application/vnd.a+json').success(ROW))
  t.equal(response.headers['content-type'], 'application/vnd.a+json; charset=utf-8')
  t.strictSame(response.json(), ok(ROW))
})

t.test('a code that is no integer is a programming error', async t => {
  const response = await call(t, reply => reply.code(400).error('x', { code: 'E1' }))
  answers(t, response, 500, MASKED)
  t.match(response.logs[0].msg, /code must be an integer/)
})

t.test('data that cannot be serialized is a masked 500, even from a callback', async t => {
  for (const use of [
    reply => reply.error('x', { data: circular() }),
    reply => reply.error('x', { data: { toJSON: throwing('secret') } }),
    reply => reply.fail({ big: 1n })
  ]) answers(t, await call(t, reply => { setImmediate(use, reply) }), 500, MASKED)
})

t.test('a second answer is logged and changes nothing', async t => {
  let statusCode
  const response = await call(t, reply => { statusCode = reply.success(1).fail(2).statusCode })
  answers(t, response, 200, ok(1))
  t.equal(statusCode, 200)
  t.equal(response.logs[0].err.code, 'FST_ERR_REP_ALREADY_SENT')
})

for (const delayedBy of [undefined, 'preSerialization', 'onSend']) {
  t.test(`a hook that refuses without return stops the handler (async ${delayedBy})`, async t => {
    const app = await buildApp(t)
    let runs = 0
    if (delayedBy) app.addHook(delayedBy, async () => { await tick() })
    const refuse = async (_, reply) => { reply.code(401).fail({ token: 'is required' }) }
    app.get('/onRequest', { onRequest: refuse }, () => ++runs)
    app.get('/preHandler', { preHandler: refuse, handlerTimeout: 60_000 }, () => ++runs)
    for (const url of ['/onRequest', '/preHandler']) {
      answers(t, await app.inject(url), 401, failed({ token: 'is required' }))
    }
    t.equal(runs, 0)
    t.strictSame(app.errorLogs(), [])
  })
}

t.test('a delayed refusal that then fails is still answered', async t => {
  const route = { preSerialization: async () => { throw new Error('secret') } }
  answers(t, await call(t, reply => { reply.fail(ROW) }, { route }), 500, MASKED)
})
