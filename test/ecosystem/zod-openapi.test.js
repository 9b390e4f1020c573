// The manual's recipe for OpenAPI with Zod, in an app that has other schemas too.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import { defineFail, endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { buildApp } from '../helpers.js'
import { recipe } from '../manual.js'

const folder = t.testdir({ 'openapi.js': recipe('reference/openapi', 'openapi.ts') })
const { documentRoutes } = await import(pathToFileURL(join(folder, 'openapi.js')))

const TypeBoxId = Type.Object({ id: Type.Integer() })
const ZodName = z.object({ name: z.string() })
const Post = entity('Post').expose({ id: Type.Integer() })
const Taken = defineFail('TAKEN', { statusCode: 409 })
const handler = async () => {}

const app = await buildApp(t)
await documentRoutes(app)
app.get('/bare', handler)
app.get('/hidden', { schema: { hide: true } }, handler)
app.post('/typebox', { schema: { body: TypeBoxId, response: { 200: TypeBoxId } } }, handler)
await app.register(async zod => {
  zod.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  zod.post('/zod', { schema: { summary: 'Zod', body: ZodName, response: { 200: ZodName } } }, handler)
  zod.post('/endpoint', endpoint({
    schema: { body: ZodName, response: { 403: ZodName } }, present: Post, fails: [Taken]
  }), handler)
})
await app.ready()

const { paths } = app.swagger()
const schemaOf = holder => holder.content['application/json'].schema
const bodyOf = path => schemaOf(paths[path].post.requestBody)
const dataOf = path => schemaOf(paths[path].post.responses[200]).properties.data

t.test('the document is valid, and has each route that is not hidden', async t => {
  t.strictSame(await new Validator().validate(structuredClone(app.swagger())), { valid: true })
  t.strictSame(Object.keys(paths), ['/bare', '/typebox', '/zod', '/endpoint'])
})

t.test('a TypeBox route keeps its schemas', async t => {
  const described = { properties: { id: { type: 'integer' } } }
  t.has([bodyOf('/typebox'), dataOf('/typebox')], [described, described])
})

t.test("a Zod route's schemas are converted, and its summary stays", async t => {
  const described = { properties: { name: { type: 'string' } } }
  t.has([bodyOf('/zod'), dataOf('/zod')], [described, described])
  t.equal(paths['/zod'].post.summary, 'Zod')
})

t.test('an endpoint has its Zod schemas beside its entity and its failure', async t => {
  const { responses } = paths['/endpoint'].post
  t.has(bodyOf('/endpoint'), { required: ['name'] })
  t.strictSame(dataOf('/endpoint'), { $ref: '#/components/schemas/Post' })
  t.match(JSON.stringify(responses[403]), '"name":{"type":"string"}')
  t.match(JSON.stringify(responses[409]), 'TakenFail')
})
