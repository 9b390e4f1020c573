import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import { jsonSchemaTransform, validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { JSendFail } from 'fastify-jsend'
import { adaptBody, versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, failed, MASKED, ok, throwing } from '../helpers.js'

const bodyOf = name => Type.Object({ [name]: Type.String({ maxLength: 9 }) })
const renaming = (from, to, schema = bodyOf(from), route = 'POST /issues/:id') =>
  adaptBody(route, schema, body => ({ [to]: body[from] }))
const echo = ({ body }) => body

/** v1 takes `title`. Each further argument is the options of the next version. */
async function appOf (t, { route, setUp, ...options } = {}, ...later) {
  const app = await buildApp(t)
  async function routes (api) {
    setUp?.(api)
    api.post('/issues/:key', { schema: { body: bodyOf('title') }, ...route }, route?.own ?? echo)
    api.post('/other', echo).get('/issues/:key', () => 'read')
  }
  const versions = [{ name: 'v1', routes },
    ...later.map((version, at) => ({ name: `v${at + 2}`, extends: `v${at + 1}`, ...version }))]
  return app.register(versioningPlugin, { versions, ...options })
}

const V2 = { adapt: [renaming('summary', 'title')] }
const V3 = { adapt: [renaming('headline', 'summary')] }
const post = (app, version, body) => app.inject({ method: 'POST', url: `/${version}/issues/1`, body })
const TITLE = ok({ title: 'A' })

t.test('adapters chain, and each version takes its own body', async t => {
  const app = await appOf(t, {}, V2, V3, {})
  const keys = { v1: 'title', v2: 'summary', v3: 'headline', v4: 'headline' }
  for (const [version, key] of Object.entries(keys)) {
    answers(t, await post(app, version, { [key]: 'A' }), 200, TITLE)
    answers(t, await post(app, version, { other: 'A' }), 400, failed({ [key]: 'is required' }))
  }
  answers(t, await post(app, 'v2'), 400, failed({ body: 'must be object' }))
  answers(t, await app.inject().post('/v2/other').body({ a: 1 }), 200, ok({ a: 1 }))
  answers(t, await app.inject('/v2/issues/1'), 200, ok('read'))
})

for (const [options, url, headers] of [
  [{ using: 'header', vendor: 'acme' }, '', { accept: 'application/vnd.acme-v2+json' }],
  [{ using: 'accept-version' }, '', { 'accept-version': 'v2' }],
  [{ using: 'param' }, '?apiver=v2']
]) {
  t.test(`under ${options.using}`, async t => {
    const app = await appOf(t, options, V2, V3)
    const request = { method: 'POST', url: `/issues/1${url}`, headers, body: { summary: 'A' } }
    answers(t, await app.inject(request), 200, TITLE)
  })
}

t.test('a route that is declared again is past the adapters before it', async t => {
  const routes = async api => api.post('/issues/:id', { schema: { body: bodyOf('summary') } }, echo)
  const app = await appOf(t, {}, V2, { routes }, V3)
  answers(t, await post(app, 'v4', { headline: 'A' }), 200, ok({ summary: 'A' }))
})

t.test("the route's hooks stay, see the old body, and go before a refusal", async t => {
  const seen = []
  const setUp = api => api.addHook('preValidation', async ({ body }) => { seen.push(body) })
  const preValidation = async ({ headers }, reply) => {
    if (!headers.authorization) reply.code(401).fail()
  }
  const app = await appOf(t, { setUp, route: { preValidation } }, V2)
  answers(t, await post(app, 'v2', { summary: 'A' }), 401, failed(null))
  answers(t, await post(app, 'v2', { bad: 1 }), 401, failed(null))
  t.strictSame(seen, [{ title: 'A' }, { bad: 1 }])
})

t.test('a request that a hook has given an unknown version is not adapted', async t => {
  const onRequest = async request => { request.apiVersion = 'other' }
  answers(t, await post(await appOf(t, { route: { onRequest } }, V2), 'v2', { title: 'A' }), 200, TITLE)
})

t.test("a body that a version's hook makes would get past its guards, and is refused", async t => {
  const preValidation = async request => { request.body = { summary: 'A' } }
  const app = await appOf(t, { route: { preValidation } }, V2)
  answers(t, await post(app, 'v2'), 500, MASKED)
  t.match(app.errorLogs(), [{ msg: /before versioningPlugin$/ }])
})

t.test('a hook may complete the converted body, and is answered as before if it spoils it', async t => {
  const preValidation = async ({ body }) => { body.title = body.title?.repeat(10) ?? 'A' }
  const adapt = [renaming('summary', 'title', {})]
  const app = await appOf(t, { route: { preValidation } }, { adapt })
  answers(t, await post(app, 'v2', {}), 200, TITLE)
  t.equal((await post(app, 'v2', { summary: 'A' })).statusCode, 400)
})

t.test('a field that the client has left out stays out', async t => {
  const route = { schema: undefined, own: ({ body }) => Object.keys(body) }
  const app = await appOf(t, { route }, { adapt: [renaming('summary', 'title', {})] })
  answers(t, await post(app, 'v2', {}), 200, ok([]))
})

t.test('a schema that does not compile is a 500 that names the adapter', async t => {
  const app = await appOf(t, {}, { adapt: [renaming('summary', 'title', { requird: [] })] })
  answers(t, await post(app, 'v2', {}), 500, MASKED)
  t.match(app.errorLogs(), [{ msg: /^adaptBody: for POST .* in v2, .* "requird"/ }])
})

t.test('a new schema may have the $id of the old', async t => {
  const route = { schema: { body: { ...bodyOf('title'), $id: 'Draft' } } }
  const adapt = [renaming('summary', 'title', { ...bodyOf('summary'), $id: 'Draft' })]
  answers(t, await post(await appOf(t, { route }, { adapt }), 'v2', { summary: 'A' }), 200, TITLE)
})

t.test('a result that the older schema refuses is a logged 500', async t => {
  const wrong = { adapt: [renaming('headline', 'wrong')] }
  for (const later of [[wrong], [V2, wrong]]) {
    const app = await appOf(t, {}, ...later)
    answers(t, await post(app, `v${later.length + 1}`, { headline: 'A' }), 500, MASKED)
    t.match(app.errorLogs(), [{ err: { code: 'FST_JSEND_CANNOT_ADAPT', message: /required property/ } }])
  }
})

t.test('convert may be async, and may throw', async t => {
  const converting = async convert =>
    post(await appOf(t, {}, { adapt: [adaptBody('POST /issues/:id', {}, convert)] }), 'v2', {})
  answers(t, await converting(async () => ({ title: 'A' })), 200, TITLE)
  answers(t, await converting(throwing(new JSendFail('No'))), 400, failed('No'))
  answers(t, await converting(throwing(undefined)), 500, MASKED)
})

t.test('a union is reported by the branch of the new schema', async t => {
  const Either =
    Type.Union(['a', 'b'].map(kind => Type.Object({ kind: Type.Literal(kind), [kind]: {} })))
  const app = await appOf(t, {}, { adapt: [renaming('b', 'title', Either)] })
  answers(t, await post(app, 'v2', { kind: 'b' }), 400, failed({ b: 'is required' }))
})

t.test("Zod's transforms run once, and its schema is in the document", async t => {
  const marked = mark => z.string().transform(text => text + mark)
  const app = await appOf(t, {
    setUp: api => api.setValidatorCompiler(validatorCompiler),
    route: { schema: { body: z.object({ title: marked('1') }) } },
    docs: { routePrefix: '/docs', transform: jsonSchemaTransform }
  }, { adapt: [renaming('summary', 'title', z.object({ summary: marked('2') }))] }, {})
  answers(t, await post(app, 'v2', { summary: 'A' }), 200, ok({ title: 'A21' }))
  t.match((await post(app, 'v2', {})).json(), failed({ summary: /expected string/ }))
  for (const [version, key] of [['v1', 'title'], ['v2', 'summary'], ['v3', 'summary']]) {
    const { paths } = (await app.inject(`/docs/${version}/json`)).json()
    const { content } = paths[`/${version}/issues/{key}`].post.requestBody
    t.strictSame(content['application/json'].schema.required, [key])
  }
})

t.test('a validator may give an Error, or be async', async t => {
  const schema = type({ summary: 'string' })
  for (const [validate, message] of [
    [body => body.summary ? true : { error: new Error('No') }, 'No'],
    [async body => body.summary ? body : Promise.reject(new Error('No')), 'No'],
    [async body => body.summary ? { value: body } : { error: new Error('No') }, 'No'],
    [Object.assign(async body => 'summary' in body, { errors: [{ message: 'Off' }] }), 'Off']
  ]) {
    const route = { schema: undefined, validatorCompiler: () => validate }
    const app = await appOf(t, { route }, { adapt: [renaming('summary', 'title', schema)] })
    answers(t, await post(app, 'v2', { summary: 'A', error: 'data' }), 200, TITLE)
    answers(t, await post(app, 'v2', {}), 400, failed({ body: message }))
  }
})

t.test('an older body may have a schema for each media type', async t => {
  const schema = { body: { content: { 'application/json': { schema: bodyOf('other') } } } }
  answers(t, await post(await appOf(t, { route: { schema } }, V2), 'v2', { summary: 'A' }), 500, MASKED)
})

t.test('under attachValidation, the handler gets the error of the new schema', async t => {
  const own = ({ validationError }) => validationError?.validation[0].params ?? 'valid'
  const seen = []
  const setUp = api => api.addHook('preHandler', async request => { seen.push(own(request)) })
  const app = await appOf(t, { setUp, route: { attachValidation: true, own } }, V2)
  await post(app, 'v2', {})
  t.strictSame(seen, [{ missingProperty: 'summary' }], "and so do the version's hooks")
  answers(t, await post(app, 'v2', { title: 'A' }), 200, ok({ missingProperty: 'summary' }))
  answers(t, await post(app, 'v2', { summary: 'A' }), 200, ok('valid'))
})

t.test('an adapter that names no inherited route stops start-up', async t => {
  const routes = async api => api.post('/issues/:id', echo)
  for (const [version, message] of [
    [{ adapt: [renaming('a', 'b', {}, 'PUT /issues/:id')] }, /routes that it inherits.*'PUT/],
    [{ ...V2, routes }, /routes that it inherits/],
    [{ ...V2, remove: ['POST /issues/:id'] }, /routes that it inherits/],
    [{ adapt: [...V2.adapt, ...V3.adapt] }, /each route once/],
    [{ adapt: [{}] }, /what adaptBody gives/]
  ]) await t.rejects(async () => (await appOf(t, {}, version)).ready(), message)
})

t.test('adaptBody checks its arguments', async t => {
  t.throws(() => adaptBody('GET /issues', {}, echo), /route of adaptBody must be one with a body/)
  t.throws(() => adaptBody('POST /issues', undefined, echo), /schema of adaptBody/)
  t.throws(() => adaptBody('POST /issues', { content: {} }, echo), /one schema for all media types/)
  t.throws(() => adaptBody('POST /issues', {}), /last argument of adaptBody/)
})
