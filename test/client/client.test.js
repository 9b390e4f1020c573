import createClient from 'openapi-fetch'
import t from 'tap'
import {
  InvalidEnvelopeError, isEnvelope, JSendResponseError, parseEnvelope, unwrap
} from 'fastify-jsend/client'
import { answers, errored, failed, MASKED, ok, respond } from '../helpers.js'

const responseOf = (body, status = 200) => new Response(JSON.stringify(body), { status })

t.test('parseEnvelope takes text or a value, further keys and a byte-order mark', async t => {
  for (const envelope of [ok(null), failed([1]), { ...errored('x', 0, null) }, { ...ok(1), meta: {} }]) {
    t.ok(isEnvelope(envelope))
    t.strictSame(parseEnvelope(Object.freeze(envelope)), envelope)
    t.strictSame(parseEnvelope(`\uFEFF${JSON.stringify(envelope)}\r\n`), envelope)
  }
})

t.test('it says what is wrong', async t => {
  for (const [value, message] of [
    ['', /the text is empty/], ['<html>', /not JSON/], [null, /not an object/], [[], /not an object/],
    [{ status: 'ok', data: 1 }, /"status" must be/], [{ status: 'fail' }, /a fail must have "data"/],
    [{ status: 'error', message: 1 }, /string "message"/], [errored('x', '500'), /"code" must be/]
  ]) {
    t.notOk(isEnvelope(value))
    t.throws(() => parseEnvelope(value), { name: 'InvalidEnvelopeError', message })
  }
})

t.test('unwrap gives the data, and the body decides', async t => {
  t.strictSame(await unwrap(responseOf(ok([1]), 500)), [1])
  t.equal(await unwrap(Promise.resolve(responseOf(ok(0)))), 0)
  for (const status of [204, 205]) t.equal(await unwrap(new Response(null, { status })), null)

  for (const [envelope, message] of [[failed({ a: 'b' }), /HTTP 200/], [errored('Down', 7), /^Down$/]]) {
    const response = responseOf(envelope)
    const error = await unwrap(response).catch(error => error)
    t.ok(error instanceof JSendResponseError)
    t.strictSame(error.envelope, envelope)
    t.equal(error.response, response)
    t.match(error.message, message)
  }
})

t.test('a body that is no envelope names the HTTP status', async t => {
  const error = await unwrap(new Response('<h1>Bad Gateway</h1>', { status: 502 })).catch(error => error)
  t.ok(error instanceof InvalidEnvelopeError)
  t.equal(error.message, 'Not a JSend envelope: the text is not JSON (HTTP 502)')
})

t.test('a server can forward what it parsed', async t => {
  answers(t, await respond(t, () => parseEnvelope(JSON.stringify(ok(1)))), 200, ok(1))
  answers(t, await respond(t, () => parseEnvelope(failed(1))), 400, failed(1))
})

t.test("an upstream's 401 never becomes this server's", async t => {
  for (const statusCode of [200, 404]) {
    const handler = (_, reply) => reply.code(statusCode) && unwrap(
      responseOf(errored('secret', 401), 401)
    )
    answers(t, await respond(t, handler), 500, MASKED)
  }
})

t.test('unwrap takes the result of an openapi-fetch call', async t => {
  const call =
    response => createClient({ baseUrl: 'http://127.0.0.1', fetch: async () => response }).GET('/')
  t.strictSame(await unwrap(call(responseOf(ok([1])))), [1])
  t.equal(await unwrap(await call(new Response(null, { status: 204 }))), null)
  await t.rejects(unwrap(call(responseOf(failed(1), 409))),
    { name: 'JSendResponseError', envelope: failed(1), response: { status: 409 } })
  for (const body of ['<h1>', '']) {
    await t.rejects(unwrap(call(new Response(body,
      { status: 502, headers: { 'content-length': body.length } }))),
    { name: 'InvalidEnvelopeError', response: { status: 502 } })
  }
})

t.test('any number will do as a code', async t => {
  t.strictSame([1.5, -1, NaN].map(code => isEnvelope(errored('x', code))), [true, true, false])
})
