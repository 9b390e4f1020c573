import cors from '@fastify/cors'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import { validatorCompiler } from 'fastify-type-provider-zod'
import Joi from 'joi'
import t from 'tap'
import { z } from 'zod'
import { localePlugin } from 'fastify-jsend/locale'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, errored, failed, getOver, isOldestFastify, ok } from '../helpers.js'

const none = async () => {}
const saying = text => () => text
const tenant = {
  name: 'tenant', storage: () => new Map(), validate () {}, deriveConstraint: raw => raw.headers.tenant
}

/** v1, v2 and so on, each extending the one before unless it says otherwise. */
function chain (...versions) {
  return versions.map((given, index) => {
    const { routes = none, ...options } = typeof given === 'function' ? { routes: given } : given
    const parent = index === 0 ? undefined : `v${index}`
    return {
      name: `v${index + 1}`,
      extends: parent,
      routes: async api => { await routes(api) },
      ...options
    }
  })
}

async function appOf (t, versions, options, serverOptions) {
  const app = await buildApp(t, {}, serverOptions)
  app.register(versioningPlugin, { prefix: '/api', versions: chain(...versions), ...options })
  return [app]
}

const statusesOf = (app, ...requests) => Promise.all(requests.map(async line => {
  const [method, url] = line.split(' ')
  return (await app.inject({ method, url })).statusCode
}))

t.test('`remove` ends a route for a version and its children, which may define it again', async t => {
  const [app] = await appOf(t, [
    api => api.get('/old/:id', none).route({ method: ['GET', 'PUT'], url: '/both', handler: none })
      .register(async items => { items.get('/', none) }, { prefix: '/items' }),
    { remove: ['GET /old/:slug', 'GET /both', 'GET /items'] },
    none,
    api => api.get('/old/:id', saying('new'))
  ], { docs: { routePrefix: '/docs' } })
  for (const [name, status] of [['v1', 200], ['v2', 404], ['v3', 404]]) {
    const lines = ['old/1', 'both', 'items', 'items/']
      .flatMap(path => ['GET', 'HEAD'].map(method => `${method} /api/${name}/${path}`))
    t.strictSame(await statusesOf(app, ...lines, `PUT /api/${name}/both`),
      [...lines.map(() => status), 200])
  }
  answers(t, await app.inject('/api/v4/old/1'), 200, ok('new'))

  for (const [name, expected] of [
    ['v1', ['old/{id} get', 'both get,put', 'items/ get']], ['v3', ['both put']],
    ['v4', ['both put', 'old/{id} get']]
  ]) {
    const document = (await app.inject(`/docs/${name}/json`)).json()
    t.strictSame(Object.entries(document.paths)
      .map(([path, item]) => `${path.slice(8)} ${Object.keys(item)}`),
    expected)
    t.notMatch(JSON.stringify(document), 'x-jsend')
    t.strictSame(await new Validator().validate(document), { valid: true })
  }
})

t.test("a redefined GET takes the parent's HEAD with it, unless that was declared", async t => {
  const headless = { exposeHeadRoute: false }
  const [app] = await appOf(t, [
    api => api.get('/a', saying(1)).head('/b', saying(1)).get('/b', saying(1)),
    api => api.get('/a', headless, none).get('/b', headless, none)
  ])
  t.strictSame(await statusesOf(app, 'HEAD /api/v1/a', 'HEAD /api/v2/a', 'HEAD /api/v2/b'),
    [200, 404, 200])
})

t.test('`parameter` and `header` name where the version is, in the documents too', async t => {
  for (const [options, request, place, vary] of [
    [{ using: 'param', parameter: 'v' }, { query: { v: 'v1', apiver: 'v9' } }, ['query', 'v']],
    [{ using: 'accept-version', header: 'X-API-Version' },
      { headers: { 'x-api-version': 'v1', 'accept-version': 'v9' } },
      ['header', 'x-api-version'], 'X-API-Version']
  ]) {
    const [app] = await appOf(t, [api => api.get('/a', ({ apiVersion }) => apiVersion), none],
      { ...options, docs: { routePrefix: '/docs' } })
    const response = await app.inject({ url: '/api/a', ...request })
    answers(t, response, 200, ok('v1'))
    t.equal(response.headers.vary, vary)
    const { parameters } = (await app.inject('/docs/v1/json')).json().paths['/api/a'].get
    t.strictSame(parameters.map(parameter => [parameter.in, parameter.name]), [place])
  }
})

t.test('CORS inside a version answers its preflights, and lets the lifecycle be read', async t => {
  const routes = api => api.register(cors, { exposedHeaders: ['X-Own'] })
    .get('/', none).get('/a/b', none).options('/*', none)
  const [app] = await appOf(t, [{ routes, deprecated: '2026-01-01', sunset: '2027-01-01' }, none,
    { extends: undefined }])
  const headers = { origin: 'http://a.test', 'access-control-request-method': 'GET' }
  for (const [url, status] of [['v1/a/b', 204], ['v1', 204], ['v2/a/b', 204], ['v3/a/b', 404]]) {
    t.equal((await app.inject({ method: 'OPTIONS', url: `/api/${url}`, headers })).statusCode, status,
      url)
  }
  const exposedBy = async url => (await app.inject(url)).headers['access-control-expose-headers']
  t.strictSame([await exposedBy('/api/v1/a/b'), await exposedBy('/api/v2/a/b')],
    ['X-Own, Deprecation, Sunset', 'X-Own'])
})

t.test('each version has its own not-found handler, or its parent\'s', async t => {
  const handling = name => api => api
    .decorateReply(name, function () { return this.code(404).fail(name) })
    .addHook('onRequest', async (_, reply) => { reply.header('x-hook', name) })
    .get(`/${name}`, (_, reply) => reply.callNotFound())
    .setNotFoundHandler({ preHandler: async () => {} }, (_, reply) => reply[name]())
  for (const [using, ask] of [
    ['path', (name, url) => `/api/${name}${url}`], ['param', (name, url) => `/api${url}?apiver=${name}`]
  ]) {
    const [app] = await appOf(t, [
      handling('one'), api =>
        handling('two')(api).get('/b/:id', saying('b')), none, { extends: undefined },
      { extends: undefined, routes: api => api.setNotFoundHandler() }
    ], { using })
    app.options('*', saying('outside'))
    for (const [name, url, owner] of [
      ['v1', '/nope', 'one'], ['v1', '/one', 'one'], ['v1', '/b/1', 'one'], ['v2', '/nope/a', 'two'],
      ['v2', '', 'two'], ['v2', '/two', 'two'], ['v3', '/nope', 'two']
    ]) {
      const response = await app.inject(ask(name, url))
      answers(t, response, 404, failed(owner))
      t.equal(response.headers['x-hook'], owner)
    }
    answers(t, await app.inject(ask('v3', '/b/1')), 200, ok('b'))
    answers(t, await app.inject().options(ask('v2', '/nope')), 200, ok('outside'))
    for (const url of [ask('v4', '/nope'), ask('v5', '/nope'), '/elsewhere']) {
      answers(t, await app.inject(url), 404, errored(`Route GET:${url} not found`, 404))
    }
  }
})

t.test("a version's handler for the whole app also serves the routes outside", async t => {
  const routes = api => api.setNotFoundHandler((_, reply) => reply.code(404).fail('own'))
  const [app] = await appOf(t, [routes], { using: 'param', prefix: '' })
  answers(t, await app.get('/a', (_, reply) => reply.callNotFound()).inject('/a'), 404, failed('own'))
})

t.test('a route outside keeps its path on its own host, over HTTP/2 too', async t => {
  const [app] = await appOf(t, [api => api.get('/:id', saying('versioned'))], {}, { http2: true })
  app.get('/api/health', { constraints: { host: 'api.test' } }, saying('outside'))
  answers(t, await getOver(app, '/api/health', { ':authority': 'api.test' }), 200, ok('outside'))
  answers(t, await getOver(app, '/api/health'), 200, ok('versioned'))
})

t.test("a version's document shows the route for all hosts, or else the nearest", async t => {
  const on = (summary, host) => ({ schema: { summary }, constraints: host && { host } })
  const [app] = await appOf(t, [
    api => api.get('/a', on('all'), none).get('/b', on('old', /a/), none),
    api => api.get('/a', on('beta', 'b'), none).get('/b', on('new', 'b'), none)
  ], { docs: { routePrefix: '/docs' } })
  const { paths } = (await app.inject('/docs/v2/json')).json()
  t.strictSame(Object.values(paths).map(({ get }) => get.summary), ['all', 'new'])
})

t.test('the 404 of a route that only another version has varies too', async t => {
  const app = await buildApp(t)
  const versions = chain(none, api => api.get('/new', none))
  app.register(async child => child.register(versioningPlugin, { using: 'accept-version', versions }))
  const ask = url => app.inject({ url, headers: { 'accept-version': 'v1' } })
  t.has(await ask('/new'), { statusCode: 404, headers: { vary: 'Accept-Version' } })
  t.has(await ask('/nowhere'), { statusCode: 404, headers: { vary: undefined } })
})

t.test("a closed query schema does not refuse the plugins' own parameters", async t => {
  const q = Type.Optional(Type.String())
  const closed = properties => Type.Object(properties, { additionalProperties: false })
  const byJoi = ({ schema }) => data => schema.validate(data)
  const all = { apiver: 'v1', locale: 'en', page: '1' }
  for (const [querystring, seen, more] of [
    [closed({ q }), {}], [{ type: 'object', additionalProperties: false }, {}],
    [z.strictObject({}), {}, { validatorCompiler }],
    [closed({ apiver: Type.String() }), { apiver: 'v1' }], [Type.Object({ q }), all],
    [{ $ref: 'Open' }, all], [Type.Intersect([Type.Object({ q }), Type.Object({})]), all],
    [Joi.object({ apiver: Joi.required() }), { apiver: 'v1' }, { validatorCompiler: byJoi }]
  ]) {
    const route = { schema: { querystring }, config: { pagination: {} }, ...more }
    const app = await buildApp(t, {}, { ajv: { customOptions: { removeAdditional: false } } })
    app.addSchema({ $id: 'Open', type: 'object' })
    app.register(localePlugin, { locales: ['en'] }).register(paginationPlugin)
    const versions = chain(api => api.get('/', route, request => request.query))
    app.register(versioningPlugin, { using: 'param', versions })
    answers(t, await app.inject({ url: '/', query: all }), 200, ok(seen))
    t.equal((await app.inject('/?other=1')).statusCode, seen === all ? 200 : 400)
  }
})

t.test('what cannot work stops start-up, and says why', async t => {
  const byId = api => api.get('/:id', none)
  const semver = { constraints: { version: '1.0.0' } }
  for (const [versions, options, outside, message] of [
    [[byId, { remove: ['GET /nope'] }], {}, none, /'v2'.*routes that it inherits.*got 'GET \/nope'/],
    [[byId, { remove: ['POST /:id'] }], {}, none, /that it inherits/],
    [[{ routes: byId, remove: ['GET /:id'] }], {}, none, /that it inherits/],
    [[byId, { remove: ['GET /:id'] }, { remove: ['GET /:id'] }], {}, none, /'v3'.*that it inherits/],
    [[byId, { remove: ['/:id'] }], {}, none, /'remove' must be a list of routes, such as/],
    [[byId], { header: 'X-V' }, none, /'header' must be given with using: 'accept-version' only/],
    [[byId], { using: 'param', parameter: 'a b' }, none, /'parameter' must be a name/],
    [[api => api.get('a', none)], {}, none, /path 'a' of version 'v1' must start with/],
    [[api => api.get('/:apiVersion', none)], {}, none, /parameter that stands for the version/],
    [[byId], { using: 'accept-version' }, app => app.get('/a', semver, none), /Name another `header`/],
    [[byId, none], {}, app => app.get('/api/v2/*', none), /hides GET \/api\/v2\/:id/],
    [[api => api.get('/a', none)], {}, app => app.get('/api/v1/:id', none), /hides GET \/api\/v1\/a/],
    [[byId], {}, app => {
      app.addConstraintStrategy({ ...tenant })
      app.get('/api/health', { constraints: { tenant: 'a' } }, none)
    }, /\/api\/health has the constraint 'tenant'/],
    [[api => api.setNotFoundHandler(none).setNotFoundHandler(none)], {}, none, /already set/]
  ]) {
    const [app] = await appOf(t, versions, options)
    outside(app)
    await t.rejects(app.ready(), message)
  }
})

t.test('what can work does start', async t => {
  const own = { version: { ...tenant, name: 'version' }, tenant: { ...tenant } }
  const serverOptions = isOldestFastify ? { constraints: own } : { routerOptions: { constraints: own } }
  for (const using of ['path', 'accept-version']) {
    const routes = api => api.get('/a', saying('versioned')).get('/n/:id(^\\d+)', none)
    const [app] = await appOf(t, [routes], { using }, serverOptions)
    const constraints = { tenant: 'a' }
    app.get('/api/v1/a', saying('outside')).get('/*', { constraints }, none)
      .get('/b', { constraints }, none)
    answers(t, await app.inject('/api/v1/a'), 200, ok('outside'))
  }
})

t.test('a name that the router would refuse as a parameter stops start-up', async t => {
  const short = { maxParamLength: 1 }
  const [app] = await appOf(t, [none], {}, isOldestFastify ? short : { routerOptions: short })
  await t.rejects(app.ready(), /'v1' is longer than the router's maxParamLength/)
})

t.test('hooks above the plugin know the version, and a changed URL cannot change it', async t => {
  const app = await buildApp(t)
  app.addHook('onRequest', async (request, reply) => {
    reply.header('x-seen', String(request.apiVersion))
    if (request.query.as) request.raw.url = `/${request.query.as}/a`
  })
  const versions = [...chain(api => api.get('/a', none)), { name: 'v2', extends: 'v1', remove: [] }]
  app.register(versioningPlugin, { versions })
  t.has(await app.inject('/v2/a'), { statusCode: 200, headers: { 'x-seen': 'v2' } })
  t.has(await app.inject('/v9/a'), { statusCode: 404, headers: { 'x-seen': 'undefined' } })
  t.equal((await app.inject('/v1/a?as=v2')).statusCode, 404)
})

t.test("a redefined route does not live on behind a prefix's trailing slash", async t => {
  const [app] = await appOf(t, [
    api => api.get('/a/', none).register(async users => { users.get('/', none) }, { prefix: '/users' }),
    api => api.get('/users', saying('new')).get('/a', saying('new'))
  ])
  const lines = ['v1/users/', 'v2/users/', 'v2/users', 'v2/a/']
  for (const method of ['GET', 'HEAD']) {
    t.strictSame(await statusesOf(app, ...lines.map(url => `${method} /api/${url}`)),
      [200, 404, 200, 200])
  }
})

t.test('versions may each have a shared schema of one $id', async t => {
  const text = { type: 'string' }
  const declaring = field => api => api
    .addSchema({
      $id: 'User',
      type: 'object',
      definitions: { text },
      required: [field],
      properties: {
        [field]: { $ref: '#/definitions/text' },
        boss: { $ref: 'User#' },
        id: { $ref: 'Id' }
      }
    })
    .get(`/${field}`, { schema: { response: { 200: { $ref: 'User#' } } } }, none)
  const [app] =
    await appOf(t, [declaring('name'), declaring('full')], { docs: { routePrefix: '/docs' } })
  const document = (await app.addSchema({ $id: 'Id', ...text }).inject('/docs/v2/json')).json()
  for (const field of ['name', 'full']) {
    const { schema } = document.paths[`/api/v2/${field}`].get.responses[200].content['application/json']
    t.strictSame(schema.properties.data.properties,
      { [field]: text, boss: {}, id: { $ref: '#/components/schemas/def-0' } })
  }
})
