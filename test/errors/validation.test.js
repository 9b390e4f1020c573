import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { TypeBoxValidatorCompiler as TypeBox1Compiler } from 'type-provider-typebox-1'
import Type1 from 'typebox'
import { z } from 'zod'
import {
  answers, buildApp, errorWith, failed, ID_ONLY, MASKED, objectOf, ok, respond, ROW, throwing
} from '../helpers.js'

const ALL_ERRORS = { ajv: { customOptions: { allErrors: true, removeAdditional: false } } }
const orderOf = T => T.Object({
  title: T.String(), lines: T.Array(T.Object({ qty: T.Integer() }))
}, { additionalProperties: false })
const BAD_ORDER = { lines: [{ qty: 1 }, { qty: 'x' }], extra: 1 }

async function post (t, route, payload, options) {
  const app = await buildApp(t, options, ALL_ERRORS)
  app.post('/', route, () => ROW)
  const headers = { 'content-type': 'application/json' }
  return app.inject({ method: 'POST', url: '/', headers, payload })
}

t.test('faults are keyed by field', async t => {
  const ZodOrder = z.strictObject({
    title: z.string('is required'), lines: z.array(z.object({ qty: z.int('must be integer') }))
  })
  const expected = {
    title: 'is required', extra: 'is not allowed', 'lines.1.qty': 'must be integer'
  }
  const viaZodError = ({ schema }) => value => schema.safeParse(value)
  for (const [body, compiler, differences] of [
    [orderOf(Type)],
    [{ ...orderOf(Type), $async: true }],
    [orderOf(Type1), TypeBox1Compiler],
    [orderOf(Type), TypeBoxValidatorCompiler, { 'lines.1.qty': 'Expected integer' }],
    [ZodOrder, validatorCompiler]
  ]) {
    const response = await post(t, { schema: { body }, validatorCompiler: compiler }, BAD_ORDER)
    t.equal(response.statusCode, 400)
    t.strictSame(response.json(), failed({ ...expected, ...differences }))
  }
  const route = { schema: { body: ZodOrder }, validatorCompiler: viaZodError }
  t.equal((await post(t, route, BAD_ORDER)).json().data['lines.1.qty'], 'must be integer')
})

t.test('a custom compiler may report in its own way', async t => {
  for (const [error, data] of [
    [new Error('is odd'), { body: 'is odd' }],
    [errorWith('is odd', { path: 'a.b', errors: ['is odd'] }), { 'a.b': 'is odd' }],
    [errorWith('x', { details: [{ path: ['a', 0], message: 'is odd' }] }), { 'a.0': 'is odd' }],
    [[{ instancePath: '/a~1b/c~0d' }], { 'a/b.c~d': 'is invalid' }]
  ]) {
    const route = { schema: { body: {} }, validatorCompiler: () => () => ({ error }) }
    answers(t, await post(t, route, {}), 400, failed(data))
  }
  const handmade = errorWith('x', { statusCode: 422, validation: [{ message: 'is odd' }] })
  answers(t, await respond(t, throwing(handmade)), 422, failed({ body: 'is odd' }))
})

t.test('a validator that breaks is masked', async t => {
  const route = { schema: { body: {} }, validatorCompiler: () => throwing(new Error('secret')) }
  answers(t, await post(t, route, {}), 500, MASKED)
})

t.test('a fault of the whole part is keyed by the part', async t => {
  answers(t, await post(t, { schema: { body: ID_ONLY } }, '7'), 400,
    failed({ body: 'must be object' }))
  const zod = { schema: { body: z.object({}, 'must be object') }, validatorCompiler }
  answers(t, await post(t, zod, '7'), 400, failed({ body: 'must be object' }))
  for (const part of ['querystring', 'params', 'headers']) {
    const schema = { [part]: { type: 'object', minProperties: 50 } }
    t.strictSame(Object.keys((await post(t, { schema }, {})).json().data), [part])
  }
})

t.test('a field keeps its first message, and 100 fields are the most', async t => {
  const name = { type: 'string', minLength: 3, pattern: '^a' }
  answers(t, await post(t, { schema: { body: objectOf({ name }) } }, { name: 'b' }), 400,
    failed({ name: 'must NOT have fewer than 3 characters' }))

  const body = { type: 'array', items: { type: 'integer' } }
  const { data } = (await post(t, { schema: { body } }, Array(10_000).fill('x'))).json()
  t.strictSame(Object.keys(data), Array.from({ length: 100 }, (_, index) => String(index)))
})

t.test('__proto__ is a field name like any other', async t => {
  const querystring = { type: 'object', additionalProperties: { type: 'integer' } }
  const request = { url: '/?__proto__=x' }
  const response = await respond(t, () => ROW, { route: { schema: { querystring } }, request })
  t.equal(response.body, '{"status":"fail","data":{"__proto__":"must be integer"}}')
})

t.test('a body that Fastify refuses', async t => {
  const app = await buildApp(t, { validationStatusCode: 422 }, { bodyLimit: 30 })
  app.post('/', () => ROW)
  for (const [payload, type, statusCode, why] of [
    ['{"a":', 'application/json', 400, /JSON/],
    ['{"__proto__":{}}', 'application/json', 400, /not valid JSON|forbidden prototype/],
    ['', 'application/json', 400, /cannot be empty/],
    [JSON.stringify('x'.repeat(40)), 'application/json', 413, /too large/],
    ['<a/>', 'text/xml', 415, /Unsupported Media Type/]
  ]) {
    const headers = { 'content-type': type }
    const response = await app.inject({ method: 'POST', url: '/', headers, payload })
    t.equal(response.statusCode, statusCode)
    t.matchOnly(response.json(), failed({ body: why }))
  }
})

t.test("a body that the app's own parser refuses", async t => {
  const error = Object.assign(new SyntaxError('Unexpected token'), { statusCode: 400 })
  const app = await buildApp(t)
  app.addContentTypeParser('text/csv', async () => { throw error }).post('/', () => ROW)
  const headers = { 'content-type': 'text/csv' }
  const response = await app.inject({ method: 'POST', url: '/', headers, payload: 'a' })
  answers(t, response, 400, failed({ body: 'Unexpected token' }))
})

t.test('validationStatusCode and validationMessage', async t => {
  const validationMessage = (issue, request) =>
    issue.field === 'title' ? `${request.method} ${issue.keyword}: ${issue.message}` : undefined
  const options = { validationStatusCode: 422, validationMessage }
  answers(t, await post(t, { schema: { body: orderOf(Type) } }, {}, options), 422,
    failed({ title: 'POST required: is required', lines: 'is required' }))
})

t.test('a Zod response schema filters the data', async t => {
  const schema = { response: { 200: z.object({ id: z.int() }) } }
  const route = { schema, serializerCompiler }
  answers(t, await respond(t, () => ROW, { route }), 200, ok({ id: 1 }))
  answers(t, await respond(t, () => ({}), { route }), 500, MASKED)
})
