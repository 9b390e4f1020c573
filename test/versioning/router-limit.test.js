import t from 'tap'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, ok } from '../helpers.js'

const HEADER = { using: 'header', vendor: 'acme' }
const version = request => request.apiVersion
const ping = async api => { api.get('/ping', version) }

/** An app whose versions v1, v2 and so on have these routes. */
async function appOf (t, routes, options, app) {
  app ??= await buildApp(t)
  const versions = routes.map((routes, index) => ({ name: `v${index + 1}`, routes }))
  await app.register(versioningPlugin, { prefix: '/api', versions, ...options }).ready()
  return app
}

const times = (count, routes) => Array(count).fill(routes)
const noRoomFor = subject =>
  ({ code: 'FST_JSEND_CANNOT_VERSION', message: `the router has no room for ${subject}.` })

t.test('a route can be in 31 versions', async t => {
  const app = await appOf(t, times(31, ping))
  for (const name of ['v1', 'v31']) answers(t, await app.inject(`/api/${name}/ping`), 200, ok(name))
})

t.test('the 32nd is named, with what to do', async t => {
  const error = await appOf(t, times(32, ping)).catch(error => error)
  t.equal(error.code, 'FST_JSEND_CANNOT_VERSION')
  t.equal(error.message,
    "versioningPlugin: the router has no room for GET /api/v32/ping of version 'v32'." +
    ' It takes 31 routes of one method and path, over all versions.' +
    ' Inherit it with `extends`, or retire a version that declares it')
  t.match(error.cause.message, 'find-my-way')
})

t.test('of several methods, the one with no room is named', async t => {
  const put = async api => { api.put('/:id', version) }
  const both = async api => { api.route({ method: ['POST', 'PUT'], url: '/:slug', handler: version }) }
  await t.rejects(appOf(t, [...times(31, put), both], HEADER),
    noRoomFor("PUT /api/:slug of version 'v32'"))
})

t.test('the error is thrown where the route is declared, also in a plugin with a callback', async t => {
  const nested = async api => api.register((child, _options, done) => {
    t.throws(() => child.get('/ping', version), noRoomFor("GET /api/ping of version 'v32'"))
    done()
  })
  await appOf(t, [...times(31, ping), nested], HEADER)
})

t.test('a route outside the versions counts', async t => {
  const app = (await buildApp(t)).get('/api/ping', version)
  await t.rejects(appOf(t, times(31, ping), HEADER, app), noRoomFor("GET /api/ping of version 'v31'"))
})

t.test("HEAD routes count, but one of Fastify's making is no error", async t => {
  const head = async api => { api.head('/ping', version) }
  await t.rejects(appOf(t, [...times(31, ping), head]), noRoomFor("HEAD /api/v32/ping of version 'v32'"))
  const app = await appOf(t, [...times(31, head), ping])
  answers(t, await app.inject('/api/v32/ping'), 200, ok('v32'))
})

t.test('not-found handlers count, but for the first', async t => {
  const notFound = async api => { api.setNotFoundHandler(version) }
  answers(t, await (await appOf(t, times(32, notFound))).inject('/api/v32/none'), 200, ok('v32'))
  await t.rejects(appOf(t, times(33, notFound)),
    noRoomFor("GET /api/v33, for the not-found handler of version 'v33'"))
})

t.test('paths that the router keeps apart do not count together', async t => {
  const slashed = async api => { api.get('/ping/', version) }
  const app = await appOf(t, [...times(31, ping), slashed])
  answers(t, await app.inject('/api/v32/ping/'), 200, ok('v32'))
})

t.test("a route's other errors stay as they are", async t => {
  const twice = async api => { api.get('/ping', version).get('/ping', version) }
  await t.rejects(appOf(t, [twice]), { code: 'FST_ERR_DUPLICATED_ROUTE' })
})

t.test('a version can add a method that another scope has added', async t => {
  const app = await buildApp(t)
  await app.register(async other => { other.addHttpMethod('MKCOL') })
  const adding = async api => {
    api.addHttpMethod('MKCOL', { overrideExisting: true }).mkcol('/a', version)
  }
  await appOf(t, [adding], {}, app)
  answers(t, await app.inject({ method: 'MKCOL', url: '/api/v1/a' }), 200, ok('v1'))
})
