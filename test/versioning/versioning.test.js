import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import { jsonSchemaTransform, validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { entity } from 'fastify-jsend/entity'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, errored, failed, listen, ok, rawGet, sendRaw } from '../helpers.js'

const NAMES = ['v1', 'v2', 'v3', 'admin.v1']
const REFUSAL = `The request must name one of these API versions: ${NAMES.join(', ')}`
const REFUSAL_STATUS = { path: 404, header: 406, 'accept-version': 406, param: 404 }
const refusal = code => errored(REFUSAL, code, { versions: NAMES })

/** How a client asks for a version under each strategy. */
const ASK = {
  path: (version, url) => ({ url: `/api/${version}${url}` }),
  header: (version, url) =>
    ({ url: `/api${url}`, headers: { accept: `application/vnd.ac.me-${version}+json` } }),
  'accept-version': (version, url) => ({ url: `/api${url}`, headers: { 'accept-version': version } }),
  param: (version, url) => ({ url: `/api${url}?apiver=${version}` })
}

async function versionedApp (t, options, jsendOptions) {
  const app = await buildApp(t, jsendOptions)
  const runs = []
  const saying = text => request => { runs.push(text); return `${text} as ${request.apiVersion}` }
  const Version = entity().expose('version', Type.String(), { value: (_, { version }) => version })

  async function v1 (scope) {
    runs.push('v1 plugin')
    scope.decorate('owner', 'v1')
    scope.get('/', saying('v1 root')).get('/ping', saying('v1 ping')).get('/gone', saying('v1 gone'))
    scope.get('/items/:id', { schema: { params: Type.Object({ id: Type.Integer() }) } },
      request => ({ ...request.params, owner: request.server.owner }))
    scope.get('/entity', { config: { present: Version } }, () => ({}))
    scope.get('/varied', (_, reply) => reply.header('vary', 'Origin').send())
    scope.register(async guarded => {
      guarded.addHook('onRequest', async (_, reply) => { reply.code(401).fail('no token') })
      guarded.get('/secret', saying('v1 secret'))
    })
  }
  const v2 = (scope, _options, done) => {
    scope.get('/', saying('v2 root')).get('/gone', (_, reply) => reply.code(404).send())
    done()
  }
  const v3 = async scope => {
    scope.get('/items/:slug', request => request.params).post('/new', () => 1)
  }
  const admin = async scope => { scope.get('/', saying('admin root')) }

  await app.register(versioningPlugin, {
    prefix: '/api',
    vendor: 'ac.me',
    default: 'v2',
    versions: [
      { name: 'v1', routes: v1, deprecated: '2026-01-01', sunset: new Date('2027-01-01') },
      { name: 'v2', extends: 'v1', routes: v2 },
      { name: 'v3', extends: 'v2', routes: v3 },
      { name: 'admin.v1', routes: admin }
    ],
    ...options
  })
  return app.get('/api/health', request => request.apiVersion ?? 'outside').decorate('runs', runs)
}

for (const [using, ask] of Object.entries(ASK)) {
  t.test(`${using}: versions inherit by route`, async t => {
    const app = await versionedApp(t, { using })
    for (const [version, url, data] of [
      ['v1', '/', 'v1 root as v1'], ['v2', '/', 'v2 root as v2'], ['v3', '', 'v2 root as v3'],
      ['v2', '/ping', 'v1 ping as v2'], ['v3', '/ping', 'v1 ping as v3'],
      ['v2', '/items/7', { id: 7, owner: 'v1' }], ['v3', '/items/x', { slug: 'x' }],
      ['v3', '/entity', { version: 'v3' }], ['admin.v1', '/', 'admin root as admin.v1']
    ]) answers(t, await app.inject(ask(version, url)), 200, ok(data))
    t.equal((await app.inject({ ...ask('v3', '/ping'), method: 'HEAD' })).statusCode, 200)
    t.equal((await app.inject(ask('admin.v1', '/ping'))).statusCode, 404)
    t.equal((await app.inject({ ...ask('v2', '/new'), method: 'POST' })).statusCode, 404)
  })

  t.test(`${using}: hooks and schemas are kept, and nothing runs twice`, async t => {
    const app = await versionedApp(t, { using })
    answers(t, await app.inject(ask('v3', '/secret')), 401, failed('no token'))
    answers(t, await app.inject(ask('v2', '/items/x')), 400, failed({ id: 'must be integer' }))
    answers(t, await app.inject(ask('v3', '/gone')), 404, errored('Not Found', 404))
    const status = REFUSAL_STATUS[using]
    answers(t, await app.inject(ask('v9', '/ping')), status, refusal(status))
    t.strictSame(app.runs, ['v1 plugin'])
  })

  t.test(`${using}: headers, and routes outside`, async t => {
    const app = await versionedApp(t, { using })
    t.has((await app.inject(ask('v1', '/ping'))).headers,
      { deprecation: '@1767225600', sunset: 'Fri, 01 Jan 2027 00:00:00 GMT' })
    const { headers } = await app.inject(ask('v2', '/varied'))
    const added = { header: ', Accept', 'accept-version': ', Accept-Version' }[using] ?? ''
    t.equal(headers.vary, `Origin${added}`)
    t.notOk(headers.deprecation)

    const outside = await app.inject({ ...ask('v9', ''), url: '/api/health?apiver=v9' })
    answers(t, outside, 200, ok('outside'))
    t.notOk(outside.headers.vary)
  })

  t.test(`${using}: each version has its own document and Swagger UI`, async t => {
    const app = await versionedApp(t, { using, docs: { routePrefix: '/docs/' } })
    const documents = {}
    for (const name of NAMES) {
      documents[name] = (await app.inject(`/docs/${name}/json`)).json()
      t.strictSame(await new Validator().validate(structuredClone(documents[name])), { valid: true })
      t.equal(documents[name].info.version, name)
      t.match((await app.inject(`/docs/${name}`)).body, /swagger-ui/)
    }
    const base = name => using === 'path' ? `/api/${name}` : '/api'
    const paths = name => Object.keys(documents[name].paths).map(path => path.slice(base(name).length))
    t.strictSame(paths('admin.v1'), ['/'])
    t.strictSame(paths('v3').sort(),
      ['/', '/entity', '/gone', '/items/{slug}', '/new', '/ping', '/secret', '/varied'])

    const ping = name => documents[name].paths[`${base(name)}/ping`].get
    t.strictSame([ping('v1').deprecated, ping('v2').deprecated], [true, undefined])
    t.ok(ping('v2').responses[200].content['application/json'].schema.properties.status)
    const expected = { param: [['apiver', 'v2']], 'accept-version': [['accept-version', 'v2']] }[using]
    t.strictSame(ping('v2').parameters?.map(({ name, schema }) => [name, schema.default]), expected)
    const { body } = await app.inject('/docs/v2/static/swagger-initializer.js')
    t.equal(body.includes('application/vnd.ac.me-v2+json'), using === 'header')
  })
}

for (const using of Object.keys(ASK)) {
  t.test(`${using}: no version means the default, else the last, unless strict`, async t => {
    const app = await versionedApp(t, { using })
    answers(t, await app.inject('/api/'), 200, ok('v2 root as v2'))
    answers(t, await app.inject('/api/ping'), 200, ok('v1 ping as v2'))
    answers(t, await app.inject('/api/secret'), 401, failed('no token'))
    const last = await versionedApp(t, { using, default: undefined })
    answers(t, await last.inject('/api'), 200, ok('admin root as admin.v1'))

    const strict = await versionedApp(t, { using, strict: true }, { clientErrors: 'fail' })
    answers(t, await strict.inject('/api/ping'), REFUSAL_STATUS[using],
      failed({ message: REFUSAL, versions: NAMES }))
    answers(t, await strict.inject(ASK[using]('v1', '/')), 200, ok('v1 root as v1'))
  })
}

t.test('Accept is negotiated', async t => {
  const app = await versionedApp(t, { using: 'header' })
  const type = version => `application/vnd.ac.me-${version}+json`
  for (const [accept, version] of [
    ['*/*', 'v2'], ['application/json', 'v2'], ['application/vnd.ac.me+json', 'v2'], [';;,"', 'v2'],
    ['text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8', 'v2'], ['text/csv', 'v2'],
    [`${type('v1')};q=0.5, ${type('v3')};q=0.9`, 'v3'],
    [`${type('v9')}, ${type('v1')};q=0.1`, 'v1'],
    [`${type('v9')}, */*;q=0.1`, 'v2'],
    [`application/json, ${type('v1')}; charset="utf-8"`, 'v1'],
    [type('v1').toUpperCase(), 'v1'], ['application/vnd.ac.me-v1', 'v1'],
    [`${'a/b;q=0.5,'.repeat(1500)}${type('v1')}`, 'v1'],
    [`${type('v2')};q=0, */*`], ['application/vnd.other-v1+json'], ['application/vnd.ac.me-v1+xml']
  ]) {
    const response = await app.inject({ url: '/api/ping', headers: { accept } })
    if (version) answers(t, response, 200, ok(`v1 ping as ${version}`), accept.slice(0, 80))
    else answers(t, response, 406, refusal(406), accept)
    t.equal(response.headers.vary, 'Accept')
  }
})

t.test('a version in the path leaves other paths to the app', async t => {
  const app = await versionedApp(t, { prefix: undefined })
  app.get('/:page', request => request.params).get('/:a/:b/:c/:d', request => request.params)
  await listen(app)
  answers(t, await app.inject('/ping'), 200, ok({ page: 'ping' }))
  answers(t, await app.inject('/items/7?a=1'), 200, ok({ id: 7, owner: 'v1' }))
  answers(t, await app.inject('/secret/b/c'), 404, errored('Route GET:/secret/b/c not found', 404))
  answers(t, await app.inject('/about'), 200, ok({ page: 'about' }))
  answers(t, await app.inject('/v2'), 200, ok('v2 root as v2'))
  answers(t, await app.inject('/v9/ping'), 404, refusal(404))
  const proxied = rawGet('http://localhost/v2/ping')
  answers(t, await sendRaw(app, proxied), 200, ok('v1 ping as v2'))
})

t.test('a child may be listed first, and the plugin registered twice, under a prefix', async t => {
  const app = await buildApp(t)
  const versionsOf = who => [
    { name: 'v2', extends: 'v1', routes: async scope => { scope.get('/a', () => `${who} 2`) } },
    { name: 'v1', sunset: '2030-01-01', routes: async scope => { scope.get('/a', () => `${who} 1`) } }
  ]
  app.register(async tenant => {
    for (const who of ['x', 'y']) {
      tenant.register(versioningPlugin, { prefix: who, versions: versionsOf(who) })
    }
  }, { prefix: '/:tenant' })
  answers(t, await app.inject('/t/x/v2/a'), 200, ok('x 2'))
  answers(t, await app.inject('/t/y/v1/a'), 200, ok('y 1'))
})

t.test("docs take the app's own transform and info", async t => {
  const app = await buildApp(t)
  const routes = async scope => {
    scope.get('/a', { schema: { querystring: z.object({ q: z.string() }) }, validatorCompiler }, () => 1)
  }
  const openapi = { info: { title: 'Shop', description: 'Sells.' } }
  const docs = { routePrefix: '/docs', openapi, transform: jsonSchemaTransform }
  app.register(versioningPlugin, { using: 'param', versions: [{ name: 'v1', routes }], docs })
  const { info, paths } = (await app.inject('/docs/v1/json')).json()
  t.strictSame(info, { ...openapi.info, version: 'v1' })
  t.strictSame(paths['/a'].get.parameters.map(({ name }) => name), ['q', 'apiver'])
})

t.test('a mistake in the options stops start-up and says which', async t => {
  const routes = async () => {}
  const list = (...versions) => ({ versions: versions.map(version => ({ routes, ...version })) })
  for (const [options, message] of [
    [list({ name: 'v2', extends: 'v1' }), /version 'v2': option 'extends'.*unknown 'v1'/],
    [list({ name: 'a', extends: 'b' }, { name: 'b', extends: 'a' }), /cycle, got a > b > a/],
    [list({ name: 'v1' }, { name: 'V1' }), /duplicate names, got 'V1' twice/],
    [list({ name: 'v 1' }), /option 'name' must be/],
    [list({ name: 'v2', routes: undefined }), /option 'routes' must be a Fastify plugin/],
    [list({ name: 'v2', sunset: '1 May' }), /option 'sunset' must be a Date/],
    [list({ name: 'v2', sunset: ['2026-01-01'] }), /option 'sunset' must be a Date/],
    [list({ name: 'v2', deprecated: '2027-01-01', sunset: '2026-01-01' }), /no earlier than/],
    [list(), /option 'versions' must be a list/],
    [{ using: 'header', vendor: undefined }, /option 'vendor' must be/],
    [{ using: 'cookie' }, /option 'using' must be one of/],
    [{ default: 'v9' }, /option 'default' must be one of 'v1'/],
    [{ docs: {} }, /docs: option 'routePrefix' must be/]
  ]) await t.rejects(versionedApp(t, options), { code: 'FST_JSEND_INVALID_OPTION', message })
})
