// An input among an app's hooks, validators and formats.
import { createRequire } from 'node:module'
import { Type } from '@sinclair/typebox'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { defineApi, endpoint, implement, JSendFail } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { problemFormat } from 'fastify-jsend/problem'
import { answers, buildApp, failed, ok, throwing } from '../helpers.js'
import { inputOf, Int, NewPost, NewTag, posting, Text } from './fixtures.js'

const DRAFT = { title: 'a', subtitle: null }
const send = (app, payload, url = '/') => app.inject({ method: 'POST', url, payload })

t.test("preValidation hooks see the client's body, and later hooks the new one", async t => {
  const seen = []
  const note = name => async ({ body }) => { seen.push([name, body]) }
  const post = await posting(t, inputOf(Int, {}, { as: 'sent' }), {
    route: { preValidation: note('preValidation'), preHandler: note('preHandler'), statusCode: 201 },
    setUp: app => app.addHook('preValidation', note('app')).addHook('preHandler', note('app'))
  })
  await post({ sent: 1 })
  t.strictSame(seen,
    [['app', { sent: 1 }], ['preValidation', { sent: 1 }], ['app', { v: 1 }], ['preHandler', { v: 1 }]])
})

t.test("the app's validator keeps the other parts, and has no say in the body", async t => {
  const app = await buildApp(t)
  app.setValidatorCompiler(validatorCompiler)
  const schema = { params: z.object({ id: z.coerce.number() }) }
  app.register(implement(defineApi({ 'POST /:id': endpoint({ schema, input: NewTag }) }),
    { 'POST /:id': ({ params, body }) => ({ ...params, ...body }) }))
  answers(t, await send(app, { name: 'a' }, '/1'), 200, ok({ id: 1, name: 'a' }))
  answers(t, await send(app, { name: 1 }, '/1'), 400, failed({ name: 'must be string' }))
})

t.test('its faults take the way of other validation failures', async t => {
  const input = inputOf(Type.String({ minLength: 3, pattern: '^a' }))
  const under = async plugin => (await posting(t, input, { plugin }))({ v: 'b' })
  t.strictSame(await under({ validationDetails: true, validationStatusCode: 422 }), [422, {
    v: [
      { code: 'minLength', message: 'must NOT have fewer than 3 characters', params: { limit: 3 } },
      { code: 'pattern', message: 'must match pattern "^a"', params: { pattern: '^a' } }
    ]
  }])
  t.strictSame(await under({ validationMessage: ({ field, code }) => `${field}: ${code}` }),
    [400, { v: 'v: minLength' }])
  const { app } = await posting(t, listOf(NewTag), { plugin: { format: problemFormat } })
  t.match((await send(app, [{ name: 1 }])).json().errors, [{ pointer: '#/0/name' }])
})

t.test('under attachValidation the handler gets the error, and none of the body', async t => {
  for (const [input, payload, empty] of [[NewTag, { name: 'a', x: 1 }, {}], [listOf(NewTag), [1], []]]) {
    const app = await buildApp(t)
    app.post('/', endpoint({ input, attachValidation: true }), ({ body, validationError: error }) =>
      [body, error.code, error.validationContext, error.validation.length])
    answers(t, await send(app, payload), 200, ok([empty, 'FST_ERR_VALIDATION', 'body', 1]))
  }
})

t.test("what `parseWith` throws is answered as a handler's error is", async t => {
  for (const [thrown, answer] of [
    [new JSendFail({ v: 'no' }), [400, { v: 'no' }]],
    [NewTag.invalid({ name: 'is odd' }), [400, { name: 'is odd' }]],
    [new Error('secret'), [500, undefined]],
    [undefined, [500, undefined]]
  ]) {
    const input = inputOf(Text, { parseWith: throwing(thrown) })
    const post = await posting(t, input, { route: { attachValidation: true } })
    t.strictSame(await post({ v: 'a' }), answer)
  }
})

t.test("`invalid` is a validation failure under the client's names", async t => {
  const Nesting = inputOf(Text, { schema: NewPost }, { as: 'post' })
  for (const [error, data] of [
    [NewPost.invalid({ publishedAt: 'a', authorId: 'b', id: undefined }),
      { published_at: 'a', author_id: 'b' }],
    [Nesting.invalid({ 'v.publishedAt': 'a', 'v.tags.1': 'b' }),
      { 'post.published_at': 'a', 'post.tags.1': 'b' }],
    [NewPost.invalid({ 'title.innerKey': 'a' }), { 'title.innerKey': 'a' }],
    [NewPost.root('post').invalid({ title: 'a', '2.title': 'b' }),
      { 'post.title': 'a', '2.title': 'b' }],
    [listOf(NewPost).invalid({ '0.publishedAt': 'a' }), { '0.published_at': 'a' }]
  ]) {
    const app = await buildApp(t, { validationStatusCode: 422, checkOutput: true })
    app.post('/', endpoint({ input: NewPost }), throwing(error))
    answers(t, await send(app, DRAFT), 422, failed(data))
  }
  const app = await buildApp(t, { validationDetails: true })
  app.post('/', throwing(NewPost.invalid({ title: 'is taken' })))
  answers(t, await send(app, {}), 400,
    failed({ title: [{ code: 'custom', message: 'is taken', params: {} }] }))
})

t.test('`parse` throws the same failure, changes no value, and keeps it out of the logs', async t => {
  const input = inputOf(Type.Union([Type.Object({ is: Type.Literal('a'), n: Int }), Type.Null()]))
  const app = await buildApp(t)
  app.post('/', () => input.parse(Object.freeze({ v: Object.freeze({ is: 'a', n: 'hunter2' }) })))
  answers(t, await send(app, {}), 400, failed({ 'v.n': 'must be integer' }))
  t.notMatch(JSON.stringify(app.errorLogs()), 'hunter2')
})

t.test('the two builds know the inputs and hooks of each other', async t => {
  const require = createRequire(import.meta.url)
  const app = await buildApp(t)
  const input = require('fastify-jsend/entity').listOf(NewTag)
  app.post('/', require('fastify-jsend').endpoint({ input }), ({ body }) => body)
  answers(t, await send(app, [{ name: 'a', id: 1 }]), 200, ok([{ name: 'a' }]))
})
