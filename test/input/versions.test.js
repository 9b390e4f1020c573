// An input has the names of the request's version, and so has that version's document.
import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { adaptBody, versioningPlugin } from 'fastify-jsend/versioning'
import { buildApp, processWarnings } from '../helpers.js'
import { inputOf, Int, NewPost, NewTag, Text } from './fixtures.js'

const Issue = entity('Issue')
  .expose('title', Text, { removedIn: 'v2' }).expose('title', Text, { addedIn: 'v2', as: 'summary' })
  .expose('rank', Int, { addedIn: 'v3' })
const NewIssue = Issue.input('NewIssue').accept('title').accept('rank', { default: 0 })

async function versioned (t, route, { handler = ({ body }) => body, v2, v3, docs } = {}) {
  const app = await buildApp(t)
  await app.register(versioningPlugin, {
    ...docs && { docs },
    versions: [
      { name: 'v1', routes: async api => api.post('/issues', endpoint(route), handler) },
      { name: 'v2', extends: 'v1', ...v2 },
      { name: 'v3', extends: 'v2', ...v3 }
    ]
  })
  await app.ready()
  async function post (version, payload) {
    const response = await app.inject({ method: 'POST', url: `/${version}/issues`, payload })
    return [response.statusCode, response.json().data]
  }
  return Object.assign(post, { app })
}

t.test('a rename needs no adapter, and a field is unknown where it is not sent', async t => {
  const post = await versioned(t, { input: NewIssue })
  t.strictSame(await post('v1', { title: 'a' }), [200, { title: 'a', rank: 0 }])
  t.strictSame(await post('v3', { summary: 'a', rank: 2 }), [200, { title: 'a', rank: 2 }])
  t.strictSame(await post('v2', { title: 'a', rank: 2 }),
    [400, { summary: 'is required', title: 'is not allowed', rank: 'is not allowed' }])
})

t.test("`invalid` and `parse` follow the request's version", async t => {
  const taken = NewIssue.invalid({ title: 'is taken' })
  const post = await versioned(t, { input: NewIssue }, { handler: () => { throw taken } })
  t.strictSame(await post('v1', { title: 'a' }), [400, { title: 'is taken' }])
  t.strictSame(await post('v2', { summary: 'a' }), [400, { summary: 'is taken' }])

  const warnings = processWarnings(t)
  const handler = request => NewIssue.parse(request.body, { request })
  t.strictSame(await (await versioned(t, {}, { handler }))('v1', { title: 'a' }),
    [200, { title: 'a', rank: 0 }])
  t.ok(NewTag.parse({ name: 'a' }, { version: 'v1' }))
  t.strictSame(warnings, [])
  t.strictSame(NewIssue.parse({ summary: 'a' }, { version: 'v1' }), { title: 'a', rank: 0 })
  t.match(warnings, [{ code: 'FST_JSEND_VERSION_IGNORED' }])
})

t.test('a condition may name a version', async t => {
  const post = await versioned(t, { input: inputOf(Int, { if: { version: 'v2' } }) })
  t.strictSame(await post('v2', { v: 1 }), [200, { v: 1 }])
  t.strictSame(await post('v1', { v: 1 }), [400, { v: 'is not allowed' }])
})

t.test('a required field that a version of the route lacks stops start-up', async t => {
  await t.rejects(versioned(t, { input: listOf(NewIssue.accept('rank')) }),
    /NewIssue.accept\('rank'\): it is required, and the version 'v1' lacks the field/)
  const old = inputOf(Int, {}, { removedIn: 'v2' })
  await t.rejects(versioned(t, { input: old }), /the version 'v2' lacks/)
  await t.resolves(versioned(t, { input: old }, { v2: { remove: ['POST /issues'] } }))
  await t.rejects(versioned(t, { input: inputOf(Int, {}, { addedIn: 'v9' }) }),
    /no version has that name/)
})

const Wrapped = Type.Object({ issue: Type.Record(Text, Type.Unknown()) })
const unwrapping = { adapt: [adaptBody('POST /issues', Wrapped, ({ issue }) => issue)] }

t.test('an adapter converts to the form that the input has in the version before', async t => {
  const input = NewIssue.accept('owner', { schema: Int, if: 'isAdmin' })
  const post = await versioned(t, { input }, { v2: unwrapping })
  t.strictSame(await post('v1', { title: 'a' }), [200, { title: 'a', rank: 0 }])
  t.strictSame(await post('v3', { issue: { title: 'a' } }), [200, { title: 'a', rank: 0 }])
  t.strictSame(await post('v2', { title: 'a' }), [400, { issue: 'is required' }])
  t.strictSame(await post('v2', { issue: { title: 'a', owner: 1 } }), [400, { owner: 'is not allowed' }])
  t.strictSame(await post('v2', { issue: { summary: 'a' } }), [500, undefined])
  t.match(post.app.errorLogs().at(-1).err, { code: 'FST_JSEND_CANNOT_ADAPT', message: /'title'/ })

  const meta = await versioned(t, { input: inputOf(Type.Object({})) }, { v2: unwrapping })
  t.strictSame(await meta('v2', { issue: { v: { x: 1 } } }), [400, { 'v.x': 'is not allowed' }])

  const later = await versioned(t, { input }, { v3: unwrapping })
  t.strictSame(await later('v3', { issue: { summary: 'a' } }), [200, { title: 'a', rank: 0 }])
})

t.test('under attachValidation, a body that the adapter refuses reaches no handler', async t => {
  const handler = ({ body, validationError }) => [body, validationError.message]
  for (const [input, empty] of [[NewIssue, {}], [listOf(NewIssue), []]]) {
    const post = await versioned(t, { input, attachValidation: true }, { v2: unwrapping, handler })
    t.strictSame(await post('v2', { title: 'a' }),
      [200, [empty, "body must have required property 'issue'"]])
  }
})

t.test("each version's document has its own body", async t => {
  const docs = { routePrefix: '/docs' }
  const { app } = await versioned(t, { input: NewIssue }, { docs, v3: unwrapping })
  const [v1, v2, v3] = await Promise.all(['v1', 'v2', 'v3']
    .map(async version => (await app.inject(`/docs/${version}/json`)).json()))
  t.strictSame([v1, v2].map(({ components }) => components.schemas.NewIssue.required),
    [['title'], ['summary']])
  const { content } = v3.paths['/v3/issues'].post.requestBody
  t.strictSame(content['application/json'].schema.required, ['issue'])
  t.equal(v3.components.schemas.NewIssue, undefined)
})

async function documentOf (t, options, routes) {
  const app = await buildApp(t)
  await app.register(swagger, {
    ...options,
    transform: jsendTransform,
    transformObject: jsendTransformObject
  })
  for (const [url, route] of Object.entries(routes)) app.post(url, endpoint(route), () => null)
  await app.ready()
  return app.swagger()
}

t.test('an input is a component, which lists what it ignores', async t => {
  const input = NewPost.accept('rank', { schema: Type.Integer({ default: 9 }), default: 1 })
  const { paths, components: { schemas } } = await documentOf(t, { openapi: { openapi: '3.1.0' } },
    {
      '/one': { input },
      '/many': { input: listOf(NewTag, { maxItems: 9 }) },
      '/root': { input: NewTag.root('tag') }
    })
  const bodyAt = url => paths[url].post.requestBody.content['application/json'].schema
  const reference = name => ({ $ref: `#/components/schemas/${name}` })
  t.strictSame(bodyAt('/one'), reference('NewPost'))
  t.strictSame(bodyAt('/many'), { type: 'array', items: reference('NewTag'), maxItems: 9 })
  t.strictSame(bodyAt('/root').properties, { tag: reference('NewTag') })
  t.ok(paths['/one'].post.responses[400])
  t.strictSame(schemas.NewPost, {
    type: 'object',
    properties: {
      title: { minLength: 1, type: 'string' },
      subtitle: { type: ['string', 'null'] },
      published_at: { format: 'date-time', type: ['string', 'null'] },
      pinned: { type: 'boolean' },
      tags: { type: 'array', items: reference('NewTag') },
      rank: { type: 'integer', default: 1 },
      id: { readOnly: true }
    },
    required: ['title', 'subtitle'],
    additionalProperties: false
  })
  await t.rejects(documentOf(t, { openapi: {} }, { '/a': { input }, '/b': { input: NewPost } }),
    /'NewPost': the document has another schema of this name/)
})

t.test('the document is valid in each dialect', async t => {
  const Tree = Type.Recursive(Self => Type.Object({ kids: Type.Array(Self) }))
  const input = NewPost.accept('subtitle', { schema: Tree })
  const info = { title: 'a', version: '1' }
  for (const options of [{ swagger: { info } }, { openapi: { info } },
    { openapi: { openapi: '3.1.0', info } }]) {
    const document = await documentOf(t, options, { '/a': { input }, '/b': { input: listOf(input) } })
    t.strictSame(await new Validator().validate(JSON.parse(JSON.stringify(document))), { valid: true })
    t.match(JSON.stringify(document.paths['/a']), /\/NewPost"/)
  }
  const { schema } = jsendTransform({
    url: '/',
    schema: {},
    route: { method: 'POST', ...endpoint({ input }) }
  })
  t.match(schema.body.properties.tags.items.required, ['name'], 'with no document, it stands in place')
})
