import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import jsendPlugin, { fail, rawJson, success, SuccessSchema } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendTransform } from 'fastify-jsend/openapi'
import {
  answers, bareApp, buildApp, failed, ID_ONLY, MASKED, ok, respond, throwing
} from '../helpers.js'

const Author = entity().expose({ id: Type.Integer(), name: Type.String({ description: 'In full.' }) })
const USER = { id: 1, name: 'a', password: 'secret' }
const AUTHOR = { id: 1, name: 'a' }
const presenting = (...args) => (_, reply) => reply.present(...args)
const withPresenter = (t, present, handler) => respond(t, handler, { route: { config: { present } } })

t.test('reply.present', async t => {
  const Rooted = Author.root({ plural: 'all', singular: 'one' })
  for (const [value, options, data] of [
    [USER, { with: Author }, AUTHOR],
    [[USER, null], { with: listOf(Author) }, [AUTHOR, null]],
    [null, { with: Author }, null],
    [[USER], { with: Rooted }, { all: [AUTHOR] }],
    [USER, { with: Rooted, only: ['id'] }, { one: { id: 1 } }],
    [[USER], { with: (_, { collection, unit }) => `${unit} ${collection}`, unit: 'x' }, 'x true']
  ]) answers(t, await respond(t, presenting(value, options)), 200, ok(data))

  const at = statusCode => respond(t,
    (_, reply) => reply.code(statusCode).present(USER, { with: Author }))
  answers(t, await at(201), 201, ok(AUTHOR))
  answers(t, await at(409), 409, failed(AUTHOR))
  t.equal((await at(204)).body, '')
})

t.test('values are written as JSON.stringify writes them', async t => {
  const Any = entity().expose('value', Type.Unknown())
  const rows = [
    true, false, NaN, -0, 1e21, '\ud800', 'é"', new Date(0), new Date(NaN), [undefined], () => {}
  ]
    .map(value => ({ value }))
  answers(t, await respond(t, presenting(rows, { with: Any })), 200, ok(rows))
})

t.test('long keys, long values and long lists are written whole', async t => {
  const key = 'é'.repeat(1100)
  const Wide = entity().expose({ [key]: Type.String(), tail: Type.Unknown(), '€': Type.Unknown() })
  const rows = Array.from({ length: 700 }, (_, index) =>
    ({ [key]: ['a', '€', '😀'][index % 3].repeat(index * 2), tail: 'ÿ'.repeat(index * 2), '€': 1 }))
  t.ok((await respond(t, presenting(rows, { with: Wide }))).body === JSON.stringify(ok(rows)))
  const many = Array.from({ length: 20_000 }, (_, id) => ({ id, name: 'é'.repeat(id % 9) }))
  t.ok((await respond(t, presenting(many, { with: Author }))).body === JSON.stringify(ok(many)))
})

t.test('a presentation inside another, or one that failed, leaves no trace in the next', async t => {
  const app = await buildApp(t)
  let inner
  const Outer = entity().expose('id', Type.Integer()).expose('name', Type.String(), {
    value: ({ name }) => { inner.present({ id: 2, name: 'b' }, { with: Author }); return name }
  })
  const parked = new Promise(resolve => app.get('/inner', (_, reply) => { inner = reply; resolve() }))
  app.get('/outer', presenting(USER, { with: Outer }))
  app.get('/broken', presenting({ id: 3, name: 1n }, { with: Author }))
  const waiting = app.inject('/inner').then(response => response)
  await parked
  answers(t, await app.inject('/broken'), 500, MASKED)
  answers(t, await app.inject('/outer'), 200, ok(AUTHOR))
  answers(t, await waiting, 200, ok({ id: 2, name: 'b' }))
})

t.test('an entity is told the request', async t => {
  const Url = entity().expose('url', Type.String(), { value: (_, { request }) => request.url })
  answers(t, await respond(t, presenting({}, { with: Url })), 200, ok({ url: '/' }))
})

t.test("without `with`, each item takes its class's Entity", async t => {
  class User { static Entity = Author.root({ plural: 'users' }); id = 1; name = 'a'; password = 'x' }
  class Admin extends User {}
  class Bot { static Entity = entity().expose('id', Type.Integer()); id = 2; key = 'secret' }
  class Tag { static Entity = tag => tag.label; label = 'x' }
  for (const [value, data] of [
    [new User(), AUTHOR],
    [[new User(), null, new Admin()], { users: [AUTHOR, null, AUTHOR] }],
    [[new User(), new Bot(), new Tag(), undefined], [AUTHOR, { id: 2 }, 'x', null]],
    [[], []],
    [null, null]
  ]) answers(t, await respond(t, presenting(value)), 200, ok(data))
})

t.test('a missing entity is a clear error, never the raw model', async t => {
  for (const [response, message] of [
    [await respond(t, presenting(USER)), /reply.present: no `with`.*Object has no static Entity/],
    [await respond(t, presenting([null, Object.create(null)])), /reply.present, item 1/],
    [await respond(t, presenting(USER, { with: undefined })), /option `with`: expected an entity/],
    [await respond(t, presenting(USER, { with: async user => user })), /a view cannot be async/],
    [await respond(t, presenting(USER, { with: () => Promise.reject(new Error()) })), /cannot be async/],
    [await respond(t, presenting(USER, { with: listOf(Author) })), /the value: listOf needs an array/],
    [await withPresenter(t, undefined, () => USER), /config.present of \/: expected an entity/],
    [await withPresenter(t, throwing(new Error('In the view')), () => USER), /In the view/]
  ]) {
    answers(t, response, 500, MASKED)
    t.match(response.logs.map(line => line.msg), [message])
  }
})

t.test("config.present applies to a route's successful result, once", async t => {
  for (const present of [Author, user => ({ id: user.id, name: user.name })]) {
    for (const [handler, statusCode, body] of [
      [() => USER, 200, ok(AUTHOR)],
      [() => success(USER), 200, ok(AUTHOR)],
      [(_, reply) => reply.code(201).success(USER), 201, ok(AUTHOR)],
      [(_, reply) => reply.code(404).success(USER), 404, ok(AUTHOR)],
      [presenting(USER), 200, ok(AUTHOR)],
      [presenting(USER, { with: user => [user.id] }), 200, ok([1])],
      [() => null, 200, ok(null)],
      [() => rawJson('[]'), 200, ok([])],
      [() => fail({ a: 1 }), 400, failed({ a: 1 })],
      [(_, reply) => reply.fail('no'), 400, failed('no')],
      [(_, reply) => reply.code(409).send({ a: 1 }), 409, failed({ a: 1 })]
    ]) answers(t, await withPresenter(t, present, handler), statusCode, body, String(handler))
  }
})

t.test('a view may take and give any value', async t => {
  const last = text => text.slice(-1)
  answers(t, await withPresenter(t, last, () => 'secret'), 200, ok('t'))
  answers(t, await withPresenter(t, last, (_, reply) => reply.success('secret')), 200, ok('t'))
  answers(t, await withPresenter(t, () => {}, () => USER), 200, ok(null))
  answers(t, await withPresenter(t, () => fail(1), () => success(USER)), 400, failed(1))
})

t.test("what a view makes of a string goes through the route's schema", async t => {
  for (const schema of [
    ID_ONLY, { content: { 'application/json': { schema: SuccessSchema(ID_ONLY) } } }
  ]) {
    const route = { schema: { response: { 200: schema } }, config: { present: () => USER } }
    answers(t, await respond(t, () => 'a name', { route }), 200, ok({ id: 1 }))
  }
})

t.test('a route without envelopes still hides what the entity hides', async t => {
  const route = { config: { jsend: false, present: Author } }
  answers(t, await respond(t, () => USER, { route }), 200, AUTHOR)
  answers(t, await respond(t, presenting(USER), { route }), 200, AUTHOR)
  const typed = await withPresenter(t, Author, (_, reply) => reply.type('application/a+json').send(USER))
  t.strictSame(typed.json(), AUTHOR)
})

t.test('an entity in the place of a schema is an error, never the raw model', async t => {
  for (const spec of [Type.Array(Author), Type.Union([Author, Type.Null()])]) {
    t.throws(() => entity().expose('users', spec), /expose\('users'\): an entity inside a schema/)
  }
  for (const schema of [Author, listOf(Author), SuccessSchema(Author)]) {
    const route = { schema: { response: { 200: schema } } }
    const response = await respond(t, () => USER, { route })
    answers(t, response, 500, MASKED)
    t.match(response.logs[0].msg, /response schema of \/: an entity is no schema/)
    answers(t, await respond(t, presenting(USER, { with: Author }), { route }), 200, ok(AUTHOR))
  }
})

t.test('a response schema still applies', async t => {
  for (const schema of [ID_ONLY, SuccessSchema(ID_ONLY)]) {
    const route = { schema: { response: { 200: schema } }, config: { present: Author } }
    answers(t, await respond(t, () => USER, { route }), 200, ok({ id: 1 }))
    answers(t, await respond(t, presenting(USER), { route }), 200, ok({ id: 1 }))
  }
})

t.test("the app's hooks and serializers get the presented object", async t => {
  const hook = async (_request, _reply, { name, ...rest }) => rest
  const bigIntsAsText = data =>
    JSON.stringify(data, (_, value) => typeof value === 'bigint' ? String(value) : value)
  for (const [before, after, route, user, data] of [
    [app => app.addHook('preSerialization', hook), null, {}, USER, { id: 1 }],
    [null, app => app.addHook('preSerialization', hook), {}, USER, { id: 1 }],
    [null, null, { preSerialization: hook }, USER, { id: 1 }],
    [null, app => app.setReplySerializer(row => JSON.stringify(row.name.length)), {}, USER, 1],
    [null, app => app.setReplySerializer(row => JSON.stringify([row])), {}, USER, [AUTHOR]],
    [null, app => app.setReplySerializer(bigIntsAsText), {}, { id: 1n }, { id: '1', name: null }]
  ]) {
    const app = bareApp(t)
    before?.(app)
    await app.register(jsendPlugin)
    after?.(app)
    app.get('/', route, presenting(user, { with: Author }))
    answers(t, await app.inject('/'), 200, ok(data))
  }
})

t.test('if the route listing hides hooks, they are assumed', async t => {
  const app = await buildApp(t, {}, { routerOptions: { buildPrettyMeta: () => ({}) } })
  app.get('/', { preSerialization: async () => [1] }, presenting(USER, { with: Author }))
  answers(t, await app.inject('/'), 200, ok([1]))
})

t.test("the app's serializer runs once, on the presented data, whatever it does", async t => {
  const seen = []
  const withoutName = data => {
    seen.push(data)
    return JSON.stringify(data, (key, value) => key === 'name' ? undefined : value)
  }
  const app = (await buildApp(t)).setReplySerializer(withoutName)
  const schema = { response: { 200: SuccessSchema(Author.schema) } }
  app.get('/config', { config: { present: Author } }, () => USER)
  app.get('/reply', presenting(USER, { with: Author }))
  app.get('/schema', { schema }, presenting(USER, { with: Author }))
  for (const url of ['/config', '/reply', '/schema']) {
    answers(t, await app.inject(url), 200, ok({ id: 1 }))
  }
  t.strictSame(seen, [AUTHOR, AUTHOR, AUTHOR])
})

t.test('OpenAPI reads the schema of config.present', async t => {
  const Node = entity().expose('author', Author).expose('children', listOf(() => Node))
  const app = await buildApp(t)
  await app.register(swagger, { openapi: {}, transform: jsendTransform })
  const response = { 201: { description: 'Made.' }, 202: ID_ONLY, 204: { description: 'None.' } }
  app.get('/', { config: { present: listOf(Author) } }, () => [])
  app.post('/', { config: { present: Author }, schema: { response } }, () => USER)
  app.get('/tree', { config: { present: Node } }, () => ({}))
  app.put('/tree', { schema: { response: { 200: SuccessSchema(Node.schema) } } },
    presenting({ author: USER, children: [{ author: USER, children: [] }] }, { with: Node }))

  const document = JSON.parse(JSON.stringify((await app.ready()).swagger()))
  const dataOf = response => response.content['application/json'].schema.properties.data
  const { get, post } = document.paths['/']
  t.equal(dataOf(get.responses[200]).items.properties.name.description, 'In full.')
  t.strictSame([201, 202].map(status => dataOf(post.responses[status]).required),
    [['id', 'name'], ['id']])
  t.equal(post.responses[201].description, 'Made.')
  t.strictSame(await new Validator().validate(document), { valid: true })
  answers(t, await app.inject().put('/tree'), 200,
    ok({ author: AUTHOR, children: [{ author: AUTHOR, children: [] }] }))
})
