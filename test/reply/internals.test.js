// Each private fact of Fastify's is taken away in turn, as a later release might do.
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import jsendPlugin, { SuccessSchema } from 'fastify-jsend'
import { answers, bareApp, buildApp, ID_ONLY, isOldestFastify, ok, ROW } from '../helpers.js'

const keyOf = (owner, name) =>
  Object.getOwnPropertySymbols(owner).find(key => key.description === `fastify.${name}`)
const contextOf = request => request[keyOf(request, 'context')]

function refuses (name, change, options) {
  t.test(`without its ${name}, start-up stops`, options ?? {}, async t => {
    const app = bareApp(t)
    await t.rejects(app.register(async () => {
      // A copy of the app, so that Fastify itself goes on working.
      const view = Object.defineProperties({}, Object.getOwnPropertyDescriptors(app))
      change(view)
      await jsendPlugin(view, {})
    }).ready(), { code: 'FST_JSEND_UNSUPPORTED_FASTIFY', message: `does not keep its '${name}'` })
  })
}

const without = name => view => { delete view[keyOf(view, name)] }
const replacing = (name, value) => view => { view[keyOf(view, name)] = value }

refuses('Reply', without('Reply'))
refuses('context', replacing('Reply', class {}))
refuses('replySerializerDefault', without('replySerializerDefault'))
refuses('errorHandler', view => {
  Object.defineProperty(view, 'errorHandler', { value: () => {} })
})
refuses('logController', replacing('logController', undefined),
  { skip: isOldestFastify && 'Fastify 5.0 has no logController' })

t.test("if a route's context lacks the app's serializer, its scope's is used", async t => {
  const app = await buildApp(t)
  app.setReplySerializer(() => '"own"')
  app.get('/', { schema: { response: { 200: SuccessSchema(ID_ONLY) } } }, (request, reply) => {
    const context = contextOf(request)
    const key = keyOf(context, 'replySerializerDefault')
    // As if Fastify kept it elsewhere: it still finds it, and the plugin does not.
    request[keyOf(request, 'context')] =
      new Proxy(context, { has: (target, name) => name !== key && name in target })
    reply.send(ROW)
  })
  answers(t, await app.inject('/'), 200, ok('own'))
})

t.test("if a route's context does not list its hooks, they still see the true `sent`", async t => {
  const app = await buildApp(t)
  app.addHook('onSend', () => tick())
  app.addHook('onSend', async (_request, reply) => { reply.header('x-sent', reply.sent) })
  app.get('/', (request, reply) => {
    const context = contextOf(request)
    context.onSend = { ...context.onSend, length: context.onSend.length }
    reply.fail()
  })
  t.equal((await app.inject('/')).headers['x-sent'], 'false')
})

t.test("beside an app's error handler, no second Fastify is built", async t => {
  const app = bareApp(t).setErrorHandler(() => {})
  const built = []
  const note = message => built.push(message)
  subscribe('fastify.initialization', note)
  t.teardown(() => unsubscribe('fastify.initialization', note))
  await app.register(async api => { await api.register(jsendPlugin) }).ready()
  t.equal(built.length, 0)
  bareApp(t)
  t.equal(built.length, 1, 'and one would be seen')
})
