import * as fastify from 'fastify'
import t from 'tap'
import jsendPlugin, { jsendServerOptions } from 'fastify-jsend'
import { bareApp, buildApp, errorWith, isOldestFastify, throwing } from '../helpers.js'

const { LogController = Object } = fastify
const skip = isOldestFastify && 'Fastify 5.0 has no logController'

class Redacting extends LogController {
  defaultErrorLog (error, request, reply) {
    reply.log.error({ err: error.name }, `${request.url} ${reply.statusCode}`)
  }
}

const rethrow = error => { throw error }
const declare = app => app
  .get('/500', throwing(new Error('password')))
  .get('/404', throwing(errorWith('password', { statusCode: 404 })))

async function linesOf (app, urls = ['/500', '/404']) {
  for (const url of urls) await app.inject(url)
  return app.errorLogs().map(({ level, msg, err, req, res }) =>
    [level, msg, err.message ?? err, req?.url, res])
}

const SERVERS = {
  'by default': () => ({}),
  'a controller that redacts': () => ({ logController: new Redacting() }),
  'a controller that mutes': () =>
    ({ logController: new LogController({ disableRequestLogging: true }) }),
  'muted by a function': () => ({ disableRequestLogging: request => request.url === '/500' }),
  'a controller beside the old option': () =>
    ({ logController: new Redacting(), disableRequestLogging: true })
}
const SET_UPS = [
  app => declare(app.register(jsendPlugin)),
  app => declare(app.register(jsendPlugin, { errorHandler: rethrow })),
  app => app.setErrorHandler(rethrow).register(async api => { declare(api.register(jsendPlugin)) }),
  app => app.register(async api => {
    api.setErrorHandler(rethrow).register(async inner => { declare(inner.register(jsendPlugin)) })
  })
]

for (const [name, serverOptions] of Object.entries(SERVERS)) {
  t.test(`errors are logged as plain Fastify logs them: ${name}`, { skip }, async t => {
    const expected = await linesOf(declare(bareApp(t, serverOptions())))
    for (const setUp of SET_UPS) {
      const app = bareApp(t, serverOptions())
      setUp(app)
      t.strictSame(await linesOf(app), expected)
    }
  })
}

t.test('the controller sees the status that is sent, for every kind of error', { skip }, async t => {
  const app = await buildApp(t, {}, { logController: new Redacting(), ...jsendServerOptions })
  app.rescueFrom('TAKEN', (_error, _request, reply) => reply.code(409).fail())
  app.get('/upstream', throwing(errorWith('password', { statusCode: 401, headers: { date: 'now' } })))
  app.get('/rescued', throwing(errorWith('password', { code: 'TAKEN' })))
  const lines = await linesOf(app, ['/upstream', '/rescued', '/%zz'])
  t.strictSame(lines.map(([, message]) => message), ['/upstream 500', '/rescued 409', '/%zz 400'])
})

t.test('if the controller fails, the error is logged without it', { skip }, async t => {
  const logController = Object.assign(new LogController(), { defaultErrorLog: throwing(new Error()) })
  const lines = await linesOf(declare(await buildApp(t, {}, { logController })))
  t.strictSame(lines.map(([level, message]) => [level, message]), [[50, 'password'], [30, 'password']])
})

t.test('a thrown value that an own handler passes on is logged too', async t => {
  const app = await buildApp(t)
  app.get('/', { errorHandler: rethrow }, throwing('text'))
  t.strictSame((await linesOf(app, ['/'])).map(([level, , err]) => [level, err]), [[50, 'text']])
})

t.test('a Fastify with no controller logs as it would by itself', async t => {
  const { default: Oldest } = await import('fastify-oldest')
  function oldest (disableRequestLogging) {
    const lines = []
    const stream = { write: line => lines.push(JSON.parse(line)) }
    const app = Oldest({ logger: { stream }, disableRequestLogging })
    t.teardown(() => app.close())
    return app.decorate('errorLogs', () => lines.filter(line => 'err' in line))
  }
  const expected = await linesOf(declare(oldest(false)))
  t.strictSame(await linesOf(declare(oldest(false).register(jsendPlugin))), expected)
  t.strictSame(await linesOf(declare(oldest(true).register(jsendPlugin))), expected.slice(0, 1))

  // Releases between that one and the controller's also take a function.
  const later = oldest(false)
  later.initialConfig = { ...later.initialConfig, disableRequestLogging: ({ url }) => url === '/500' }
  t.strictSame(await linesOf(declare(later.register(jsendPlugin))), expected.slice(1))
})
