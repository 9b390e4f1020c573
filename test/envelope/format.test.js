import t from 'tap'
import { JSendFail, jsendServerOptions, rawJson, SuccessSchema } from 'fastify-jsend'
import {
  answers, buildApp, errored, failed, ID_ONLY, listen, MASKED, metaFormat, ok, respond, ROW,
  sendRaw, throwing
} from '../helpers.js'

const meta = { requestId: 'req-1' }

t.test('a custom format shapes every kind of answer', async t => {
  const options = { format: metaFormat }
  for (const [handler, statusCode, body, schema] of [
    [() => ROW, 200, ok({ id: 1 }), ID_ONLY],
    [() => ROW, 200, ok({ id: 1 }), SuccessSchema(ID_ONLY)],
    [() => ({ text: '$& "$1"' }), 200, ok({ text: '$& "$1"' })],
    [() => 'text', 200, ok('text')],
    [async () => {}, 200, ok(null)],
    [(_, reply) => reply.success(rawJson('[1]')), 200, ok([1])],
    [(_, reply) => reply.fail({ a: 'b' }), 400, failed({ a: 'b' })],
    [(_, reply) => reply.error('no', { code: 7 }), 500, errored('no', 7)],
    [(_, reply) => reply.code(502).send([1]), 502, errored('Bad Gateway', 502, [1])],
    [throwing(new JSendFail(1)), 400, failed(1)],
    [throwing(new Error('secret')), 500, MASKED],
    [(_, reply) => reply.callNotFound(), 404, errored('Route GET:/ not found', 404)]
  ]) {
    const route = schema && { schema: { response: { 200: schema } } }
    answers(t, await respond(t, handler, { options, route }), statusCode, { ...body, meta })
  }
})

t.test('a format that loses the data is an error, not an empty success', async t => {
  for (const success of [data => ({ ...data }), () => {}]) {
    const response = await respond(t, () => ROW, { options: { format: { ...metaFormat, success } } })
    answers(t, response, 500, { ...MASKED, meta })
    t.match(response.logs[0].msg, /The result of format.success must be/)
  }
})

t.test('a format that throws ends in masked JSend', async t => {
  const format = { ...metaFormat, error: throwing(new Error('secret')) }
  const app = await buildApp(t, { format }, jsendServerOptions)
  app.get('/', throwing(new Error('first')))
  answers(t, await app.inject('/'), 500, MASKED)
  t.strictSame(app.errorLogs().map(line => line.msg), ['secret', 'first'])
  await listen(app)
  answers(t, await sendRaw(app, 'nonsense\r\n\r\n'), 400, errored('Bad Request', 400))
})
