import { once } from 'node:events'
import { addAbortSignal, PassThrough } from 'node:stream'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import jsendPlugin, { error, rawJson } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, circular, errored, failed, getOver, ID_ONLY, isOldestFastify, MASKED, ok,
  ROW, timeoutTakesOver
} from '../helpers.js'

const timed = { skip: isOldestFastify && 'Fastify 5.0 has no handlerTimeout' }
const takenOver = { skip: !timeoutTakesOver && 'This Fastify lets other answers race with a timeout' }
const TIMED_OUT = errored('Service Unavailable', 503)
const timedApp = t => buildApp(t, {}, { handlerTimeout: 30 })
const never = () => new Promise(() => {})

t.test("a rescuer's answer to a timeout is sent, whatever it is", timed, async t => {
  for (const [payload, body] of [
    [{ retry: true }, errored('Gateway Timeout', 504, { retry: true })],
    [rawJson('1'), errored('Gateway Timeout', 504, 1)],
    [null, errored('Gateway Timeout', 504)],
    [error('Slow'), errored('Slow')]
  ]) {
    const app = await timedApp(t)
    app.rescueFrom(Error, (_error, _request, reply) => reply.code(504).send(payload))
    answers(t, await getOver(app.get('/', never), '/'), 504, body)
  }
})

t.test('a refusal that is stuck on its way out still times out', timed, async t => {
  const app = await timedApp(t)
  app.addHook('onSend', (_request, reply, _body, done) => { if (reply.statusCode === 503) done() })
  answers(t, await getOver(app.get('/', async (_, reply) => reply.fail({})), '/'), 503, TIMED_OUT)
})

t.test('a timeout that aborts a stream is a 503', takenOver, async t => {
  const app = await timedApp(t)
  app.addHook('onSend', (_request, _reply, _body, done) => { setImmediate(done) })
  app.get('/', (request, reply) => { reply.send(addAbortSignal(request.signal, new PassThrough())) })
  answers(t, await getOver(app, '/'), 503, TIMED_OUT)
})

const route = { schema: { response: { 409: ID_ONLY } } }
const late = (request, reply) => { once(request.signal, 'abort').then(() => reply.code(409).fail(ROW)) }

t.test("a late handler does not change a rescuer's answer to the timeout", takenOver, async t => {
  const answered = await timedApp(t)
  answered.addHook('preSerialization', async () => { await tick() })
  answered.rescueFrom(Error, (_error, _request, reply) => reply.success({ id: 2 }))
  t.strictSame(JSON.parse((await getOver(answered.get('/', route, late), '/')).body), ok({ id: 2 }))
})

t.test("a late handler's answer is filtered if the rescuer gives none", timed, async t => {
  const waiting = (await timedApp(t)).rescueFrom(Error, never)
  answers(t, await getOver(waiting.get('/', route, late), '/'), 409, failed({ id: 1 }))
})

t.test('a refusal holds when its timeout is nearly due', takenOver, async t => {
  const app = await timedApp(t)
  let runs = 0
  app.addHook('onSend', () => sleep(60))
  const nearlyDue = async (_, reply) => {
    while (reply.elapsedTime < 30);
    reply.fail()
  }
  app.get('/due', { onRequest: nearlyDue }, () => ++runs)
  answers(t, await getOver(app, '/due'), 503, TIMED_OUT)
  // A handler that was wrongly let through would have run by the end of this wait.
  await sleep(60)
  t.equal(runs, 0)
})

t.test('a refusal holds when its timeout is cancelled', timed, async t => {
  const app = await timedApp(t)
  let runs = 0
  app.addHook('onSend', () => sleep(60))
  const cancelled = async (request, reply) => {
    request.raw.emit('close')
    reply.fail()
    await sleep(40)
  }
  app.get('/cancelled', { onRequest: cancelled }, () => ++runs)
  app.get('/early', { handlerTimeout: 60_000, onRequest: cancelled }, () => ++runs)
  answers(t, await getOver(app, '/early'), 400, failed(null))
  answers(t, await getOver(app, '/cancelled'), 400, failed(null))
  t.equal(runs, 0)
})

t.test('a refusal that fails still stops the request', async t => {
  const app = await buildApp(t)
  let runs = 0
  app.addHook('onSend', async () => { await tick() })
  app.get('/', { onRequest: async (_, reply) => { reply.fail(circular()) } }, () => ++runs)
  answers(t, await app.inject('/'), 500, MASKED)
  t.equal(runs, 0)
})

t.test('a refusal with text is sent on a presenting route, behind an async hook', async t => {
  const app = bareApp(t).addHook('preSerialization', async () => {})
  await app.register(jsendPlugin)
  app.get('/', { config: { present: row => row } }, async (_, reply) => reply.code(404).fail('No'))
  answers(t, await app.inject('/'), 404, failed('No'))
})
