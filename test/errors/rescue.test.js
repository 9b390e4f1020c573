import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import jsendPlugin, { fail, JSendError, JSendFail } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, circular, errored, errorWith, failed, ID_ONLY, MASKED, ok, ROW,
  throwing
} from '../helpers.js'

class StoreError extends Error {}
class MissingRow extends StoreError {}

const saying = who => (_error, _request, reply) => reply.fail(who)

t.test('a code beats a class, and the nearest class wins in any order', async t => {
  const matches = [[Error, 'any'], [StoreError, 'store'], [MissingRow, 'missing'], ['23505', 'code']]
  for (const order of [matches, matches.toReversed()]) {
    const app = await buildApp(t)
    for (const [match, who] of order) app.rescueFrom(match, saying(who))
    app.get('/any', throwing(new TypeError()))
    app.get('/store', throwing(new StoreError()))
    app.get('/missing', throwing(new (class extends MissingRow {})()))
    app.get('/code', throwing(Object.assign(new MissingRow(), { code: '23505' })))
    for (const [, who] of matches) answers(t, await app.inject(`/${who}`), 400, failed(who))
  }
})

t.test('it follows encapsulation', async t => {
  const app = await buildApp(t)
  app.register(async child => {
    child.rescueFrom(StoreError, saying('child'))
    child.get('/child/store', throwing(new StoreError()))
    child.get('/child/missing', throwing(new MissingRow()))
  })
  app.get('/store', throwing(new StoreError()))
  await app.after()
  app.rescueFrom(StoreError, saying('root')).rescueFrom(MissingRow, saying('root, nearer class'))
  answers(t, await app.inject('/store'), 400, failed('root'))
  answers(t, await app.inject('/child/store'), 400, failed('child'))
  answers(t, await app.inject('/child/missing'), 400, failed('root, nearer class'))
})

t.test('rescueFrom(Error) leaves alone what has its own answer', async t => {
  class Taken extends JSendFail {}
  const app = await buildApp(t)
  app.rescueFrom(Error, saying('any')).rescueFrom(Taken, saying('taken'))
  app.post('/', { schema: { body: ID_ONLY } }, () => ROW)
  app.get('/fail', throwing(new JSendFail(1))).get('/error', throwing(new JSendError('x')))
  app.get('/taken', throwing(new Taken())).get('/null', throwing(null))
  answers(t, await app.inject().post('/').body({}), 400, failed({ id: 'is required' }))
  t.equal((await app.inject().post('/').body('x')).statusCode, 415)
  answers(t, await app.inject('/fail'), 400, failed(1))
  answers(t, await app.inject('/error'), 500, errored('x'))
  answers(t, await app.inject('/taken'), 400, failed('taken'))
  answers(t, await app.inject('/null'), 500, MASKED)
})

t.test('a rescuer may send, return or throw', async t => {
  const data = { slug: 'is taken' }
  for (const [rescuer, statusCode, body, logs] of [
    [(_, __, reply) => reply.code(409).fail(data), 409, failed(data), ['30 cause']],
    [(_, __, reply) => { reply.code(409).send(data) }, 409, failed(data), ['30 cause']],
    [async (_, __, reply) => { await tick(); reply.fail(data) }, 400, failed(data), ['30 cause']],
    [(_, __, reply) => { reply.code(404) }, 404, errored('Not Found', 404), ['30 cause']],
    [(_, __, reply) => reply.error('Down'), 500, errored('Down'), ['50 cause']],
    [() => fail(data), 400, failed(data), ['30 cause']],
    [() => ROW, 200, ok({ id: 1 }), ['30 cause']],
    [() => new JSendFail(data), 400, failed(data), ['30 The request was refused', '30 cause']],
    [() => {}, 500, MASKED, ['50 cause']],
    [error => { throw error }, 500, MASKED, ['50 cause']],
    [throwing(new Error('secret')), 500, MASKED, ['50 secret', '50 cause']],
    [(_, __, reply) => reply.fail(circular()), 500, MASKED, [/^50 .*circular/, '50 cause']],
    [() => ({ secret: 1 }), 500, MASKED, [/^50 .*required/, '50 cause']]
  ]) {
    const app = await buildApp(t)
    app.rescueFrom('E1', rescuer)
    const error = errorWith('cause', { code: 'E1', headers: { 'x-kept': '1' } })
    app.get('/', { schema: { response: { 200: ID_ONLY, '4xx': ID_ONLY } } }, throwing(error))
    const response = await app.inject('/')
    await tick()
    answers(t, response, statusCode, body, String(rescuer))
    t.equal(response.headers['x-kept'], '1')
    t.matchOnly(app.errorLogs().map(line => `${line.level} ${line.msg}`), logs)
  }
})

t.test("a rescuer's answer that fails on its way out is masked", async t => {
  for (const rescuer of [saying('x'), () => ROW]) {
    const app = await buildApp(t)
    app.rescueFrom(Error, rescuer)
    app.get('/', { onSend: throwing(new Error('secret')) }, throwing(new Error('cause')))
    answers(t, await app.inject('/'), 500, MASKED)
  }
})

t.test("a rescuer's answer is waited for while an earlier hook holds it", async t => {
  const app = bareApp(t).addHook('preSerialization', async () => { await tick() })
  await app.register(jsendPlugin)
  app.rescueFrom(Error, (_error, _request, reply) => { reply.code(409).send(ROW) })
  answers(t, await app.get('/', throwing(new Error('cause'))).inject('/'), 409, failed(ROW))
})

t.test("the app's hooks and serializer get the object that a rescuer sends", async t => {
  const app = (await buildApp(t)).setReplySerializer(({ b, ...rest }) => JSON.stringify(rest))
  app.addHook('preSerialization', async (_request, _reply, { a, ...rest }) => rest)
  app.rescueFrom(Error, (_error, _request, reply) => reply.code(409).send({ a: 1, b: 2, c: 3 }))
  app.get('/', { schema: { response: { 409: ID_ONLY } } }, throwing(new Error()))
  answers(t, await app.inject('/'), 409, failed({ c: 3 }))
})

t.test('a rescuer may redirect', async t => {
  const app = await buildApp(t)
  app.rescueFrom(Error, (_error, _request, reply) => reply.redirect('/login'))
  t.has(await app.get('/', throwing(new Error())).inject('/'),
    { statusCode: 302, body: '', headers: { location: '/login' } })
})

t.test('misuse names its cause', async t => {
  const app = await buildApp(t)
  for (const match of ['', 23505, undefined, () => {}]) {
    t.throws(() => app.rescueFrom(match, () => {}), /must be a class or an error code/)
  }
  t.throws(() => app.rescueFrom(Error), /handler of rescueFrom must be a function/)
})
