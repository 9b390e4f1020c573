import t from 'tap'
import { error, fail, FailSchema, JSendError, JSendFail, rawJson } from 'fastify-jsend'
import { problemFormat } from 'fastify-jsend/problem'
import { rpcFormat } from 'fastify-jsend/rpc'
import { answers, ID_ONLY, MASKED, metaFormat, objectOf, respond, ROW, throwing } from '../helpers.js'

const BAD = { title: 'is bad' }
const BIG = 12345678901234567891n

/** A format whose `fail` and `error` both send what `shape` makes of the data. */
const formatOf = shape => ({ ...metaFormat, fail: shape, error: ({ data }) => shape(data) })
const reading = formatOf(data => ({ entries: Object.entries(data) }))
const raw = text => (_, reply) => reply.fail(rawJson(text))

const answer = (t, format, handler, response) =>
  respond(t, handler, { options: { format }, route: response && { schema: { response } } })
const bodyOf = async (...args) => (await answer(...args)).body

t.test('a format reads the same data however it was sent', async t => {
  for (const [statusCode, handler] of [
    [400, throwing(new JSendFail(BAD))],
    [400, (_, reply) => reply.fail(BAD)],
    [400, () => fail(BAD)],
    [400, (_, reply) => reply.jsend({ fail: BAD })],
    [409, (_, reply) => reply.code(409).send(BAD)],
    [400, raw('{"title":"is bad"}')],
    [400, raw('{ "title": "is\\u0020bad" }')],
    [500, throwing(new JSendError('no', { data: BAD }))],
    [500, (_, reply) => reply.error('no', { data: BAD })],
    [500, () => error('no', { data: rawJson('{"title":"is bad"}') })],
    [502, (_, reply) => reply.code(502).send(BAD)]
  ]) answers(t, await answer(t, reading, handler), statusCode, { entries: [['title', 'is bad']] })
})

t.test('data that is no object is read too', async t => {
  const format = formatOf(data => [typeof data, data])
  for (const data of [5, false, [1]]) {
    answers(t, await answer(t, format, (_, reply) => reply.fail(data)), 400, [typeof data, data])
  }
  answers(t, await answer(t, format, raw('null')), 400, ['object', null])
})

t.test('a format never sees a field that the response schema withholds', async t => {
  for (const [statusCode, schema, handler] of [
    [400, ID_ONLY, (_, reply) => reply.fail(ROW)],
    [400, FailSchema(ID_ONLY), () => fail(ROW)],
    [409, ID_ONLY, (_, reply) => reply.code(409).send(ROW)],
    [502, ID_ONLY, (_, reply) => reply.code(502).send(ROW)]
  ]) {
    const response = await answer(t, reading, handler, { [statusCode]: schema })
    answers(t, response, statusCode, { entries: [['id', 1]] })
  }
})

t.test('data that a format embeds is sent byte for byte', async t => {
  const format = formatOf(data => ({ data, again: [data] }))
  for (const text of [
    `{"id":${BIG}}`, `${BIG}`, `-${BIG}`, '1.0', '1e999', '-0', '0.12345678901234567891', '"\\u00e9"',
    '{ "b": 1, "2": "$& $1", "b": 3 }', '{"__proto__":{"a":1.50}}', `["${BIG}", "\\"${BIG}"]`,
    '{no JSON}', `${'['.repeat(50_000)}${']'.repeat(50_000)}`
  ]) {
    const body = await bodyOf(t, format, raw(text))
    t.ok(body === `{"data":${text},"again":[${text}]}`, text.slice(0, 40))
  }
})

t.test('a big integer keeps its digits in a copy of the data', async t => {
  const format = formatOf(({ id, ...rest }) => ({ type: typeof id, id, ...rest }))
  const schema = objectOf({ id: { type: 'integer' }, next: { type: 'integer' } })
  t.equal(await bodyOf(t, format, () => fail({ id: BIG, next: BIG + 1n }), { 400: schema }),
    `{"type":"bigint","id":${BIG},"next":${BIG + 1n}}`)
  t.equal(await bodyOf(t, format, raw('{ "id": 1000000000000000 }')),
    '{"type":"number","id":1000000000000000}')
})

t.test('a format that changes the data in place sends the change', async t => {
  const format = formatOf(data => {
    delete data.note
    return { data }
  })
  for (const id of [1, BIG]) {
    t.equal(await bodyOf(t, format, raw(`{"id":${id},"note":"private"}`)), `{"data":{"id":${id}}}`)
  }
})

t.test('a format that gives nothing for such data is an error', async t => {
  const response = await answer(t, { ...metaFormat, fail () {} }, raw('{ }'))
  answers(t, response, 500, { ...MASKED, meta: { requestId: 'req-1' } })
  t.match(response.logs[0].msg, 'The result of format.fail must be a JSON value')
})

t.test('a success is not parsed for its format', async t => {
  const format = { ...metaFormat, success: data => ({ keys: Object.keys(data), data }) }
  answers(t, await answer(t, format, () => ROW), 200, { keys: [], data: ROW })
})

t.test('the built-in formats keep serialized data whole, with its code', async t => {
  const schema = objectOf({ code: { type: 'string' }, id: { type: 'integer' } })
  const data = `"data":{"code":"OWN","id":${BIG}}`
  for (const [statusCode, title, code] of [
    [409, 'Conflict', 'CONFLICT'], [502, 'Bad Gateway', 'BAD_GATEWAY']
  ]) {
    const bodyIn = format => bodyOf(t, format,
      (_, reply) => reply.code(statusCode).send({ code: 'OWN', id: BIG }), { [statusCode]: schema })
    const detail = statusCode === 502 ? `"detail":"${title}",` : ''
    t.equal(await bodyIn(rpcFormat),
      `{"error":{"code":"${code}","message":"[${code}] ${title}",${data}}}`)
    const head = `"type":"about:blank","title":"${title}","status":${statusCode}`
    t.equal(await bodyIn(problemFormat), `{${head},${detail}"code":"${code}",${data}}`)
  }
})

t.test('the built-in formats send a serialized null, and leave out a plain one', async t => {
  for (const [format, bodyWith] of [
    [rpcFormat, data => `{"error":{"code":"BAD_REQUEST","message":"[BAD_REQUEST] Bad Request"${data}}}`],
    [problemFormat, data =>
      `{"type":"about:blank","title":"Bad Request","status":400,"code":"BAD_REQUEST"${data}}`]
  ]) {
    t.equal(await bodyOf(t, format, raw('null')), bodyWith(',"data":null'))
    t.equal(await bodyOf(t, format, (_, reply) => reply.fail(null)), bodyWith(''))
  }
})
