// `reply.fail()` while an async hook delays it on its way out.
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import jsendPlugin, { rawJson } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { answers, bareApp, buildApp, failed, getOver, MASKED, ROW } from '../helpers.js'

const NO = { a: 'no' }

function withSlowHooks (app) {
  app.addHook('onSend', async () => { await tick() })
  return app.addHook('onSend', async (_request, reply) => { reply.header('x-sent', reply.sent) })
}

t.test('after a refusal, hooks on the way out see that nothing is sent yet', async t => {
  const app = withSlowHooks(bareApp(t).register(jsendPlugin))
  const refuse = async (_request, reply) => { reply.fail(NO) }
  app.get('/handler', refuse).get('/hook', { onRequest: refuse }, () => ROW)
  const responses = await Promise.all(['/handler', '/hook'].map(url => app.inject(url)))
  t.strictSame(responses.map(({ statusCode, headers }) => [statusCode, headers['x-sent']]),
    [[400, 'false'], [400, 'false']])
})

t.test('awaiting the refusal waits until it is written', async t => {
  const app = withSlowHooks(await buildApp(t))
  const ended = new Promise(resolve => app.get('/', async (_request, reply) => {
    await reply.fail(NO)
    resolve(reply.raw.writableEnded)
  }))
  await app.inject('/')
  t.equal(await ended, true)
})

for (const [name, goOn, logged] of [
  ['ends', () => {}, []],
  ['returns data', () => ROW, [40]],
  ['sends a success', reply => { reply.success(ROW) }, [40]],
  ['refuses again', reply => { reply.fail(ROW) }, [40]],
  ['reads the cache', reply => reply.cache({ key: 1 }, () => ROW), [40]],
  ['throws', () => { throw new Error('Late') }, [50]]
]) {
  t.test(`the refusal stands if the handler then ${name}`, async t => {
    const app = withSlowHooks(await buildApp(t)).register(cachePlugin)
    app.get('/', async (_request, reply) => {
      reply.fail(NO)
      return goOn(reply)
    })
    answers(t, await getOver(app, '/'), 400, failed(NO))
    const lines = new Set([...app.warnings(), ...app.errorLogs()])
    t.strictSame(Array.from(lines, ({ level }) => level), logged)
  })
}

t.test("a handler's refusal that fails on its way out is masked", async t => {
  const app = withSlowHooks(await buildApp(t))
  app.get('/', {
    async onSend (_request, reply) { if (reply.statusCode === 400) throw new Error('secret') }
  }, async (_request, reply) => { reply.fail(NO) })
  answers(t, await getOver(app, '/'), 500, MASKED)
})

t.test('the handler that has refused sees the reply as sent, now and later', async t => {
  const app = (await buildApp(t)).addHook('onSend', () => sleep(30))
  const seen = []
  app.get('/', async (_request, reply) => {
    reply.fail(NO)
    seen.push(reply.sent)
    await tick()
    seen.push(reply.sent, reply.raw.writableEnded)
  })
  answers(t, await app.inject('/'), 400, failed(NO))
  t.strictSame(seen, [true, true, false])
})

t.test("a hook's refusal stops a not-found handler that a route has called", async t => {
  const app = withSlowHooks(await buildApp(t))
  const preHandler = async (_request, reply) => { reply.code(401).fail(NO) }
  app.setNotFoundHandler({ preHandler }, (_request, reply) => reply.code(200).send(ROW))
  answers(t, await app.get('/', (_request, reply) => reply.callNotFound()).inject('/'), 401, failed(NO))
})

t.test("an error's answer does not inherit the serializer of the success that it replaces", async t => {
  const app = await buildApp(t)
  let calls = 0
  app.get('/', {
    async preSerialization () { if (calls++ === 0) throw new Error('denied') },
    errorHandler: ({ message }, _request, reply) => reply.code(403).send({ message })
  }, () => rawJson('{"secret":1}'))
  answers(t, await app.inject('/'), 403, failed({ message: 'denied' }))
})
