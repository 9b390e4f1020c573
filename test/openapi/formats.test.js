import { writeFileSync } from 'node:fs'
import { Type } from '@sinclair/typebox'
import openapiTS, { astToString } from 'openapi-typescript'
import t from 'tap'
import jsendPlugin, { defineFail, endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { problemFormat } from 'fastify-jsend/problem'
import { rpcFormat } from 'fastify-jsend/rpc'
import { isDocumented, PROBLEM } from '../envelope/problems.js'
import { errorWith, ID_ONLY, objectOf, ROW, throwing } from '../helpers.js'
import { typeCheck } from '../processes.js'
import { documentOf, ref, schemasOf } from './documents.js'

const problems = { format: problemFormat }
const Row = entity('Row').expose('id', Type.Integer())
const OutOfStock =
  defineFail('OUT_OF_STOCK', { statusCode: 409, data: Type.Object({ sku: Type.String() }) })
const Locked = defineFail('LOCKED', { statusCode: 409 })
const addEndpoint = (app, url = '/', handler = () => ROW) => app.get(url,
  endpoint({ schema: { querystring: ID_ONLY }, present: Row, fails: [OutOfStock, Locked] }), handler)

t.test('problems stand under their own media type, as components, and a success is bare', async t => {
  for (const dialect of ['3.0', '3.1']) {
    const { responses } = (await documentOf(t, dialect, addEndpoint, problems)).paths['/'].get
    const anyOf = (...names) => ({ [PROBLEM]: { schema: { anyOf: names.map(ref) } } })
    t.strictSame(responses[200],
      { description: 'OK', content: { 'application/json': { schema: ref('Row') } } })
    t.strictSame(responses[400].content, anyOf('JSendValidationFail', 'JSendError'))
    t.strictSame(responses[409].content, anyOf('OutOfStockFail', 'LockedFail', 'JSendError'))
    t.strictSame(responses['5XX'].content, { [PROBLEM]: { schema: ref('JSendError') } })
  }
})

t.test('Swagger 2.0 lists the media type in produces', async t => {
  const { paths, definitions } = await documentOf(t, '2.0', app => {
    addEndpoint(app).get('/csv', { schema: { produces: ['text/csv'] } }, () => '')
  }, problems)
  const { produces, responses } = paths['/'].get
  t.strictSame(produces, ['application/json', PROBLEM])
  t.strictSame(paths['/csv'].get.produces, ['text/csv', PROBLEM])
  t.strictSame(responses[200].schema.allOf, [{ $ref: '#/definitions/Row' }])
  t.strictSame(responses.default.schema, { $ref: '#/definitions/JSendError' })
  t.strictSame(definitions.JSendError.required, ['type', 'title', 'status', 'code'])
})

t.test('examples follow their envelope, and those of fields stay valid', async t => {
  const schema = objectOf({ id: { type: 'integer', examples: [1, 2] } }, { examples: [{ id: 3 }] })
  for (const [dialect, kept] of [['3.0', { example: 1 }], ['3.1', { examples: [1, 2] }]]) {
    const { paths } = await documentOf(t, dialect, app => {
      app.get('/', { schema: { response: { 409: schema, default: schema } } }, () => ROW)
    }, problems)
    const { responses } = paths['/'].get
    const media = responses[409].content[PROBLEM]
    t.has(media.example, { status: 409, code: 'CONFLICT', data: { id: 3 } })
    t.strictSame(media.schema.anyOf[0].properties.data.properties.id, { type: 'integer', ...kept })
    t.strictSame(responses.default.content['application/json'].example, { id: 3 })
    t.notOk('example' in responses.default.content[PROBLEM])
  }
})

t.test('a generated client narrows a problem by isFail', async t => {
  const folder = t.testdir()
  const document = await documentOf(t, '3.1', addEndpoint, problems)
  writeFileSync(`${folder}/api.ts`, astToString(await openapiTS(document)))
  writeFileSync(`${folder}/client.ts`, `
    import { isFail } from 'fastify-jsend/client'
    import createClient from 'openapi-fetch'
    import type { paths } from './api.js'

    const { data, error } = await createClient<paths>().GET('/', { params: { query: { id: 1 } } })
    if (data) data.id satisfies number
    if (isFail(error, 'OUT_OF_STOCK')) {
      error.data.sku satisfies string
      // @ts-expect-error
      error.data.other
    } else if (isFail(error, 'NOT_FOUND')) {
      error.code satisfies 'NOT_FOUND'
      // @ts-expect-error
      error.status satisfies string
    } else if (isFail(error, 'RESOURCE_FAILED_VALIDATION')) {
      error.errors[0]!.detail satisfies string
    } else if (error && 'errors' in error) {
      error.errors[0]!.pointer satisfies string | undefined
      // @ts-expect-error
      error.errors[0]!.other
    }
  `)
  t.equal(await typeCheck([`${folder}/client.ts`]), '')
})

t.test('validationDetails shows a list of faults for each field', async t => {
  for (const dialect of ['2.0', '3.0', '3.1']) {
    for (const format of [undefined, rpcFormat]) {
      const document = await documentOf(t, dialect, addEndpoint, { format, validationDetails: true })
      const { properties } = schemasOf(document).JSendValidationFail
      const { type, items } = (properties.error?.properties ?? properties).data.additionalProperties
      t.strictSame([type, items.required], ['array', ['code', 'message', 'params']])
      t.strictSame(items.properties.params, { type: 'object', additionalProperties: true })
      if (dialect === '2.0') continue
      t.ok(isDocumented(document, document.paths['/'].get, await document.app.inject('/')))
    }
  }
})

t.test("with details, the message of clientErrors: 'fail' is still in the document", async t => {
  const handler = throwing(errorWith('No', { statusCode: 400 }))
  const document = await documentOf(t, '3.1', app => addEndpoint(app, '/', handler),
    { validationDetails: true, clientErrors: 'fail' })
  for (const url of ['/', '/?id=1']) {
    t.ok(isDocumented(document, document.paths['/'].get, await document.app.inject(url)), url)
  }
})

t.test('scopes with different settings share a document', async t => {
  const scopes = { '/plain': {}, '/details': { validationDetails: true }, '/problems': problems }
  const document = await documentOf(t, '3.0', app => {
    for (const [url, options] of Object.entries(scopes)) {
      app.register(async scope => {
        await scope.register(jsendPlugin, options)
        addEndpoint(scope, url)
      })
    }
  })
  for (const asked of Object.keys(scopes)) {
    const response = await document.app.inject(asked)
    const admitting =
      Object.keys(scopes).filter(url => isDocumented(document, document.paths[url].get, response))
    t.strictSame(admitting, [asked])
  }
})
