import assert from 'node:assert/strict'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import { serializerCompiler } from 'fastify-type-provider-zod'
import jsend from 'jsend'
import t from 'tap'
import Type1 from 'typebox'
import { z } from 'zod'
import {
  ErrorSchema, fail, FailSchema, JSendError, JSendFail, rawJson, success, SuccessSchema
} from 'fastify-jsend'
import { buildApp, circular, errorWith } from './helpers.js'

const RUNS = { seed: 20261220, numRuns: 3000 }
const SECRET = 'masked-message'
const strict = jsend({ strict: true })

// Each lets any value through, so the data must come back whole.
const forAll = schema => ({ schema: { response: { '2xx': schema, '4xx': schema, '5xx': schema } } })
const ROUTES = [
  {},
  forAll({}),
  forAll(Type.Unknown()),
  forAll(Type1.Unknown()),
  forAll({ $ref: 'Anything#' }),
  forAll({ content: { 'application/json': { schema: {} } } }),
  { ...forAll(z.unknown()), serializerCompiler },
  { schema: { response: { '2xx': SuccessSchema(), '4xx': FailSchema(), '5xx': ErrorSchema() } } },
  { schema: { response: { default: Type.Union([SuccessSchema(), FailSchema(), ErrorSchema()]) } } }
]

// Each gives the status of the envelope, or `undefined` where the HTTP status decides.
const WAYS = [
  [undefined, (_reply, data) => data],
  [undefined, async (_reply, data) => data],
  [undefined, (reply, data) => { setImmediate(() => reply.send(data)) }],
  ['success', (reply, data) => reply.success(data)],
  ['success', async (reply, data) => { reply.jsend({ success: data }) }],
  ['success', (_reply, data) => success(data)],
  ['success', (reply, data) => reply.success(rawJson(JSON.stringify(data)))],
  ['fail', (reply, data) => reply.fail(data)],
  ['fail', async (_reply, data) => fail(data)],
  ['fail', (_reply, data) => { throw new JSendFail(data) }],
  ['error', (reply, data) => reply.error('Shown', { data })],
  ['error', async (_reply, data) => { throw new JSendError('Shown', { data, cause: SECRET }) }]
]

const WAYS_TO_THROW = [
  (_reply, value) => { throw value },
  async (_reply, value) => { throw value },
  (_reply, value) => ({ toJSON () { throw errorWith(SECRET, { cause: value }) } }),
  (reply, value) => reply.error('Shown', { data: { toJSON () { throw value } } })
]

const app = await buildApp(t, {}, { logger: false })
let handle
app.addSchema({ $id: 'Anything' })
ROUTES.forEach((route, index) => app.get(`/${index}`, route, (_, reply) => handle(reply)))

const route = fc.nat(ROUTES.length - 1)
const statusCode = fc.constantFrom(200, 201, 299, 400, 404, 422, 499, 500, 503)
const payload = fc.oneof(
  fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }),
  fc.string({ unit: fc.constantFrom('"', '\\', '\ud800', '\n', 'é', '$&') }),
  fc.record(
    { status: fc.constantFrom('success', 'fail', 'error'), data: fc.nat(), message: fc.string() }
  )
)

async function envelopeFrom (route) {
  const response = await app.inject(`/${route}`)
  const envelope = response.json()
  assert.ok(strict.isValid(envelope), response.body)
  assert.equal(Number(response.headers['content-length']), response.rawPayload.length)
  assert.match(response.headers['content-type'], /^application\/json/)
  assert.ok(!response.body.includes(SECRET), response.body)
  return { envelope, statusCode: response.statusCode }
}

t.test('every answer is one strict envelope, whose data round-trips', async t => {
  await t.resolves(fc.assert(fc.asyncProperty(
    route, statusCode, fc.constantFrom(...WAYS), payload,
    async (route, statusCode, [status, send], data) => {
      handle = reply => send(reply.code(statusCode), data)
      const { envelope } = await envelopeFrom(route)
      if (status === undefined && statusCode >= 400 && (data === null || typeof data === 'string')) {
        assert.deepEqual(
          envelope, { status: 'error', message: data || envelope.message, code: statusCode }
        )
        return
      }
      const implied = { 2: 'success', 4: 'fail', 5: 'error' }[String(statusCode)[0]]
      assert.equal(envelope.status, status ?? implied)
      assert.equal(JSON.stringify(envelope.data), JSON.stringify(data))
    }
  ), RUNS))
})

t.test('nothing that is thrown shows a masked message', async t => {
  const fields = fc.record({
    statusCode: fc.constantFrom(200, 302, 500, 503, 600, 4.5, 'x', null),
    code: fc.constantFrom(SECRET, 7, 'FST_ERR_CTP_X'),
    validation: fc.constant([{ message: SECRET }]),
    headers: fc.constantFrom(null, SECRET, { 'content-length': '1', 'content-type': 'text/html' }),
    expose: fc.constantFrom(false, 'true')
  }, { requiredKeys: [] })
  const thrown = fc.oneof(
    fields.map(own => errorWith(SECRET, own)),
    fields.map(own => ({ ...own, message: SECRET })),
    fc.constantFrom(SECRET, null, undefined, 0, [SECRET], Symbol(SECRET), circular(), () => SECRET)
  )
  await t.resolves(fc.assert(fc.asyncProperty(
    route, fc.constantFrom(200, 201, 503), fc.constantFrom(...WAYS_TO_THROW), thrown,
    async (route, before, raise, value) => {
      handle = reply => raise(reply.code(before), value)
      const { envelope, statusCode } = await envelopeFrom(route)
      assert.ok(statusCode >= 500)
      assert.deepEqual(Object.keys(envelope), ['status', 'message', 'code'])
      assert.equal(envelope.code, statusCode)
    }
  ), RUNS))
})
