import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { JSendError, JSendFail, SuccessSchema } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity } from 'fastify-jsend/entity'
import { jsendTransform } from 'fastify-jsend/openapi'
import { rpcFormat } from 'fastify-jsend/rpc'
import {
  answers, buildApp, errorWith, ID_ONLY, metaFormat, ok, respond, ROW, throwing
} from './helpers.js'

const options = { format: rpcFormat }
const rpcError = (code, message, data) => ({ error: { code, message: `[${code}] ${message}`, data } })

t.test('every way of answering', async t => {
  for (const [handler, statusCode, body, schema] of [
    [() => ROW, 200, { result: { id: 1 } }, { response: { 200: SuccessSchema(ID_ONLY) } }],
    [(_, reply) => reply.success(), 200, { result: null }],
    [(_, reply) => reply.code(409).fail(ROW), 409, rpcError('CONFLICT', 'Conflict', ROW)],
    [(_, reply) => reply.code(401).error('Requires a login'), 401,
      rpcError('UNAUTHORIZED', 'Requires a login')],
    [(_, reply) => reply.code(418).send(), 418, rpcError('IM_A_TEAPOT', "I'm a Teapot")],
    [(_, reply) => reply.code(502).send([1]), 502, rpcError('BAD_GATEWAY', 'Bad Gateway', [1])],
    [(_, reply) => reply.callNotFound(), 404, rpcError('NOT_FOUND', 'Route GET:/ not found')],
    [throwing(new JSendFail()), 400, rpcError('BAD_REQUEST', 'Bad Request')],
    [throwing(errorWith('Late', { statusCode: 403, code: 'EXPIRED' })), 403,
      rpcError('EXPIRED', 'Late')],
    [throwing(new JSendError('x', { data: { code: 'OWN', a: 1 } })), 500,
      rpcError('OWN', 'x', { a: 1 })],
    [throwing(errorWith('secret', { code: 'ESECRET' })), 500,
      rpcError('INTERNAL_SERVER_ERROR', 'Internal Server Error')],
    [() => ROW, 400,
      rpcError('RESOURCE_FAILED_VALIDATION', 'The request failed validation', { id: 'is required' }),
      { querystring: ID_ONLY }]
  ]) answers(t, await respond(t, handler, { options, route: { schema } }), statusCode, body)
})

t.test('entities and the cache, with the envelope made anew for each request', async t => {
  for (const [format, bodyOf] of [
    [rpcFormat, () => ({ result: { id: 1 } })],
    [metaFormat, request => ({ ...ok({ id: 1 }), meta: { requestId: `req-${request}` } })]
  ]) {
    const app = await buildApp(t, { format })
    const config = { present: entity().expose('id', Type.Integer()) }
    app.register(cachePlugin).get('/', { config }, (_, reply) => reply.cache({ key: 1 }, () => ROW))
    for (const request of [1, 2]) answers(t, await app.inject('/'), 200, bodyOf(request))
  }
})

t.test('OpenAPI', async t => {
  const app = await buildApp(t, options)
  await app.register(swagger, { openapi: {}, transform: jsendTransform })
  app.get('/', { schema: { response: { 200: SuccessSchema(ID_ONLY) } } }, () => ROW)
  const { responses } = (await app.ready()).swagger().paths['/'].get
  const schemaOf = key => responses[key].content['application/json'].schema
  t.same(schemaOf(200).properties, { result: ID_ONLY })
  t.strictSame(schemaOf('5XX').properties.error.required, ['code', 'message'])
})
