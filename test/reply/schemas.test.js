import { deepStrictEqual } from 'node:assert'
import { Type } from '@sinclair/typebox'
import { Value } from '@sinclair/typebox/value'
import t from 'tap'
import Type1 from 'typebox'
import Value1 from 'typebox/value'
import { z } from 'zod'
import {
  error, ErrorSchema, FailSchema, JSendFail, rawJson, success, SuccessSchema
} from 'fastify-jsend'
import {
  answers, buildApp, errored, failed, ID_ONLY, MASKED, ok, respond, ROW, throwing
} from '../helpers.js'

const Id = Type.Object({ id: Type.Integer() })
const Id1 = Type1.Object({ id: Type1.Integer() })
const under = (t, response, handler) => respond(t, handler, { route: { schema: { response } } })
const asContent = (schema, type = 'application/json') => ({ content: { [type]: { schema } } })

t.test('either kind of schema filters the data and keeps the envelope', async t => {
  const app = await buildApp(t)
  app.addSchema({ $id: 'Id', ...ID_ONLY })
  app.addSchema(SuccessSchema(Id, { $id: 'Wrapped' }))
  const schemas = [
    ID_ONLY, Id, Id1, { $ref: 'Id#' }, asContent(ID_ONLY), asContent(SuccessSchema(Id), '*/*'),
    SuccessSchema(Id), SuccessSchema(Id1), SuccessSchema({ $ref: 'Id#' }), { $ref: 'Wrapped#' },
    { ...SuccessSchema(Id), description: 'A copy' }, asContent(SuccessSchema(Id))
  ]
  const handlers = [() => ROW, (_, reply) => reply.success(ROW), () => success(ROW)]
  const urls = schemas.flatMap((schema, s) => [200, '2XX', 'default'].flatMap(key =>
    handlers.map((handler, h) => {
      app.get(`/${s}/${key}/${h}`, { schema: { response: { [key]: schema } } }, handler)
      return `/${s}/${key}/${h}`
    })
  ))
  for (const url of urls) answers(t, await app.inject(url), 200, ok({ id: 1 }), url)
})

t.test('a schema of data that only looks like an envelope stays one of data', async t => {
  const Payment = Type.Object({ status: Type.Literal('success'), data: Id })
  answers(t, await under(t, { 200: Payment }, () => ok(ROW)), 200, ok(ok({ id: 1 })))

  const app = await buildApp(t)
  app.addSchema({ $id: 'Ids', type: 'array', items: ID_ONLY })
  app.get('/', { schema: { response: { 200: { $ref: 'Ids#' } } } }, () => [ROW])
  answers(t, await app.inject('/'), 200, ok([{ id: 1 }]))
})

t.test('references in an envelope schema resolve as they did at start-up', async t => {
  const Shared = { $id: 'Shared', ...ID_ONLY }
  const app = await buildApp(t)
  app.addSchema(Shared)
  const schemas = [
    SuccessSchema({ $ref: 'Shared#' }),
    SuccessSchema({ $ref: '#/definitions/id' }, { definitions: { id: ID_ONLY } }),
    // Compiling this one makes Fastify's serializer forget the shared schema.
    Shared
  ]
  for (const [index, schema] of schemas.entries()) {
    app.get(`/${index}`, { schema: { response: { 200: schema } } }, () => ROW)
  }
  for (const index of schemas.keys()) answers(t, await app.inject(`/${index}`), 200, ok({ id: 1 }))
})

t.test("an envelope schema works with a compiler of the app's own", async t => {
  const serializerCompiler = ({ schema }) => value => JSON.stringify(Value.Parse(schema, value), null, 2)
  const route = { schema: { response: { 200: SuccessSchema(Id) } }, serializerCompiler }
  answers(t, await respond(t, () => ROW, { route }), 200, ok({ id: 1 }))
})

t.test('an envelope schema filters exactly as its data schema does, under any compiler', async t => {
  const pick =
    ({ properties }, row) => Object.fromEntries(Object.keys(properties).map(key => [key, row[key]]))
  const cleaning = ({ schema }) => value => JSON.stringify(Value.Clean(schema, value))
  const shallow = ({ schema }) => value => JSON.stringify(pick(schema, value))
  for (const [serializerCompiler, schema, data, expected] of [
    [cleaning, Type.Array(Id), () => [{ ...ROW }], [{ id: 1 }]],
    [cleaning, Id, () => ({ ...ROW }), { id: 1 }],
    [shallow, Id, () => ROW, { id: 1 }]
  ]) {
    const app = await buildApp(t)
    app.get('/', { schema: { response: { 200: SuccessSchema(schema) } }, serializerCompiler }, data)
    for (let round = 0; round < 2; round++) answers(t, await app.inject('/'), 200, ok(expected))
  }
})

t.test("the schema is the one for the reply's media type", async t => {
  const vendor = 'application/vnd.x+json'
  const content = {
    'application/json': { schema: SuccessSchema() }, [vendor]: { schema: SuccessSchema(Id) }
  }
  for (const send of [
    reply => reply.success(ROW), reply => reply.send(ROW), reply => reply.send(ok(ROW))
  ]) {
    const response = await under(t, { 200: { content } }, (_, reply) => send(reply.type(vendor)))
    t.strictSame([response.json(), response.headers['content-type']],
      [ok({ id: 1 }), `${vendor}; charset=utf-8`])
  }
  answers(t, await under(t, { 200: { content } }, () => ROW), 200, ok(ROW))
})

t.test('an error schema with definitions of its own filters too', async t => {
  const schema = ErrorSchema({ $ref: '#/definitions/id' }, { definitions: { id: ID_ONLY } })
  const response = await under(t, { 502: schema }, (_, reply) => reply.code(502).send(ROW))
  answers(t, response, 502, errored('Bad Gateway', 502, { id: 1 }))
})

t.test('of two successes in a union, the one that fits filters', async t => {
  const response = { 200: Type.Union([SuccessSchema(Type.Array(Id)), SuccessSchema(Id)]) }
  answers(t, await under(t, response, () => ROW), 200, ok({ id: 1 }))
  const serializerCompiler = ({ schema }) => value => JSON.stringify(Value.Parse(schema, value), null, 1)
  const route = { schema: { response }, serializerCompiler }
  answers(t, await respond(t, () => [ROW], { route }), 200, ok([{ id: 1 }]))
})

t.test('setReplySerializer gets the data under an envelope schema, and nothing else', async t => {
  const seen = []
  const app = (await buildApp(t)).setReplySerializer((data, statusCode) => {
    if (seen.push([data, statusCode]) === 1) throw new Error('Refused')
    return JSON.stringify(data.id)
  })
  app.get('/', { schema: { response: { default: SuccessSchema(Id) } } }, () => ROW)
  answers(t, await app.inject('/'), 500, MASKED)
  answers(t, await app.inject('/'), 200, ok(1))
  t.strictSame(seen, [[ROW, 200], [ROW, 200]])
})

t.test('a schema whose keywords are methods is one of data', async t => {
  const builder = { oneOf () {}, anyOf () {}, $ref () {}, cast: ({ id }) => ({ id }) }
  const serializerCompiler = ({ schema }) => value => JSON.stringify(schema.cast(value))
  const route = { schema: { response: { 200: builder } }, serializerCompiler }
  answers(t, await respond(t, () => ROW, { route }), 200, ok({ id: 1 }))
})

t.test('without a data schema any value passes whole', async t => {
  answers(t, await under(t, { 200: SuccessSchema() }, () => ROW), 200, ok(ROW))
  answers(t, await under(t, { 400: FailSchema() }, (_, r) => r.fail([ROW])), 400, failed([ROW]))
  const response = await under(t, { 502: ErrorSchema() }, (_, reply) => reply.code(502).send(ROW))
  answers(t, response, 502, errored('Bad Gateway', 502, ROW))
})

t.test('a 4xx schema filters what the handler sends, and nothing else', async t => {
  const union = Type.Union([ErrorSchema(), FailSchema(Id)])
  for (const schema of [Id, FailSchema(Id), ErrorSchema(Id), union]) {
    for (const [handler, body] of [
      [(_, reply) => reply.fail(ROW), failed({ id: 1 })],
      [(_, reply) => reply.code(400).send(ROW), failed({ id: 1 })],
      [(_, reply) => reply.fail(), failed(null)],
      [(_, reply) => reply.code(400).error('x', { data: ROW }), errored('x', undefined, ROW)],
      [(_, reply) => reply.code(400).send(error('x')), errored('x')],
      [throwing(new JSendFail({ a: 'b' })), failed({ a: 'b' })]
    ]) answers(t, await under(t, { '4xx': schema, 200: SuccessSchema() }, handler), 400, body)

    const route = { schema: { querystring: Id, response: { 400: schema } } }
    answers(t, await respond(t, () => ROW, { route }), 400, failed({ id: 'is required' }))
  }
})

t.test('a status that no envelope schema covers is serialized as usual', async t => {
  const response = { 200: SuccessSchema(), 201: Id, 203: asContent(Id, 'text/csv') }
  answers(t, await under(t, response, (_, reply) => reply.code(202).send(ROW)), 202, ok(ROW))
  const preSerialization = async (_, reply) => { reply.code(201) }
  const route = { schema: { response }, preSerialization }
  answers(t, await respond(t, () => ROW, { route }), 201, ok({ id: 1 }))
})

t.test('data that breaks its schema is a masked 500', async t => {
  for (const schema of [Id, SuccessSchema(Id)]) {
    const response = await under(t, { default: schema }, (_, reply) => reply.code(404).send({}))
    answers(t, response, 500, MASKED)
    t.match(response.logs.map(line => line.msg), [/"id" is required/])
  }
})

t.test('the envelope schemas are real TypeBox schemas of the wire', async t => {
  for (const [check, Data] of [[Value.Check, Id], [Value1.Check, Id1]]) {
    t.ok(check(SuccessSchema(Data), ok({ id: 1 })))
    t.notOk(check(SuccessSchema(Data), { id: 1 }))
    t.notOk(check(SuccessSchema(Data), ok({ id: 'x' })))
    t.ok(check(FailSchema(), failed('anything')))
    t.notOk(check(FailSchema(Data), ok({ id: 1 })))
    t.ok(check(ErrorSchema(Data), errored('x')))
    t.notOk(check(ErrorSchema(Data), errored('x', 1.5)))
  }
  t.throws(() => SuccessSchema(z.string()), /must be a TypeBox or JSON schema/)
})

t.test("they are what TypeBox's builders make", async t => {
  const withoutMark = ({ [Symbol.for('fastify-jsend.describes')]: mark, ...schema }) => schema
  const [status, code] = [Type.Literal('error'), Type.Optional(Type.Integer())]
  for (const [ours, theirs] of [
    [SuccessSchema(), Type.Object({ status: Type.Literal('success'), data: Type.Unknown() })],
    [
      FailSchema(Id, { $id: 'A' }), Type.Object({ status: Type.Literal('fail'), data: Id }, { $id: 'A' })
    ],
    [ErrorSchema(Id), Type.Object({ status, message: Type.String(), code, data: Type.Optional(Id) })]
  ]) t.doesNotThrow(() => deepStrictEqual(withoutMark(ours), theirs))
})

t.test("the app's schemas are not mutated", async t => {
  const response = { 200: SuccessSchema(Id), 400: Id }
  const before = JSON.stringify(response)
  answers(t, await under(t, response, () => ROW), 200, ok({ id: 1 }))
  t.equal(JSON.stringify(response), before)
})

t.test("a reply's own serializer leaves the type unset, and an envelope still gets JSON's", async t => {
  const content = { 'application/json': { schema: SuccessSchema(ID_ONLY) } }
  const route = { schema: { response: { 200: { content } } } }
  const sending = data => (_request, reply) => reply.serializer(JSON.stringify).send(data)
  answers(t, await respond(t, sending(ROW), { route }), 200, ok({ id: 1 }))
  answers(t, await respond(t, sending(rawJson('7'))), 200, ok(7))
})
