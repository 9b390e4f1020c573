import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineFail, endpoint, JSendFail, rawJson } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, failed, ID_ONLY, MASKED, ok, respond, throwing } from '../helpers.js'

const Text = Type.String()
const User = entity('User').expose({ name: Text, at: Type.String({ format: 'date-time' }) })
const USER = { name: 'a', at: new Date(0) }
const Taken = defineFail('TAKEN', { statusCode: 409, data: Type.Object({ slug: Text }) })
const Odd = defineFail('ODD')

const checked = (t, given, handler, options) =>
  respond(t, handler, { route: endpoint(given), options: { checkOutput: true, ...options } })

async function refuses (t, pending, why) {
  const response = await pending
  answers(t, response, 500, MASKED)
  const { err } = response.logs.find(({ level }) => level === 50)
  t.match(err, { code: 'FST_JSEND_WRONG_OUTPUT', message: /the answer of GET \/ is not as documented/ })
  t.match(err.message, why)
  t.notMatch(err.message, /secret/)
}

t.test('an answer that is as documented is unchanged', async t => {
  answers(t, await checked(t, { present: User }, () => USER), 200, ok(USER))
  answers(t, await checked(t, { present: entity().expose('at', Text) }, () => USER),
    200, ok({ at: USER.at }))
})

t.test('a mismatch is a logged 500 that names the path, and not the value', async t => {
  const present = listOf(User)
  await refuses(t, checked(t, { present }, () => [USER, { ...USER, at: 'secret' }]),
    '\'data.1.at\' must match format "date-time"')
  await refuses(t, checked(t, { present }, () => [{ at: USER.at }]), "'data.0.name' must be string")
  await refuses(t, checked(t, { present: entity().expose('json', ID_ONLY) }, () => ({ json: {} })),
    "'data.json.id' is required")
})

t.test("a record's keys are data too", async t => {
  const present = entity('A').expose('by', Type.Record(Text, Type.Array(ID_ONLY)))
  await refuses(t, checked(t, { present }, () => ({ by: { secret: [{}] } })), "'data.by.*.0.id'")
})

t.test('prices, and keys that every object inherits, pass', async t => {
  const price = Type.Object({ net: Type.Number({ multipleOf: 0.01 }), constructor: Type.Optional(Text) })
  const row = { price: { net: 19.99 } }
  answers(t, await checked(t, { present: entity('A').expose({ price }) }, () => row), 200, ok(row))
})

t.test('it is off by default', async t => {
  answers(t, await respond(t, () => null, { route: endpoint({ present: User }) }), 200, ok(null))
})

t.test('null, a list, raw JSON and a kept envelope are checked too', async t => {
  for (const result of [null, [USER], rawJson('"secret"')]) {
    await refuses(t, checked(t, { present: User }, () => result), "'data' must be object")
  }
  await refuses(t, checked(t, { present: User }, () => ok({}), { keepEnvelopes: true }), "'data.name'")
})

t.test("in a oneOf, the path is that of the model's own member", async t => {
  const [A, B] = ['A', 'B'].map(name => entity(name).expose({ kind: Type.Literal(name), [name]: User }))
  await refuses(t, checked(t, { present: oneOf('kind', { A, B }) }, () => ({ kind: 'B', B: {} })),
    "'data.B.name' must be string")
})

t.test('recursive entities and shared schemas are followed, in pages too', async t => {
  const app = await buildApp(t, { checkOutput: true })
  await app.register(paginationPlugin)
  app.addSchema({ $id: 'Id', ...ID_ONLY })
  const Node = entity().expose({ id: { $ref: 'Id#' }, kids: listOf(() => Node) })
  app.get('/:id', endpoint({ present: pageOf(Node) }), ({ params }, reply) =>
    reply.paginate([{ id: { id: 1 }, kids: [{ id: { id: JSON.parse(params.id) }, kids: [] }] }]))
  t.equal((await app.inject('/1')).statusCode, 200)
  t.equal((await app.inject('/true')).statusCode, 500)
  t.match(app.errorLogs(), [{ msg: "'data.items.0.kids.0.id.id' must be integer" }])
})

t.test('a refused answer is not cached', async t => {
  const app = await buildApp(t, { checkOutput: true })
  await app.register(cachePlugin)
  const rows = [{}, USER]
  app.get('/', endpoint({ present: User }), (_, reply) => reply.cache({ key: 1 }, () => rows.shift()))
  t.equal((await app.inject('/')).statusCode, 500)
  answers(t, await app.inject('/'), 200, ok(USER))
  t.strictSame(app.warnings(), [], 'and its null is reported once, as the error')
})

t.test('what the document does not take from an entity is left alone', async t => {
  answers(t, await checked(t, {}, () => USER), 200, ok(USER))
  answers(t, await checked(t, { present: () => 1 }, () => USER), 200, ok(1))
  const schema = { response: { '2XX': Type.Object({ name: Text }) } }
  answers(t, await checked(t, { present: User, schema }, () => USER), 200, ok({ name: 'a' }))
  answers(t, await respond(t, () => null, { options: { checkOutput: true } }), 200, ok(null))
})

t.test('a declared failure must be in `fails`, and fit its schema', async t => {
  const taken = new Taken({ slug: 'a' })
  answers(t, await checked(t, { fails: [Odd, Taken] }, throwing(taken)), 409, failed(taken.data))
  await refuses(t, checked(t, { fails: [Odd] }, throwing(taken)), 'TAKEN is not in its `fails`')
  await refuses(t, checked(t, { fails: [Taken] }, throwing(new Taken({}))), "'data.slug' is required")
})

t.test("a failure whose schema is an entity's would skip its mask", async t => {
  const { schema } = entity().expose('email', Text, { formatWith: () => '***' })
  process.removeAllListeners('warning')
  const Known = defineFail('KNOWN', { data: schema })
  await refuses(t, checked(t, { fails: [Known] }, throwing(new Known({ email: 'secret' }))),
    "holds an entity's `.schema`")
})

t.test('any other fail must be one that the document shows', async t => {
  const failing = (statusCode, data) => (_request, reply) => reply.code(statusCode).fail(data)
  const fails = [Taken, Odd]
  for (const handler of [
    failing(404), failing(404, { id: 1 }), failing(409, { slug: 'secret' }), failing(503, {}),
    throwing(new JSendFail(['secret']))
  ]) await refuses(t, checked(t, { fails }, handler), 'Declare it with defineFail')

  const MESSAGES = { slug: 'is odd' }
  for (const [statusCode, options] of [[400], [404], [409, { clientErrors: 'fail' }]]) {
    answers(t, await checked(t, { fails }, failing(statusCode, MESSAGES), options),
      statusCode, failed(MESSAGES))
  }
  const schema = { response: { 404: ID_ONLY } }
  answers(t, await checked(t, { schema }, failing(404, { id: 1 })), 404, failed({ id: 1 }))
})

t.test("the plugin's own validation fail always passes", async t => {
  const given = { schema: { querystring: ID_ONLY }, fails: [Taken] }
  answers(t, await checked(t, given, () => 1, { validationStatusCode: 409 }),
    409, failed({ id: 'is required' }))
})
