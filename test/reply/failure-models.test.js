// A model that a handler sends with a failure's status goes through the route's entity.
import { setTimeout as sleep } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import { serializerCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import Type1 from 'typebox'
import { z } from 'zod'
import { endpoint, fail, FailSchema, rawJson } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'
import { answers, buildApp, errored, failed, MASKED, processWarnings, respond } from '../helpers.js'

const [Id, Text] = [Type.Integer(), Type.String()]
const User = entity('User').expose({ id: Id, name: Text }).expose('email', Text, { if: 'isAdmin' })
const ROW =
  Object.freeze({ id: 1, kind: 'user', name: 'Ann', email: 'a@example.com', password: 'secret' })
const SENT = { id: 1, name: 'Ann' }

const returning = (data, statusCode = 412) => async (_, reply) => { reply.code(statusCode); return data }
const failing = data => (_, reply) => reply.code(412).fail(data)
const at = (t, present, handler, more, options) =>
  respond(t, handler, { route: endpoint({ present, ...more }), options })

t.test('however it is sent', async t => {
  for (const handler of [
    returning(ROW), failing(ROW), returning(fail(ROW)), (_, reply) => reply.code(412).send(ROW),
    (_, reply) => reply.code(412).jsend({ fail: ROW }), (_, reply) => reply.code(412).present(ROW)
  ]) {
    answers(t, await at(t, User, handler), 412, failed(SENT), String(handler))
    answers(t, await respond(t, handler, { route: { config: { present: User } } }), 412, failed(SENT))
  }
  const optedOut = { config: { present: User, jsend: false } }
  answers(t, await respond(t, returning(ROW), { route: optedOut }), 412, SENT)
  answers(t, await at(t, User, () => fail(ROW)), 400, failed(SENT))
  answers(t, await at(t, User, returning(ROW, 503)), 503, errored('Service Unavailable', 503, SENT))
  answers(t, await at(t, User, returning(ROW), { options: () => ({ isAdmin: true }) }),
    412, failed({ ...SENT, email: ROW.email }))
})

t.test("by a rescuer, and in an envelope of the app's own", async t => {
  const app = await buildApp(t)
  app.rescueFrom('STALE', ({ row }, _request, reply) => reply.code(412).send(row))
  app.get('/', endpoint({ present: User }), () => {
    throw Object.assign(new Error(), { code: 'STALE', row: ROW })
  })
  answers(t, await app.inject('/'), 412, failed(SENT))

  const keeping = data => at(t, User, returning(data), {}, { keepEnvelopes: true })
  answers(t, await keeping(failed(ROW)), 412, failed(SENT))
  answers(t, await keeping({ ...ROW, status: 'error', message: 'A column' }), 412, failed(SENT))
  answers(t, await keeping({ ...failed(1), id: 2 }), 412, { ...failed(1), id: 2 })
})

t.test('one model or a list, whatever the route presents', async t => {
  for (const present of [User, listOf(User), pageOf(User), oneOf('kind', { user: User })]) {
    answers(t, await at(t, present, returning(ROW)), 412, failed(SENT))
    answers(t, await at(t, present, returning([null, ROW])), 412, failed([null, SENT]))
    answers(t, await at(t, present, returning(new Set([ROW]))), 412, failed([SENT]))
  }
  answers(t, await at(t, oneOf('kind', { bot: User }), returning(ROW)), 500, MASKED)
})

t.test('as drivers and ORMs give it, and with no optional column', async t => {
  class Model {
    #row = ROW
    get id () { return this.#row.id }
    get name () { return this.#row.name }
    shout () { return this.#row.name.toUpperCase() }
    toJSON () { return this.#row }
  }
  answers(t, await at(t, User, failing(new Model())), 412, failed(SENT))
  answers(t, await at(t, model => model.shout(), failing(new Model())), 412, failed('ANN'))
  answers(t, await at(t, User, returning({ ...ROW, id: '1' })), 412, failed(SENT))
  const Sparse = User.expose('note', Text, { nullable: true })
    .expose('team', User, { exposeNull: false })
  answers(t, await at(t, Sparse, returning(ROW)), 412, failed({ ...SENT, note: null }))
})

t.test('with only text in it, or without what is optional or is not selected', async t => {
  const Named = entity().expose({ id: Text, name: Text })
  answers(t, await at(t, Named, failing({ ...ROW, id: '9b1d' })), 412, failed({ ...SENT, id: '9b1d' }))
  for (const bio of [
    Type.Optional(Text), Type1.Optional(Type1.String()), z.string().optional(), { enum: ['a', null] },
    Type.Union([Text, Type.Null()])
  ]) answers(t, await at(t, Named.expose({ bio }), returning(ROW)), 412, failed({ ...SENT, bio: null }))
  answers(t, await at(t, ({ id, nick = null }) => [id, nick], returning(ROW)), 412, failed([1, null]))
  answers(t, await at(t, ({ password, email, kind, ...rest }) => rest, returning(ROW)),
    412, failed(SENT))

  for (const [options, data] of [
    [{ only: ['id'] }, { id: 1, pin: 2 }], [{ except: ['name'] }, SENT]
  ]) {
    answers(t, await at(t, User, returning(data), { options: () => options }), 412, failed({ id: 1 }))
  }
})

t.test('also if a column is missing or odd', async t => {
  for (const [odd, sent] of [[{ name: undefined }, { name: null }], [{ id: 'odd' }, { id: 'odd' }]]) {
    answers(t, await at(t, User, returning({ ...ROW, ...odd })), 412, failed({ ...SENT, ...sent }))
  }
})

t.test('promises, and a row that lacks what a function reads, are refused as at 200', async t => {
  const promises = (_, reply) => reply.code(409).send([1, 2].map(async () => { throw new Error() }))
  answers(t, await at(t, listOf(User), promises), 500, MASKED)
  const present = User.expose('team', Text, { value: row => row.team.name })
  answers(t, await at(t, present, returning(ROW)), 500, MASKED)
})

t.test('under checkOutput, its status needs the schema, and a row under a key is refused', async t => {
  const checked = (schema, data) =>
    at(t, User, returning(data), { schema: { response: { 412: schema } } }, { checkOutput: true })
  answers(t, await checked(User.schema, ROW), 412, failed(SENT))
  const warnings = processWarnings(t)
  const Stale = Type.Object({ current: User.schema })
  answers(t, await checked(Stale, { current: User.represent(ROW) }), 412, failed({ current: SENT }))
  answers(t, await checked(Stale, { current: ROW }), 500, MASKED)
  t.match(warnings, [{ code: 'FST_JSEND_ENTITY_BYPASSED' }])
})

t.test('what goes wrong in presenting it is a masked 500', async t => {
  const broken = () => { throw new Error('Only the log shows this') }
  for (const [present, options] of [
    [User.expose('x', Text, { value: broken })], [User, broken],
    [User.expose('x', User, { load: { by: 'id', match: 'id', rows: async () => broken() } })]
  ]) answers(t, await at(t, present, returning(ROW), { options }), 500, MASKED)
})

const byFunctions = entity().expose('id', Id, { value: row => row.id })
  .expose('name', Text, { value: row => row.name.trim() })
const OTHERS = [
  ({ id, name }) => ({ id, name: name.trim() }), byFunctions, oneOf(() => 'user', { user: byFunctions }),
  oneOf(() => 'user', { user: User }), oneOf('kind', { user: byFunctions }),
  entity().expose({ id: Id, name: Text }, { nullable: true })
]

t.test('under a view, or an entity that requires no key', async t => {
  for (const present of OTHERS) answers(t, await at(t, present, returning(ROW)), 412, failed(SENT))
  answers(t, await at(t, rows => rows.map(row => row.id), returning([ROW])), 412, failed([1]))
  answers(t, await at(t, row => { row.id.toFixed() }, failing(ROW)), 412, failed(null))
})

t.test('any other data of a failure is sent as it is', async t => {
  for (const present of [User, listOf(User), ...OTHERS]) {
    for (const data of [{ reason: 'stale', at: 3 }, [{ line: 1 }, 'text'], [], { id: 7 }, 0]) {
      for (const send of [returning, failing]) {
        answers(t, await at(t, present, send(data)), 412, failed(data))
      }
    }
  }
  for (const [send, data] of [
    [returning, { id: 'is unknown', name: 'is taken', password: 'is short' }],
    [returning, { id: 7, reason: 'stale' }], [failing, { id: 7, name: { code: 'short' } }],
    [returning, { id: 'unknown', name: 'taken', password: 'short' }],
    [failing, { id: 'is wrong', name: ['is taken'], password: 'is short' }]
  ]) answers(t, await at(t, User, send(data)), 412, failed(data))
  const [Id1, reason] = [entity().expose('id', Id), { id: 7, reason: 'gone' }]
  for (const present of [
    Id1.expose('state', Type.Union([Type.Literal('open'), Type.Literal('paid')])),
    Id1.expose('state', { enum: ['open'] }), Id1.expose('name', Text, { value: row => row.name.trim() }),
    ({ password, ...user }) => ({ user }),
    Id1.expose('author', User, { load: { by: 'authorId', match: 'id', rows: () => [] } })
  ]) answers(t, await at(t, present, returning(reason)), 412, failed(reason))
  answers(t, await at(t, User, returning(rawJson('{"a":1}'))), 412, failed({ a: 1 }))
})

t.test('what `represent` has made is not presented again', async t => {
  const Loud = User.expose('name', Text, { formatWith: name => `${name}!` })
  const loud = { id: 1, name: 'Ann!' }
  answers(t, await at(t, Loud, failing(Loud.represent(ROW))), 412, failed(loud))
  answers(t, await at(t, Loud, failing(Loud.represent([ROW, null])[0])), 412, failed(loud))
  answers(t, await at(t, Loud, failing([await Loud.representAsync(ROW)])), 412, failed([loud]))
})

t.test("a schema that lists the keys of that status decides, unless it is the entity's own", async t => {
  const under = (schema, data, more) =>
    at(t, User, returning(data), { schema: { response: { 412: schema } }, ...more })
  const Own = Type.Object({ id: Id, kind: Text })
  const own = { id: 1, kind: 'user' }
  for (const schema of [Own, FailSchema(Own)]) answers(t, await under(schema, ROW), 412, failed(own))
  answers(t, await under(Type.Array(Own), [ROW]), 412, failed([own]))
  answers(t, await under(z.object({ kind: z.string() }), ROW, { serializerCompiler }),
    412, failed({ kind: 'user' }))

  for (const open of [
    User.schema, FailSchema(), Type.Object({}, { additionalProperties: true }), { anyOf: [true] }
  ]) {
    answers(t, await under(open, ROW), 412, failed(SENT))
  }
  for (const open of [z.any(), z.looseObject({})]) {
    answers(t, await under(open, ROW, { serializerCompiler }), 412, failed(SENT))
  }
  const app = (await buildApp(t)).addSchema({ ...User.schema, $id: 'User' })
  const schema = { response: { 412: { $ref: 'User#' } } }
  app.get('/', endpoint({ present: User, schema }), returning(ROW))
  answers(t, await app.inject('/'), 412, failed(SENT))
})

t.test("its relations are loaded, and a hook's refusal still stops the request", async t => {
  const rows = async () => [{ id: 1, name: 'Red' }]
  const Member = User.expose('team', User, { load: { by: 'id', match: 'id', rows } })
  const app = await buildApp(t)
  app.addHook('onSend', async (_request, _reply, payload) => sleep(40, payload))
  async function preHandler (_request, reply) {
    reply.code(409).fail(ROW)
    await sleep(10)
  }
  app.get('/', endpoint({ present: Member, preHandler }), async () => t.fail('the handler ran'))
  answers(t, await app.inject('/'), 409, failed({ ...SENT, team: { id: 1, name: 'Red' } }))
})
