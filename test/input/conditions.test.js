// Who may give a field.
import t from 'tap'
import { entity, listOf } from 'fastify-jsend/entity'
import { errorWith, throwing } from '../helpers.js'
import { inputOf, Int, posting } from './fixtures.js'

const ADMIN = { role: 'admin' }
const REFUSED = [400, { v: 'is not allowed' }]

t.test("an input's condition and its entity's refuse a key like an unknown one", async t => {
  for (const condition of [
    { if: 'isAdmin' }, { unless: { isAdmin: false } }, { if: (_, { isAdmin }) => isAdmin }
  ]) {
    for (const input of [inputOf(Int, condition), inputOf(Int, {}, condition)]) {
      const post = await posting(t, input, { plugin: { validationDetails: true } })
      t.strictSame(await post({ v: 1 }, ADMIN), { body: { v: 1 } })
      t.strictSame(await post({}), { body: {} })
      const [[, hidden], [, unknown]] = [await post({ v: 'x' }), await post({ w: 'x' })]
      t.strictSame(hidden.v, unknown.w)
      t.equal(hidden.v[0].code, 'additionalProperties')
    }
  }
})

t.test('they hold in nested inputs, beside `schema`, and a default still applies', async t => {
  const inner = inputOf(Int, { schema: Int, default: 0 }, { if: 'isAdmin' })
  const post = await posting(t, inputOf(Int, { schema: listOf(inner) }))
  t.strictSame(await post({ v: [{}, { v: 1 }] }), [400, { 'v.1.v': 'is not allowed' }])
  t.strictSame(await post({ v: [{}, { v: 1 }] }, ADMIN), { body: { v: [{ v: 0 }, { v: 1 }] } })
})

t.test('a field that the entity sends under either of two conditions needs one', async t => {
  const input = entity().expose('v', Int, { if: 'a' }).expose('v', Int,
    { if: 'b' }).input('A').accept('v')
  for (const options of [{ a: true }, { b: true }]) {
    t.strictSame(input.parse({ v: 1 }, options),
      { v: 1 })
  }
  t.throws(() => input.parse({ v: 1 }), /additional properties/)
})

t.test("an entity's condition on the model cannot hold of a body, and a warning says so", async t => {
  const ownRow = { if: (row, { userId }) => row.id === userId }
  const post = await posting(t, inputOf(Int, {}, ownRow))
  t.strictSame([await post({ v: 1 }), await post({ v: 2 })], [{ body: { v: 1 } }, { body: { v: 2 } }])
  t.match(post.app.warnings(), [{ code: 'FST_JSEND_CONDITION_ON_MODEL', msg: /One.accept\('v'\)/ }])
  t.equal(post.app.warnings().length, 1)
  t.strictSame(inputOf(Int, {}, ownRow).parse({ v: 1 }), { v: 1 })

  const guarded = await posting(t, inputOf(Int, { if: 'isAdmin' }, ownRow))
  t.strictSame([await guarded({ v: 1 }), await guarded({ v: 1 }, ADMIN)], [REFUSED, { body: { v: 1 } }])
  t.strictSame(guarded.app.warnings(), [])
  t.throws(() => inputOf(Int, { if: options => options.isAdmin }).parse({ v: 1 }), /has no model/)
  t.throws(() => inputOf(Int, { if: throwing(new Error('own')) }).parse({ v: 1 }), /own/)
})

t.test('a user who is found only in a preHandler hook lets no field in', async t => {
  const preHandler = async request => { request.user = { isGuest: true } }
  const input = inputOf(Int, { unless: 'isGuest' })
  for (const [options, message] of [
    [({ user }) => ({ isGuest: user.isGuest }), /`options` threw: .* Find the user in onRequest/],
    [({ user }) => ({ isGuest: user?.isGuest }), /One.accept\('v'\) held at first, and no longer does/]
  ]) {
    const post = await posting(t, input, { route: { preHandler, options } })
    t.strictSame(await post({ v: 1 }), [500, undefined])
    t.match(post.app.errorLogs()[0].err, { code: 'FST_JSEND_CANNOT_READ_BODY', message })
    t.strictSame(await post({}), { body: {} }, 'the options are not asked for without need')
  }
  const options = throwing(errorWith('Sign in', { statusCode: 401 }))
  t.strictSame(await (await posting(t, input, { route: { options } }))({ v: 1 }), [401, undefined])
})
