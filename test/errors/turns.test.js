import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { once } from 'node:events'
import { setImmediate as tick } from 'node:timers/promises'
import Fastify from 'fastify'
import t from 'tap'
import jsendPlugin, { defineFail, endpoint, JSendError, rethrowIfJSend } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, errored, errorWith, failed, ID_ONLY, isOldestFastify,
  MASKED, throwing
} from '../helpers.js'

process.removeAllListeners('warning')
const Taken = defineFail('TAKEN', { statusCode: 409 })
const conflict = () => errorWith('No', { statusCode: 409 })

t.test("rethrowIfJSend leaves to the plugin what is the plugin's, and nothing else", async t => {
  const app = await buildApp(t, {
    errorHandler (error, _request, reply) {
      rethrowIfJSend(error)
      reply.code(500).error('Own')
    }
  })
  app.get('/fail', throwing(new Taken())).get('/error', throwing(new JSendError('Down')))
  app.get('/other', throwing(conflict())).get('/text', throwing('text'))
  app.post('/', { schema: { body: ID_ONLY } }, () => {})
  answers(t, await app.inject('/fail'), 409, failed({ code: 'TAKEN' }))
  answers(t, await app.inject('/error'), 500, errored('Down'))
  answers(t, await app.inject().post('/').body({}), 400, failed({ id: 'is required' }))
  const headers = { 'content-type': 'application/json' }
  t.equal((await app.inject({ method: 'POST', url: '/', headers, body: '{' })).json().status, 'fail')
  for (const url of ['/other', '/text']) answers(t, await app.inject(url), 500, errored('Own'))
})

t.test("a handler's synchronous throw is answered in the same turn", async t => {
  const app = await buildApp(t, { errorHandler: throwing(new Taken()) })
  let isSent
  app.get('/', (_request, reply) => { isSent = reply.send(new Error()).sent })
  await app.inject('/')
  t.equal(isSent, true)
})

async function warningsOf (app) {
  const warnings = []
  const note = ({ code, message }) => code?.startsWith('FST_JSEND') && warnings.push(message)
  app.rescueFrom('CODED', (_error, _request, reply) => reply.fail())
  app.get('/coded', throwing(errorWith('No', { code: 'CODED' }))).get('/other', throwing(new Error()))
  app.get('/exempt', { config: { jsend: false } }, throwing(errorWith('No', { code: 'CODED' })))
  process.on('warning', note)
  for (const url of ['/other', '/exempt', '/coded', '/coded']) await app.inject(url)
  await tick()
  process.off('warning', note)
  return warnings
}

const answerAll = (_error, _request, reply) => reply.code(500).send()

t.test('a handler that answers what a rescuer is for gives one warning', async t => {
  const inChild = await new Promise(resolve => bareApp(t).register(jsendPlugin).register(async child => {
    resolve({ warnings: warningsOf(child.setErrorHandler(answerAll)) })
  }).ready())
  const asOption = async () => warningsOf(await buildApp(t, { errorHandler: answerAll }))
  for (const warnings of [await inChild.warnings, await asOption()]) {
    t.equal(warnings.length, 1)
    t.match(warnings[0], /^rescueFrom did not run for GET \/coded: .* rethrow/)
  }
})

t.test('so does a handler that has kept the plugin from setting its own', {
  skip: isOldestFastify && 'Fastify 5.0 has no allowErrorHandlerOverride'
}, async t => {
  const app = bareApp(t, { allowErrorHandlerOverride: false }).setErrorHandler(error => { throw error })
  await app.register(jsendPlugin)
  const warnings = await warningsOf(app)
  t.equal(warnings.length, 1)
  t.match(warnings[0], /allowErrorHandlerOverride: false .* option errorHandler$/)
})

t.test('the warning does not quote an unknown URL', async t => {
  const app = await buildApp(t, { errorHandler: answerAll })
  app.rescueFrom(Error, () => {}).setNotFoundHandler(throwing(new Error()))
  const warned = once(process, 'warning')
  await app.inject('/secret')
  t.match(await warned, [{ message: /^rescueFrom did not run for an unknown route:/ }])
})

t.test('a handler that passes it on gives none', async t => {
  t.strictSame(await warningsOf(await buildApp(t, { errorHandler (error) { throw error } })), [])
})

async function linesOfLostAnswer (t, app, hook = 'onSend') {
  let count = 0
  await app.register(async api => {
    await api.register(jsendPlugin)
    api.rescueFrom('RESCUED', (_error, _request, reply) => reply.code(409).send({}))
    api.addHook(hook, async () => { throw new Error(`hook ${++count}`) })
    api.get('/', throwing(hook === 'onSend' ? conflict() : errorWith('No', { code: 'RESCUED' })))
  })
  answers(t, await app.inject('/'), 500, MASKED)
  return app.errorLogs().filter(({ msg }) => msg !== 'No').map(({ level, msg }) => `${level} ${msg}`)
}

t.test("the error that fails a 4xx answer is logged once, as a 500's", async t => {
  t.strictSame(await linesOfLostAnswer(t, bareApp(t)), ['50 hook 1'])
  t.strictSame(await linesOfLostAnswer(t, bareApp(t), 'preSerialization'), ['50 hook 1'])
})

t.test("also behind an app's handler that passes it on", async t => {
  const app = bareApp(t).setErrorHandler(error => { throw error })
  t.strictSame(await linesOfLostAnswer(t, app), ['50 hook 1'])
})

t.test('a handler that answers it at 4xx does not keep it from the log', async t => {
  const app = bareApp(t).setErrorHandler((error, _request, reply) => {
    if (error.message === 'No') throw error
    reply.code(400).send({ message: error.message })
  })
  t.strictSame(await linesOfLostAnswer(t, app), ['50 hook 1'])
})

t.test('and under disableRequestLogging', { skip: Fastify().version >= '6' }, async t => {
  t.strictSame(await linesOfLostAnswer(t, bareApp(t, { disableRequestLogging: true })), ['50 hook 1'])
})

t.test('the event of the masked answer has that error', async t => {
  const messages = []
  const note = ({ error }) => messages.push(error.message)
  subscribe('fastify-jsend:response', note)
  t.teardown(() => unsubscribe('fastify-jsend:response', note))
  await linesOfLostAnswer(t, bareApp(t))
  t.strictSame(messages, ['No', 'hook 1'])
})

t.test("a hook can still assign the status of an error's answer", async t => {
  const app = await buildApp(t)
  app.get('/', { async onSend (_request, reply) { reply.statusCode = 410 } }, throwing(conflict()))
  t.equal((await app.inject('/')).statusCode, 410)
})

t.test("onError hooks do not see an endpoint's status of success", async t => {
  const app = await buildApp(t)
  const seen = []
  app.addHook('onError', async (_request, reply) => { seen.push(reply.statusCode) })
  app.get('/sent', endpoint({ statusCode: 201 }), async () => conflict())
  app.get('/view', endpoint({ statusCode: 201, present: throwing(conflict()) }), () => ({}))
  app.get('/set', endpoint({ statusCode: 201 }), (_request, reply) => reply.code(404).send(new Error()))
  t.equal((await app.inject('/sent')).statusCode, 409)
  t.equal((await app.inject('/set')).statusCode, 404)
  t.equal((await app.inject('/view')).statusCode, 409)
  t.strictSame(seen, [200, 404, 200])
})

t.test('what an async errorHandler resolves to is sent', async t => {
  const app = await buildApp(t, {
    async errorHandler (_error, _request, reply) {
      reply.code(409)
      return { taken: true }
    }
  })
  answers(t, await app.get('/', throwing(new Error())).inject('/'), 409, failed({ taken: true }))
})
