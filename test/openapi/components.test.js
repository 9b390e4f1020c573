import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import Ajv from 'ajv'
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod'
import * as zodProvider from 'fastify-type-provider-zod'
import * as zodOpenApi from 'fastify-zod-openapi'
import t from 'tap'
import { z } from 'zod'
import jsendPlugin, { defineFail, endpoint, SuccessSchema } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { rpcFormat } from 'fastify-jsend/rpc'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { bareApp, buildApp, errored, failed, ID_ONLY, metaFormat, ok, ROW } from '../helpers.js'

const Text = Type.String()
const User = entity('User').expose('name', Text)
const Post = entity('Post')
  .expose({ author: User, replies: listOf(() => Post) })
  .expose('editor', User, { nullable: true })
  .expose('note', Text, { nullable: true })
const POST = { author: { name: 'a' }, replies: [] }
const Taken = defineFail('SLUG_TAKEN',
  { statusCode: 409, data: Type.Object({ slug: Text }), description: 'Taken.' })
const Down = defineFail('DOWN', { statusCode: 503 })

const DIALECTS = { '2.0': {}, '3.0': { openapi: {} }, 3.1: { openapi: { openapi: '3.1.0' } } }
const json = response => response.content?.['application/json'].schema ?? response.schema
const schemasOf = document => document.components?.schemas ?? document.definitions
const names = document => Object.keys(schemasOf(document)).sort()
const ref = name => ({ $ref: `#/components/schemas/${name}` })

async function checked (t, document) {
  const copy = JSON.parse(JSON.stringify(document))
  t.strictSame(await new Validator().validate(structuredClone(copy)), { valid: true })
  return copy
}

async function documentOf (t, declare, { options, ...swaggerOptions } = {}) {
  const app = await buildApp(t, options)
  await app.register(swagger, {
    ...DIALECTS[swaggerOptions.dialect ?? '3.0'],
    transform: jsendTransform,
    transformObject: jsendTransformObject,
    ...swaggerOptions
  })
  await declare(app)
  return Object.defineProperty(await checked(t, (await app.ready()).swagger()), 'app', { value: app })
}

function blog (app) {
  const route =
    endpoint({ schema: { body: ID_ONLY }, present: Post, statusCode: 201, fails: [Taken, Down] })
  app.post('/posts', route,
    ({ body: { id } }) => [POST, new Taken({ slug: 'a' }), new Down(), new Error()][id])
  app.put('/posts', route, () => POST)
  app.get('/users', { schema: { response: { 200: SuccessSchema(Type.Array(User.schema)) } } }, () => [])
}

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`entities, failures and shared envelopes each stand once, in ${dialect}`, async t => {
    const document = await documentOf(t, blog, { dialect })
    const shared = ['JSendError', ...dialect === '2.0' ? [] : ['JSendFail'], 'JSendValidationFail']
    t.strictSame(names(document), ['DownFail', ...shared, 'Post', 'SlugTakenFail', 'User'])
    for (const text of ['"name":{', '"SLUG_TAKEN"', '"message":{', 'each invalid field']) {
      t.equal(JSON.stringify(document).split(text).length - 1, 1, text)
    }
    t.equal(document.paths['/posts'].post.responses[409].description, 'Taken.')
    t.equal(document.app.swagger({ yaml: true }).match(/ SlugTakenFail:/g).length, 1)
  })
}

t.test('an endpoint shows its failures, and no untyped fail', async t => {
  const { paths } = await documentOf(t, app => {
    blog(app)
    app.delete('/posts', endpoint({ statusCode: 204 }), async () => {})
  })
  const { 201: created, ...refusals } = paths['/posts'].post.responses
  t.strictSame(json(created).properties.data, ref('Post'))
  t.strictSame(Object.entries(refusals).map(([key, response]) =>
    [key, json(response).anyOf ?? json(response)]), [
    ['400', [ref('JSendValidationFail'), ref('JSendError')]],
    ['409', [ref('SlugTakenFail'), ref('JSendError')]],
    ['503', [ref('DownFail'), ref('JSendError')]],
    ['4XX', [ref('JSendValidationFail'), ref('JSendError')]],
    ['5XX', ref('JSendError')]
  ])
  t.strictSame(paths['/posts'].delete.responses[204], { description: 'No Content' })
})

for (const [name, options] of Object.entries({
  JSend: {},
  "clientErrors: 'fail'": { clientErrors: 'fail' },
  rpcFormat: { format: rpcFormat },
  'a custom format': { format: metaFormat }
})) {
  t.test(`every answer is as documented, under ${name}`, async t => {
    const { app, paths, components } = await documentOf(t, blog, { options })
    const { responses } = paths['/posts'].post
    for (const body of [{ id: 0 }, { id: 1 }, { id: 2 }, { id: 3 }, {}]) {
      const answer = await app.inject().post('/posts').body(body)
      const schema = json(responses[answer.statusCode] ?? responses['5XX'])
      const own = [409, 503].includes(answer.statusCode)
        ? schema.anyOf[answer.statusCode === 409 &&
        options.clientErrors
          ? 1
          : 0]
        : schema
      t.ok(new Ajv({ strict: false }).validate({ ...own, components }, answer.json()), answer.body)
    }
    t.notMatch(JSON.stringify(paths), /"message"/, 'no error is inline')
  })
}

t.test('the document grows linearly, however entities refer to each other', async t => {
  async function sizeWith (count) {
    const all = []
    for (let index = 0; index < count; index++) {
      const links = [1, 2, 3].map(step => [`link${step}`, () => all[(index + step) % count]])
      all.push(entity(`E${index}`).expose(Object.fromEntries(links)))
    }
    const document = await documentOf(t, app => {
      all.forEach((present, index) => app.get(`/${index}`, endpoint({ present }), () => ROW))
    })
    return JSON.stringify(document).length
  }
  t.ok(await sizeWith(100) < 10.5 * await sizeWith(10))
})

t.test('two different entities with one name are a clear error', async t => {
  const using = (...entities) => app =>
    entities.forEach((present, index) => app.get(`/${index}`, endpoint({ present }), () => ROW))
  const taken = {
    code: 'FST_JSEND_INVALID_ENTITY', message: /The entity 'User': the document has another/
  }
  await t.rejects(documentOf(t, using(User, User.expose('id', Text))), taken)
  const overwriting = ({ openapiObject }) =>
    jsendTransformObject({ openapiObject: { ...openapiObject, components: { schemas: { User: {} } } } })
  await t.rejects(documentOf(t, using(User), { transformObject: overwriting }), taken)
  await t.resolves(documentOf(t,
    using(User, User.root({ singular: 'a' }), entity('User').expose('name', Text))))
})

t.test('failures and envelopes whose name is taken get another', async t => {
  const document = await documentOf(t, app => {
    const fails = [Down, defineFail('DOWN', { data: ID_ONLY }), defineFail('满')]
    app.get('/', endpoint({ present: entity('JSendError'), fails }), () => ROW)
  })
  t.strictSame(names(document),
    ['DownFail', 'DownFail2', 'Fail', 'JSendError', 'JSendError2', 'JSendValidationFail'])
})

t.test("a hidden route's entities do not show", async t => {
  const document = await documentOf(t, app => {
    app.get('/a', endpoint({ schema: { hide: true }, present: User }), () => ROW)
    app.get('/b', endpoint({ schema: { tags: ['X-HIDDEN'] }, present: Post, fails: [Taken] }), () => ROW)
  })
  t.strictSame(names(document), [])
})

t.test('with jsendTransform alone, named entities are components and envelopes stay inline', async t => {
  t.strictSame(names(await documentOf(t, blog, { transformObject: undefined })),
    ['DownFail', 'Post', 'SlugTakenFail', 'User'])
})

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`the schemas of fields are translated to ${dialect}`, async t => {
    const Tree = entity().expose('children', listOf(() => Tree))
    const ZodNode = z.object({ get next () { return ZodNode.nullable() } })
    const Shapes = entity('Shapes').expose({
      state: Type.Union([Type.Literal('a'), Type.Literal('b')]),
      either: Type.Union([Text, Type.Integer({ exclusiveMinimum: 0, examples: [1] }), Type.Null()]),
      several: { type: ['string', 'null'], contentEncoding: 'base64' },
      flagged: { type: 'string', nullable: true },
      pair: Type.Tuple([Text, Text]),
      open: { type: 'array', items: [Text] },
      map: z.record(z.string(), z.int()),
      typeboxMap: Type.Record(Text, Text),
      nothing: Type.Null(),
      module: Type.Module({ A: Type.Object({ b: Type.Ref('B') }), B: Text }).Import('A'),
      tree: Tree,
      node: ZodNode
    }).expose('one', Type.Literal('a'), { nullable: true })
    const document = await documentOf(t, app => {
      app.get('/named', endpoint({ present: Shapes }), () => ROW)
      app.get('/plain', { config: { present: entity().expose('note', Text, { nullable: true }) } },
        () => ROW)
    }, { dialect })
    if (dialect === '2.0') {
      t.strictSame(json(document.paths['/plain'].get.responses[200]).properties.data.properties.note,
        { type: 'string', 'x-nullable': true })
      return
    }
    const fits = (key, value) => new Ajv({ strict: false, validateSchema: false })
      .validate({ ...schemasOf(document).Shapes.properties[key], components: document.components },
        value)
    t.strictSame(['a', null, 'b'].map(value => fits('one', value)), [true, true, false])
    t.strictSame([{ next: { next: null } }, { next: {} }].map(value => fits('node', value)),
      [true, false])
  })
}

const ZodUser = z.object({ id: z.int() }).meta({ id: 'ZodUser' })
function zodRoutes (app) {
  app.setSerializerCompiler(zodProvider.serializerCompiler)
  app.get('/zod', { schema: { response: { 200: ZodUser } } }, () => ROW)
  app.get('/user', endpoint({ present: User }), () => ROW)
}

t.test("it composes with Zod's, in either order", async t => {
  for (const transformObject of [
    input => jsendTransformObject({ openapiObject: jsonSchemaTransformObject(input) }),
    input => jsonSchemaTransformObject({ openapiObject: jsendTransformObject(input) })
  ]) {
    const transform = input => jsendTransform({ ...input, ...jsonSchemaTransform(input) })
    const document = await documentOf(t, zodRoutes, { transform, transformObject })
    t.strictSame(json(document.paths['/zod'].get.responses[200]).properties.data, ref('ZodUser'))
    t.ok(['ZodUser', 'User', 'JSendError'].every(name => name in schemasOf(document)))
  }
})

t.test("versioned docs use it, and take the app's", async t => {
  const app = await buildApp(t)
  const docs = {
    routePrefix: '/docs', transform: jsonSchemaTransform, transformObject: jsonSchemaTransformObject
  }
  const v2 = async api => api.get('/user', endpoint({ present: User.expose('id', Text) }), () => ROW)
  app.register(versioningPlugin, {
    docs,
    versions: [{ name: 'v1', routes: async api => zodRoutes(api) },
      { name: 'v2', extends: 'v1', routes: v2 }]
  })
  for (const [version, fields] of [['v1', ['name']], ['v2', ['name', 'id']]]) {
    const document = await checked(t, (await app.inject(`/docs/${version}/json`)).json())
    t.strictSame(schemasOf(document).User.required, fields)
    t.ok(schemasOf(document).ZodUser && schemasOf(document).JSendError)
  }
})

t.test('fastify-zod-openapi', async t => {
  const app = bareApp(t).setSerializerCompiler(zodOpenApi.serializerCompiler)
  await app.register(jsendPlugin).register(zodOpenApi.fastifyZodOpenApiPlugin).register(swagger, {
    ...DIALECTS[3.1],
    transform: input => jsendTransform({ ...input, ...zodOpenApi.fastifyZodOpenApiTransform(input) }),
    transformObject: input =>
      jsendTransformObject({ openapiObject: zodOpenApi.fastifyZodOpenApiTransformObject(input) })
  })
  const content = { 'application/json': { schema: z.object({ id: z.int() }) } }
  const response = {
    200: ZodUser, 201: { description: 'Made.', content }, 202: z.object({ at: z.date() })
  }
  app.get('/', { schema: { response } }, () => ROW)
  const { responses } = (await checked(t, (await app.ready()).swagger())).paths['/'].get
  t.strictSame([200, 201, 202].map(status => json(responses[status]).properties.data.required),
    [['id'], ['id'], ['at']])
})

t.test('a download is shown as declared, and examples in their envelopes', async t => {
  const media = (schema, more) => ({ content: { 'application/json': { schema, ...more } } })
  const response = {
    200: { type: 'string', contentMediaType: 'image/png' },
    201: { type: 'string', contentMediaType: 'image/png', contentEncoding: 'base64' },
    202: media(ID_ONLY, { example: { id: 1 } }),
    203: media(SuccessSchema(ID_ONLY),
      { examples: { a: { value: ok({ id: 1 }) }, b: { externalValue: '/b' } } }),
    409: media(ID_ONLY, { examples: { a: { summary: 'A', value: { id: 1 } } } }),
    502: media(ID_ONLY, { example: { id: 1 } }),
    default: media(ID_ONLY, { example: { id: 1 } })
  }
  const document =
    await documentOf(t, app => app.get('/', { schema: { response } }, () => ROW), { dialect: '3.1' })
  const at = status => document.paths['/'].get.responses[status].content['application/json']
  t.strictSame([at(200).schema.type, at(201).schema.type], ['string', 'object'])
  t.strictSame([at(202).example, at(203).examples.a.value, at(409).examples.a, at(502).example], [
    ok({ id: 1 }), ok({ id: 1 }), { summary: 'A', value: failed({ id: 1 }) },
    errored('Bad Gateway', 502, { id: 1 })
  ])
})

t.test('a transform that is not given the document writes everything in place', async t => {
  const transform = ({ schema, url, route }) => jsendTransform({ schema, url, route })
  const document = await documentOf(t, app => {
    app.get('/', endpoint({ present: User, fails: [Taken] }), () => ROW)
  }, { transform })
  t.strictSame(names(document), ['JSendError', 'JSendValidationFail'])
})
