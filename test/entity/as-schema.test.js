// An entity, or its `.schema`, where a route has a schema.
import { Type } from '@sinclair/typebox'
import t from 'tap'
import jsendPlugin, { endpoint, success, SuccessSchema } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { adaptBody } from 'fastify-jsend/versioning'
import { answers, bareApp, buildApp, MASKED, ok, processWarnings } from '../helpers.js'

const Plain = entity('Plain').expose('id', Type.Integer())
const User = Plain.named('User').expose('email', Type.String(), { if: 'isAdmin' })
const ROW = { id: 1, email: 'a@example.com' }
const responding = schema => ({ schema: { response: { 200: schema } } })

t.test("an entity as a request's schema stops start-up, and names the route", async t => {
  for (const [part, schema] of [
    ['body', Plain], ['body', Type.Array(Plain)], ['body', listOf(Plain)], ['querystring', Plain],
    ['body', Type.Object({ one: Type.Optional(Plain) })], ['params', Plain],
    ['body', { content: { 'application/json': { schema: Plain } } }]
  ]) {
    for (const declare of [options => options, endpoint]) {
      const [unawaited, awaited] = [bareApp(t), await buildApp(t)]
      unawaited.register(jsendPlugin)
      for (const app of [unawaited, awaited]) {
        app.post('/lines', declare({ schema: { [part]: schema } }), () => 1)
        await t.rejects(app.ready(), { message: /POST:? \/lines/ })
      }
    }
  }
  const app = (await buildApp(t)).post('/', { schema: { body: Plain } }, () => 1)
  await t.rejects(app.ready(),
    { code: 'FST_JSEND_INVALID_ENTITY', message: 'The body schema of POST /: an entity is no schema' })
  t.throws(() => adaptBody('POST /lines', Type.Array(Plain), () => 1), /'POST \/lines'.* no entity/)
})

t.test('so does a `present` outside `endpoint`, right after an unawaited register', async t => {
  const app = bareApp(t)
  app.register(jsendPlugin).get('/', { present: User }, () => ROW)
  await t.rejects(app.ready(), /'present' must be inside endpoint/)
})

t.test('a `.schema` with conditions and no `present` is one warning at start-up', async t => {
  const warnings = processWarnings(t)
  for (const [schema, data] of [
    [User.schema, ROW], [SuccessSchema(listOf(User).schema), [ROW]],
    [{ content: { 'application/json': { schema: Type.Object({ user: User.schema }) } } }, { user: ROW }]
  ]) {
    const app = bareApp(t)
    app.register(jsendPlugin).get('/', responding(schema), () => data)
    await app.ready()
    t.match(warnings.splice(0),
      [{ code: 'FST_JSEND_ENTITY_BYPASSED', message: /^GET \/: its response schema .*'email' of User/ }])
    answers(t, await app.inject('/'), 200, ok(data))
    t.strictSame(warnings, [])
  }
})

t.test('and a 500 under checkOutput', async t => {
  processWarnings(t)
  const Nested = Type.Object({ users: Type.Array(Type.Union([User.schema, Type.Null()])) })
  for (const [schema, data] of [
    [User.schema, ROW], [SuccessSchema(User.schema), success(ROW)],
    [Nested, { users: [null, ROW], n: 1 }]
  ]) {
    const app = await buildApp(t, { checkOutput: true })
    app.get('/', endpoint(responding(schema)), () => data)
    answers(t, await app.inject('/'), 500, MASKED)
    t.match(app.errorLogs()[0].err, { code: 'FST_JSEND_WRONG_OUTPUT', message: /'email' of User/ })
  }
})

t.test('data that an entity has made is neither, until the handler sends a model', async t => {
  const warnings = processWarnings(t)
  const app = await buildApp(t, { checkOutput: true })
  const Both = Type.Object({ user: User.schema, others: listOf(User).schema })
  app.get('/reply', responding(User.schema), (_, reply) => reply.present(ROW, { with: User }))
  app.get('/endpoint', endpoint({ ...responding(User.schema), present: User }), () => ROW)
  app.get('/plain', responding(Plain.schema), () => ROW)
  app.get('/nested', responding(Both), ({ query }) =>
    ({ user: query.raw ? { ...ROW, password: 'secret' } : User.represent(ROW), others: [] }))
  app.get('/copy', responding(User.schema), () => ({ ...User.represent(ROW) }))
  for (const url of ['/copy', '/reply', '/endpoint', '/plain']) {
    answers(t, await app.inject(url), 200, ok({ id: 1 }))
  }
  answers(t, await app.inject('/nested'), 200, ok({ user: { id: 1 }, others: [] }))
  t.strictSame(warnings, [])

  answers(t, await app.inject('/nested?raw=1'), 500, MASKED)
  t.match(warnings, [{ message: /^GET \/nested/ }])
})

t.test("a `.schema` with too many paths for Fastify's serializer is refused at once", async t => {
  const graphOf = length => {
    const all = Array.from({ length }, (_, at) => [1, 2, 3, 7].reduce((sum, step) =>
      sum.expose(`r${step}`, () => all[(at + step) % length], { optIn: true }), Plain.named(`E${at}`)))
    return all[0]
  }
  const [Large, Moderate] = [graphOf(30), graphOf(6)]
  const app = bareApp(t)
  app.register(jsendPlugin)
  t.throws(() => app.get('/large', responding(SuccessSchema(Large.schema)), () => ROW),
    { code: 'FST_JSEND_INVALID_ENTITY', message: /GET \/large: .* too many paths/ })
  app.get('/own', { ...responding(Large.schema), serializerCompiler: () => JSON.stringify }, () => 1)
  app.get('/moderate', endpoint({ ...responding(Moderate.schema), present: Moderate }), () => ROW)
  answers(t, await app.inject('/moderate'), 200, ok({ id: 1 }))
})
