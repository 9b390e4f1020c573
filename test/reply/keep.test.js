import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import jsend from 'jsend'
import t from 'tap'
import { SuccessSchema } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { jsendTransform } from 'fastify-jsend/openapi'
import {
  answers, buildApp, errored, failed, ID_ONLY, MASKED, objectOf, ok, respond, ROW, throwing
} from '../helpers.js'

const options = { keepEnvelopes: true }
const keeping = (t, handler, route) => respond(t, handler, { options, route })
const text = { type: 'string' }
const ByHand = objectOf({ status: { const: 'success' }, data: ID_ONLY })
const Loose = objectOf({ status: text, data: ID_ONLY })

t.test('a valid envelope is sent as the app wrote it, with its status', async t => {
  for (const [statusCode, envelope] of [
    [200, jsend.success(ROW)], [200, jsend.fail({ a: 'b' })], [200, jsend.error('Down')],
    [201, { meta: { page: 1 }, ...ok(null) }], [409, failed('No')], [503, errored('Down', 7)]
  ]) {
    answers(t, await keeping(t, (_, reply) => reply.code(statusCode).send(envelope)), statusCode,
      envelope)
  }
})

t.test('everything else is wrapped as usual', async t => {
  for (const data of [
    ROW, { status: 'success' }, { status: 'paid', data: 1 }, errored('x', 'E1'), [ok(1)]
  ]) {
    answers(t, await keeping(t, () => data), 200, ok(data))
  }
  answers(t, await keeping(t, (_, reply) => reply.success(ok(1))), 200, ok(ok(1)))
  answers(t, await keeping(t, (_, reply) => reply.present(1, { with: ok })), 200, ok(ok(1)))
  answers(t, await keeping(t, throwing(failed('secret'))), 500, MASKED)
  answers(t, await respond(t, () => ok(1)), 200, ok(ok(1)))
})

t.test('the schema applies as declared, and still filters when the handler returns data', async t => {
  const under = (schema, handler) => keeping(t, handler, { schema: { response: { default: schema } } })
  const Either =
    objectOf({ status: Type.Union([Type.Literal('success'), Type.Literal('fail')]), data: ID_ONLY })
  for (const schema of [ByHand, Either, SuccessSchema(ID_ONLY)]) {
    for (const payload of [ok(ROW), ROW]) {
      answers(t, await under(schema, () => payload), 200,
        ok({ id: 1 }))
    }
  }
  answers(t, await under(Loose, () => ({ ...ok(ROW), secret: 1 })), 200, ok({ id: 1 }))
  answers(t, await under(Loose, () => ({ status: 'paid', data: ROW })), 200,
    ok({ status: 'paid', data: { id: 1 } }))
  const NoData = objectOf({ status: { enum: ['error'] }, message: text })
  answers(t, await under(NoData, (_, reply) => reply.code(502).send(ROW)), 502,
    errored('Bad Gateway', 502, null))
})

t.test('also when the schema is put together from shared parts', async t => {
  const app = await buildApp(t, options)
  app.addSchema({ $id: 'Status', type: 'string', enum: ['success', 'fail'] })
  app.addSchema({ $id: 'Base', ...objectOf({ status: { $ref: 'Status#' } }) })
  const schema = { response: { 200: { allOf: [{ $ref: 'Base#' }, objectOf({ data: ID_ONLY })] } } }
  app.get('/old', { schema }, () => ok(ROW)).get('/moved', { schema }, () => ROW)
  for (const url of ['/old', '/moved']) answers(t, await app.inject(url), 200, ok({ id: 1 }))
})

t.test('nothing gets past an entity by looking like an envelope', async t => {
  const route = { config: { present: entity().expose('id', Type.Integer()) } }
  answers(t, await keeping(t, () => ok(ROW), route), 200, ok({ id: 1 }))
  answers(t, await keeping(t, () => ({ ...ROW, ...errored('A job failed') }), route), 200, ok({ id: 1 }))
  answers(t, await keeping(t, () => failed('No'), route), 200, failed('No'))
})

t.test("an error handler's envelope is kept, and is published", async t => {
  const statuses = []
  const record = ({ status }) => statuses.push(status)
  subscribe('fastify-jsend:response', record)
  t.teardown(() => { unsubscribe('fastify-jsend:response', record) })
  const errorHandler = (_error, _request, reply) => reply.code(500).send(jsend.error('Own'))
  answers(t, await keeping(t, throwing(new Error()), { errorHandler }), 500, errored('Own'))
  answers(t, await keeping(t, () => ok(1), { config: { jsend: false } }), 200, ok(1))
  t.strictSame(statuses, ['error'])
})

t.test("OpenAPI does not wrap a schema that has an envelope's shape", async t => {
  const app = await buildApp(t, options)
  await app.register(swagger, { openapi: {}, transform: jsendTransform })
  const Refusal = objectOf({ status: text, message: text, data: {} })
  const Health = objectOf({ status: text, message: text })
  const Order = objectOf({ status: { type: 'string', enum: ['paid'] }, data: {} })
  const response = { 200: ByHand, 201: Loose, 202: Health, 203: Order, 409: Refusal, 503: Refusal }
  app.get('/', { schema: { response } }, () => ROW).get('/bare', () => ROW)

  const { responses } = (await app.ready()).swagger().paths['/'].get
  const schemaAt = status => responses[status].content['application/json'].schema
  t.strictSame([200, 201, 202, 203].map(status => schemaAt(status).properties.data.required),
    [['id'], ['id'], ['status', 'message'], ['status', 'data']])
  t.strictSame([409, 503].map(status => schemaAt(status).anyOf.map(form => form.properties.status.enum)),
    [[undefined, ['fail'], ['error']], [undefined, ['error']]])
})
