import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import {
  jsonSchemaTransform, serializerCompiler, validatorCompiler
} from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import jsendPlugin, { ErrorSchema, FailSchema, SuccessSchema } from 'fastify-jsend'
import { jsendTransform } from 'fastify-jsend/openapi'
import { bareApp, ID_ONLY, metaFormat, ROW } from '../helpers.js'

const Id = Type.Object({ id: Type.Integer() })
const handler = () => ROW
const json = response => response.content['application/json'].schema
const forms = schema => (schema.anyOf ?? [schema]).map(form => form.properties.status.enum[0])

/** The checked document of an app. The plugin is not awaited, which is the harder case. */
async function documentOf (t, declare, { options, swaggerOptions = { openapi: {} } } = {}) {
  const app = bareApp(t)
  await app.register(swagger, { transform: jsendTransform, ...swaggerOptions })
  app.register(jsendPlugin, options)
  declare(app)
  await app.ready()
  const document = app.swagger()
  t.strictSame(await new Validator().validate(JSON.parse(JSON.stringify(document))), { valid: true })
  return document
}

async function responsesOf (t, schema, setup) {
  const document = await documentOf(t, app => {
    app.addSchema({ $id: 'Id', description: 'A shared one.', ...ID_ONLY })
    app.post('/', { schema }, handler)
  }, setup)
  return document.paths['/'].post.responses
}

t.test('either kind of schema is shown as one envelope', async t => {
  for (const schema of [Id, SuccessSchema(Id), { content: { '*/*': { schema: Id } } }]) {
    const responses = await responsesOf(t, { response: { 201: schema } })
    t.strictSame(Object.keys(responses), ['201', '4XX', '5XX'])
    t.strictSame(forms(json(responses[201])), ['success'])
    t.same(json(responses[201]).properties.data, ID_ONLY)
  }
})

t.test('every route has its errors, and a validated one its fail', async t => {
  const plain = await responsesOf(t, undefined)
  t.strictSame(Object.values(plain).map(json).map(forms), [['success'], ['fail', 'error'], ['error']])

  const options = { validationStatusCode: 422 }
  const validated = await responsesOf(t, { body: Id }, { options })
  t.strictSame(Object.keys(validated), ['200', '422', '4XX', '5XX'])
  t.same(json(validated[422]).anyOf[0].properties.data.additionalProperties, { type: 'string' })
})

t.test('declared error statuses keep their data', async t => {
  const response = {
    404: ErrorSchema(Id), 409: Id, 410: FailSchema(Id), 502: Id, 503: ErrorSchema(Id), default: Id
  }
  const responses = await responsesOf(t, { response })
  for (const status of [409, 410]) t.same(json(responses[status]).anyOf[0].properties.data, ID_ONLY)
  t.same(json(responses[404]).anyOf[1].properties.data, ID_ONLY)
  for (const status of [200, 502, 503]) t.same(json(responses[status]).properties.data, ID_ONLY)
  t.strictSame(forms(json(responses.default)), ['success', 'fail', 'error'])
})

t.test('descriptions and headers are kept', async t => {
  const headers = { etag: { type: 'string', description: 'Its version.' } }
  const responses = await responsesOf(t, {
    response: {
      200: { ...Id, description: 'One.', headers },
      201: SuccessSchema(Id, { description: 'Made.', headers }),
      202: { $ref: 'Id#' },
      203: { ...Id, 'x-response-description': 'Outer.' }
    }
  })
  t.strictSame([200, 201, 202, 203].map(status => responses[status].description),
    ['One.', 'Made.', 'A shared one.', 'Outer.'])
  for (const status of [200, 201]) t.equal(responses[status].headers.etag.description, 'Its version.')
  t.notOk(json(responses[200]).properties.data.headers)
  t.match(json(responses[202]).properties.data.$ref, '#/components/schemas/')
})

t.test('what is not wrapped is shown as it is', async t => {
  const text = { type: 'string' }
  const responses = await responsesOf(t, {
    response: {
      200: { content: { 'text/csv': { schema: text }, 'application/json': { schema: Id } } },
      201: { type: 'string', format: 'binary' },
      202: { content: { 'text/csv': { schema: text } } },
      204: { type: 'null' },
      404: { content: { 'text/html': { schema: text } } }
    }
  })
  t.same(responses[200].content['text/csv'].schema, text)
  t.strictSame(forms(json(responses[200])), ['success'])
  t.equal(json(responses[201]).format, 'binary')
  t.strictSame(Object.keys(responses[202].content), ['text/csv'])
  t.notOk(responses[204].content)
  t.strictSame(Object.keys(responses[404].content), ['text/html', 'application/json'])

  const csv = await responsesOf(t, { produces: ['text/csv'] })
  t.strictSame(Object.values(csv).map(({ content }) => Object.keys(content)),
    [['text/csv'], ['application/json'], ['application/json']])
  const produces = ['text/csv', 'application/json']
  const both = await responsesOf(t, { produces, response: { 200: text } })
  t.same(both[200].content['text/csv'].schema, text)
  t.same(json(both[200]).properties.data, text)
})

t.test('opted-out routes are shown as they are', async t => {
  const schema = { response: { 200: Id } }
  const declare = app => {
    app.get('/off', { schema, config: { jsend: false } }, handler)
    app.get('/graphql', { schema }, handler).get('/on', { schema }, handler)
  }
  for (const ignore of [['/graphql'], request => request.url === '/graphql' || request.query.raw]) {
    const { paths } = await documentOf(t, declare, { options: { ignore } })
    for (const url of ['/off', '/graphql']) t.same(json(paths[url].get.responses[200]), ID_ONLY)
    t.strictSame(forms(json(paths['/on'].get.responses[200])), ['success'])
  }
})

t.test("each scope's routes follow its own registration, or none", async t => {
  const app = bareApp(t)
  await app.register(swagger, { openapi: {}, transform: jsendTransform })
  const schema = { response: { 200: Id } }
  app.get('/outside', { schema }, handler).register(async child => {
    child.register(jsendPlugin, { format: metaFormat })
    child.get('/inside', { schema }, handler)
  })
  const { paths } = (await app.ready()).swagger()
  t.same(json(paths['/outside'].get.responses[200]), ID_ONLY)
  t.strictSame(json(paths['/inside'].get.responses[200]).required, ['data', 'meta'])
  t.strictSame(json(paths['/inside'].get.responses['5XX']).required, ['message', 'meta'])
  t.strictSame(schema.response, { 200: Id })
})

t.test("it composes with Zod's transform", async t => {
  for (const transform of [
    input => jsendTransform({ ...input, ...jsonSchemaTransform(input) }),
    input => jsendTransform(jsonSchemaTransform(input))
  ]) {
    const schema = { body: z.object({ a: z.string() }), response: { 200: z.object({ id: z.int() }) } }
    const { paths } = await documentOf(t, app => {
      app.post('/', { schema, validatorCompiler, serializerCompiler }, handler)
    }, { swaggerOptions: { openapi: {}, transform } })
    const { responses } = paths['/'].post
    t.equal(json(responses[200]).properties.data.properties.id.type, 'integer')
    t.strictSame(forms(json(responses[400])), ['fail', 'fail', 'error'])
  }
})

t.test('OpenAPI 3.1 and Swagger 2.0', async t => {
  const schema = { body: Id, response: { 200: Id } }
  const swaggerOptions = { openapi: { openapi: '3.1.0' } }
  t.same(json((await responsesOf(t, schema, { swaggerOptions }))[200]).properties.data, ID_ONLY)
  const old = await responsesOf(t, schema, { swaggerOptions: {} })
  t.strictSame(Object.keys(old), ['200', '400', 'default'])
  t.strictSame(forms(old[400].schema), ['fail'])
  t.strictSame(forms(old.default.schema), ['error'])
})
