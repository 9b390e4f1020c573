import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineFail, endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { answers, buildApp, failed, MASKED, ok, respond, throwing } from '../helpers.js'

const Text = Type.String()
const Seen = entity().expose('role', Text, { value: (_, { role }) => role })
  .expose('shelf', Text, { value: (_, { shelf }) => shelf })
const NotSignedIn = defineFail('NOT_SIGNED_IN', { statusCode: 401 })
const Gone = defineFail('GONE', { statusCode: 410 })

t.test("each hook adds up, the defaults' first", async t => {
  const names = [
    'onRequest', 'preParsing', 'preValidation', 'preHandler', 'onError', 'preSerialization', 'onSend',
    'onResponse', 'onTimeout', 'onRequestAbort'
  ]
  const levels = [0, 1, 2].map(() => Object.fromEntries(names.map(name => [name, async () => {}])))
  const route = endpoint.with(levels[0]).with({ ...levels[1], onSend: [levels[1].onSend] })(levels[2])
  for (const name of names) {
    t.ok(route[name].slice(-3).every((hook, level) => hook === levels[level][name]), name)
  }
})

t.test("a default hook refuses before the endpoint's own, which cannot remove it", async t => {
  const signedIn = endpoint.with({ onRequest: async () => { throw new NotSignedIn() } })
  for (const onRequest of [async () => t.fail('it ran'), undefined, []]) {
    const response = await respond(t, async () => 1, { route: signedIn({ onRequest }) })
    answers(t, response, 401, failed({ code: 'NOT_SIGNED_IN' }))
  }
})

t.test('fails add up, so checkOutput knows those of both', async t => {
  const route = endpoint.with({ fails: [NotSignedIn] })({ fails: [Gone, NotSignedIn] })
  const Other = defineFail('OTHER', { statusCode: 410 })
  for (const [Fail, statusCode] of [[NotSignedIn, 401], [Gone, 410], [Other, 500]]) {
    const response = await respond(t, throwing(new Fail()), { route, options: { checkOutput: true } })
    t.equal(response.statusCode, statusCode)
  }
})

t.test('the results of options merge by key', async t => {
  const route = endpoint.with({ present: Seen, options: () => ({ role: 'guest', shelf: 'a' }) })({
    options: request => ({ shelf: request.method })
  })
  answers(t, await respond(t, async () => ({}), { route }), 200, ok({ role: 'guest', shelf: 'GET' }))
})

t.test('async options are refused on either side', async t => {
  const [now, later] = [() => ({}), async () => { throw new Error('unhandled') }]
  for (const [shared, options] of [[now, later], [later, now], [later, later]]) {
    const route = endpoint.with({ present: Seen, options: shared })({ options })
    const response = await respond(t, async () => ({}), { route })
    answers(t, response, 500, MASKED)
    t.match(response.logs[0].err.message, 'must be synchronous')
  }
})

t.test('schema and config merge by key, and responses by status', async t => {
  const [A, B] = [Type.Object({ a: Text }), Type.Object({ b: Text })]
  const shared = endpoint.with({
    schema: { headers: A, body: A, response: { 401: A } }, config: { a: 1, b: 1 }
  })
  const route = shared({ schema: { body: B, response: { 200: B } }, config: { b: 2 } })
  t.strictSame(route.schema, { headers: A, body: B, response: { 200: B, 401: A } })
  t.has(route.config, { a: 1, b: 2 })
  t.strictSame(shared().schema, { headers: A, body: A, response: { 401: A } })
  t.strictSame(endpoint.with({ schema: { body: A } })({ schema: { headers: B } }).schema,
    { body: A, headers: B })
})

t.test('`undefined` takes nothing from a shared schema or config', async t => {
  const A = Type.Object({ a: Text })
  const route = endpoint.with({ schema: { headers: A, response: { 401: A } }, config: { a: 1 } })({
    schema: { headers: undefined, response: { 401: undefined } }, config: { a: undefined }
  })
  t.strictSame([route.schema, route.config.a], [{ headers: A, response: { 401: A } }, 1])
})

t.test('`query` and `querystring` are one part', async t => {
  const [A, B] = [Type.Object({ a: Text }), Type.Object({ b: Text })]
  for (const [shared, own] of [['query', 'querystring'], ['querystring', 'query']]) {
    const route = endpoint.with({ schema: { [shared]: A } })({ schema: { [own]: B } })
    answers(t, await respond(t, async () => 1, { route }), 400, failed({ b: 'is required' }))
  }
})

t.test('any other option is replaced', async t => {
  const shared = endpoint.with({ statusCode: 201, bodyLimit: 5, fields: true })
  const route = shared({ statusCode: 202, fields: false, bodyLimit: undefined })
  t.equal(route.bodyLimit, 5)
  answers(t, await respond(t, async () => 1, { route }), 202, ok(1))
})

t.test('what a plugin adds to one route reaches no other', async t => {
  const shared = endpoint.with({ onSend: [], schema: { headers: Type.Object({}) } })
  const app = await buildApp(t)
  app.addHook('onRoute', route => {
    if (route.url !== '/marked' || route.method !== 'GET') return
    route.onSend.push(async (_request, reply) => { reply.header('x-marked', 'yes') })
    route.schema.headers = Type.Object({ key: Text })
  })
  app.get('/marked', shared(), async () => 1).get('/plain', shared(), async () => 1)
  t.has(await app.inject('/marked'), { statusCode: 400, headers: { 'x-marked': 'yes' } })
  const plain = await app.inject('/plain')
  t.strictSame([plain.statusCode, plain.headers['x-marked']], [200, undefined])
})

t.test('bad defaults are refused where they are given', async t => {
  const code = 'FST_JSEND_INVALID_OPTION'
  t.throws(() => endpoint.with(), { code, message: /^endpoint.with: option 'options'/ })
  t.throws(() => endpoint.with({ fails: [Error] }), { code, message: /^endpoint.with: option 'fails'/ })
  t.throws(() => endpoint.with({ present: undefined }), { code })
  t.throws(() => endpoint.with(endpoint({ fails: [Gone] })), { code, message: /got its result/ })
  t.throws(() => endpoint.with({ present: Seen })({ present: undefined }), { code })
  t.throws(() => endpoint.with({ fields: true })(), { code, message: /an entity beside `fields`/ })
})
