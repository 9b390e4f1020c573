import t from 'tap'
import jsendPlugin, { JSendFail } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, circular, errored, errorWith, failed, ID_ONLY, isOldestFastify,
  MASKED, OVERRIDABLE, ROW, throwing
} from '../helpers.js'
import { start } from '../processes.js'

const setUps = {
  'before the plugin': async (app, handler, routes) => {
    await app.setErrorHandler(handler).register(jsendPlugin)
    routes(app)
  },
  'after the plugin': async (app, handler, routes) => {
    await app.register(jsendPlugin)
    routes(app.setErrorHandler(handler))
  },
  'after an unawaited register': async (app, handler, routes) => {
    app.register(jsendPlugin)
    routes(app.setErrorHandler(handler))
  },
  'in a child': async (app, handler, routes) => {
    app.register(jsendPlugin).register(async child => { routes(child.setErrorHandler(handler)) })
  },
  'as an option': async (app, errorHandler, routes) => {
    routes(app.register(jsendPlugin, { errorHandler }))
  },
  "as a child's option": async (app, errorHandler, routes) => {
    app.register(jsendPlugin).register(async child => {
      routes(child.register(jsendPlugin, { errorHandler }))
    })
  },
  'in a parent': async (app, handler, routes) => {
    app.setErrorHandler(handler).register(async child => {
      await child.register(jsendPlugin)
      routes(child)
    })
  }
}

// In these, the app and the plugin each set an error handler in the same scope.
const SHARING_A_SCOPE = ['before the plugin', 'after the plugin', 'after an unawaited register']

async function appWithHandler (t, setUp, serverOptions) {
  const app = bareApp(t, serverOptions)
  const seen = []
  await setUp(app, (error, request, reply) => {
    seen.push(request.url)
    if (request.url === '/own') return reply.code(418).send({ own: error.message })
    if (request.url === '/mapped') throw new JSendFail('mapped')
    throw error
  }, scope => {
    for (const url of ['/own', '/passed', '/mapped']) scope.get(url, throwing(new Error('cause')))
    scope.get('/invalid', { schema: { querystring: ID_ONLY } }, () => ROW)
    scope.get('/string', throwing('secret')).get('/object', throwing({ secret: 1 }))
    scope.get('/exempt', { config: { jsend: false } }, throwing(new Error('cause')))
  })

  answers(t, await app.inject('/own'), 418, failed({ own: 'cause' }))
  answers(t, await app.inject('/passed'), 500, MASKED)
  t.equal(app.errorLogs().length, 1)
  answers(t, await app.inject('/invalid'), 400, failed({ id: 'is required' }))
  answers(t, await app.inject('/string'), 500, MASKED)
  answers(t, await app.inject('/object'), 500, MASKED)
  t.equal((await app.inject('/exempt')).json().message, 'cause')
  t.strictSame(seen, ['/own', '/passed', '/invalid', '/string', '/object', '/exempt'])
  return app
}

for (const [name, setUp] of Object.entries(setUps)) {
  t.test(`a handler set ${name} goes first, and the plugin answers the rest`, async t => {
    const app = await appWithHandler(t, setUp, SHARING_A_SCOPE.includes(name) ? OVERRIDABLE : {})
    answers(t, await app.inject('/mapped'), 400, failed('mapped'))
  })
}

const skip = isOldestFastify && 'Fastify 5.0 has no allowErrorHandlerOverride'
for (const [name, status] of [['before the plugin', 'error'], ['in a parent', 'fail']]) {
  t.test(`the same for one set ${name}, with allowErrorHandlerOverride: false`, { skip }, async t => {
    const app = await appWithHandler(t, setUps[name], { allowErrorHandlerOverride: false })
    t.equal((await app.inject('/mapped')).json().status, status)
  })
}

t.test('as an option, it works under allowErrorHandlerOverride: false', { skip }, async t => {
  const strict = () => bareApp(t, { allowErrorHandlerOverride: false })
  const seen = []
  const handlerOf = name => function (error, request, reply) {
    seen.push([name, this.prefix])
    if (name === 'option') return this.errorHandler(error, request, reply)
    reply.send(error)
  }
  const app = strict().setErrorHandler(handlerOf('parent'))
  app.register(async api => {
    await api.register(jsendPlugin).register(jsendPlugin, { errorHandler: handlerOf('option') })
    api.rescueFrom(Error, (_error, _request, reply) => reply.fail(1)).get('/', throwing(new Error()))
  }, { prefix: '/api' })
  answers(t, await app.inject('/api'), 400, failed(1))
  t.strictSame(seen, [['option', '/api'], ['parent', '']])

  const taken = strict().setErrorHandler(() => {}).register(jsendPlugin, { errorHandler () {} })
  await t.rejects(taken.ready(), { code: 'FST_ERR_ERROR_HANDLER_ALREADY_SET' })
})

t.test('Fastify prints no warning for a handler in a parent, or as an option', async t => {
  const run = start(t, process.execPath, ['--input-type=module', '-e', `
    import Fastify from 'fastify'
    import jsendPlugin from 'fastify-jsend'
    await Fastify().setErrorHandler(() => {}).register(async api => api.register(jsendPlugin)).ready()
    await Fastify().register(jsendPlugin, { errorHandler () {} }).ready()
    setImmediate(() => console.error('started'))
  `])
  t.equal((await run.printed(/.*started/s))[0], 'started')
})

t.test("a route's own handler is kept, and its failure is masked", async t => {
  const app = await buildApp(t)
  const route = (url, errorHandler) => app.get(url, { errorHandler }, throwing(new Error('cause')))
  route('/page', (_error, _request, reply) => reply.code(500).type('text/html').send('<p>'))
  route('/error', (_error, _request, reply) => reply.code(502).error('Own'))
  route('/broken', (_error, _request, reply) => reply.code(400).send(circular()))
  t.equal((await app.inject('/page')).body, '<p>')
  answers(t, await app.inject('/error'), 502, errored('Own'))
  answers(t, await app.inject('/broken'), 500, MASKED)
})

t.test('routes declared before the plugin do not leak either', async t => {
  const app = bareApp(t)
  app.get('/503', (_, reply) => { reply.code(503); throw errorWith('secret', { statusCode: 'x' }) })
  app.get('/replaced', { errorHandler: throwing(errorWith('secret', { statusCode: 502 })) },
    throwing(errorWith('No', { statusCode: 403 })))
  app.get('/500', throwing(new Error('secret')))
  app.get('/403', throwing(errorWith('No', { statusCode: 403 })))
  app.register(jsendPlugin)
  answers(t, await app.inject('/500'), 500, MASKED)
  answers(t, await app.inject('/403'), 403, errored('No', 403))
  answers(t, await app.inject('/503'), 503, errored('Service Unavailable', 503))
  answers(t, await app.inject('/replaced'), 502, errored('Bad Gateway', 502))
  t.equal(app.errorLogs().length, 4)
})
