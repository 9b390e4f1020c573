import { readFileSync } from 'node:fs'
import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import { cachePlugin } from 'fastify-jsend/cache'
import { answers, buildApp, ok } from '../helpers.js'
import { spyStore } from './apps.js'
import { declareRoutes, REQUESTS } from './fixtures/constrained-app.js'

const released = JSON.parse(readFileSync('test/cache/fixtures/constrained-keys.json', 'utf8'))

const awaited = async (app, options) => { await app.register(cachePlugin, options) }
const unawaited = (app, options) => { app.register(cachePlugin, options) }

const ORDERS = {
  'after the plugin has loaded': [0, awaited],
  'after an unawaited register': [0, unawaited],
  'on both sides of the plugin': [1, awaited]
}

for (const [order, [before, register]] of Object.entries(ORDERS)) {
  t.test(`constrained routes declared ${order} keep their released keys`, async t => {
    const store = spyStore()
    const app = await buildApp(t)
    await declareRoutes(app, before, () => register(app, { store }))
    for (const [index, request] of REQUESTS.entries()) {
      answers(t, await app.inject(request), 200, ok(index))
      await tick()
    }
    t.strictSame([...store.entries.keys()], released)
  })
}

t.test('a route declared before the plugin loads keeps its own onRequest hooks', async t => {
  const app = await buildApp(t)
  app.register(cachePlugin)
  const onRequest = [async (_request, reply) => { reply.header('x-hook', 'ran') }]
  app.get('/', { constraints: { host: 'a' }, onRequest }, () => 1)
  t.has(await app.inject({ url: '/', headers: { host: 'a' } }), { headers: { 'x-hook': 'ran' } })
  t.equal(onRequest.length, 1)
})

t.test("reply.cache in a scope's onRequest hook keeps such routes apart, and hits", async t => {
  const app = await buildApp(t)
  app.register(cachePlugin)
  let loads = 0
  app.addHook('onRequest', (_request, reply) => reply.cache({ key: 'same' }, () => ++loads))
  for (const host of ['a', 'b']) app.get('/', { constraints: { host } }, () => 0)
  for (const [host, data] of [['a', 1], ['b', 2], ['a', 1], ['b', 2]]) {
    answers(t, await app.inject({ url: '/', headers: { host } }), 200, ok(data))
    await tick()
  }
})

t.test('a not-found handler, which has no URL, can cache', async t => {
  const app = await buildApp(t)
  await app.register(cachePlugin)
  app.setNotFoundHandler((_request, reply) => reply.cache({ key: 'same' }, () => 1))
  answers(t, await app.inject('/none'), 200, ok(1))
})
