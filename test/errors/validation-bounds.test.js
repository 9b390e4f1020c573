import { Type } from '@sinclair/typebox'
import Joi from 'joi'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { answers, buildApp, errorWith, failed, MASKED, objectOf, throwing } from '../helpers.js'
import { ajv, faultsOf, joi, keysOf, post, reporting, typebox, valibot, zod } from './faults.js'

const LONGEST = 8192
const many = (length, item) => Array(length).fill(item)
const first100 = prefix => Array.from({ length: 100 }, (_, index) => `${prefix}.${index}`)
const shortened = character => `${character.repeat(LONGEST - 1)}…`
const told = (t, issues, options) => faultsOf(t, { ...reporting(issues), options }, {}, {})

t.test('a key and a message of the greatest length are sent whole', async t => {
  const text = 'a'.repeat(LONGEST)
  t.strictSame(await told(t, [{ path: [text], message: text }]), { [text]: text })
})

t.test('a longer key or message ends in an ellipsis', async t => {
  const text = 'a'.repeat(LONGEST + 1)
  t.strictSame(await told(t, [{ path: [text], message: text }]), { [shortened('a')]: shortened('a') })
})

t.test('no cut splits a surrogate pair', async t => {
  const text = '😀'.repeat(LONGEST)
  const start = '😀'.repeat(LONGEST / 2 - 1)
  t.strictSame(await told(t, [{ path: [text], message: `a${text}` }]),
    { [`${start}…`]: `a${start}…` })
})

t.test('faults under one long key share a field, and later fields are still reported', async t => {
  const long = 'k'.repeat(10_000)
  const schema = Type.Record(Type.String(), Type.Array(Type.Number()))
  t.strictSame(await keysOf(t, ajv(), schema, { [long]: many(100, 'x'), b: ['x'] }),
    [shortened('k'), 'b.0'])
})

t.test("validationMessage's result is shortened", async t => {
  const validationMessage = () => 'a'.repeat(1e6)
  t.strictSame(await told(t, [{}], { validationMessage }), { body: shortened('a') })
})

t.test("validationMessage's result is sent as it is if it is no string", async t => {
  t.strictSame(await told(t, [{}], { validationMessage: () => ({ id: 1 }) }), { body: { id: 1 } })
})

t.test('a validationMessage that throws is a masked 500', async t => {
  const options = { validationMessage: throwing(new Error('secret')) }
  answers(t, await post(t, { options }, objectOf({ a: Type.String() }), {}), 500, MASKED)
})

t.test('the data ends before the field that would take it past 100,000 bytes', async t => {
  const issues = first100('a').map(key => ({ path: [key], message: '€'.repeat(3000) }))
  t.strictSame(Object.keys(await told(t, issues)), first100('a').slice(0, 11))
})

t.test('one field fits even if each of its characters is escaped', async t => {
  const text = '\0'.repeat(2 * LONGEST)
  t.strictSame(await told(t, [{ path: [text], message: text }]), { [shortened('\0')]: shortened('\0') })
})

t.test("a refused body's message is shortened", async t => {
  const app = await buildApp(t)
  const refuse = async (_, text) => { throw Object.assign(new SyntaxError(text), { statusCode: 400 }) }
  app.addContentTypeParser('text/csv', { parseAs: 'string' }, refuse).post('/', () => 1)
  const request = app.inject().post('/').headers({ 'content-type': 'text/csv' }).body('a'.repeat(1e6))
  answers(t, await request, 400, failed({ body: shortened('a') }))
})

t.test('a refused body with no message is still a fail', async t => {
  const app = await buildApp(t)
  app.get('/', throwing({ code: 'FST_ERR_CTP_OWN', statusCode: 400 }))
  answers(t, await app.inject('/'), 400, failed({}))
})

t.test('faults that cannot be read are keyed by the part', async t => {
  const app = await buildApp(t)
  const error = errorWith('x', { issues: [{ path: ['a'] }, null] })
  app.get('/', { schema: { querystring: {} }, validatorCompiler: reporting(error).compiler }, () => 1)
  answers(t, await app.inject('/'), 400, failed({ querystring: 'is invalid' }))
})

t.test('a list with nothing to tell is keyed by the part', async t => {
  t.strictSame(await told(t, [{ keyword: 'type', propertyName: 'a' }]), { body: 'is invalid' })
})

t.test('a fault with an empty context is read', async t => {
  const fault = { type: 'object.with', context: null, message: 'is odd' }
  t.strictSame(Object.values(await told(t, [fault])), ['is odd'])
})

// The tag comes last, after the faults of a long list.
const LARGE = {
  Ajv: [ajv(), Type.Union, Type.Object, Type.Literal, Type.Array, Type.Number()],
  'TypeBox 0.34': [typebox, Type.Union, Type.Object, Type.Literal, Type.Array, Type.Number()],
  Zod: [zod, z.union, z.object, z.literal, z.array, z.number()],
  Valibot: [valibot(), v.union, v.object, v.literal, v.array, v.number()],
  Joi: [joi(), list => Joi.alternatives(...list), Joi.object.bind(Joi), Joi.valid.bind(Joi),
    item => Joi.array().items(item), Joi.number()]
}

for (const [name, [setup, union, object, literal, list, number]] of Object.entries(LARGE)) {
  const numbers = object({ y: list(number), k: literal('numbers') })
  const lists = object({ y: list(list(number)), n: number, k: literal('lists') })
  const schema = union([numbers, lists])

  t.test(`${name} reports the first faults of a large value in a union`, async t => {
    t.strictSame(await keysOf(t, setup, schema, { y: many(12_000, 'x'), k: 'numbers' }), first100('y'))
  })

  t.test(`${name} finds one fault behind the many of another branch`, async t => {
    const value = { y: many(25_000, [1, 2]), n: 'x', k: 'lists' }
    t.strictSame(await keysOf(t, setup, schema, value), ['n'])
  })

  t.test(`${name} finds the unknown tag of a large value`, async t => {
    t.strictSame(await keysOf(t, setup, schema, { y: many(12_000, [1, 2]), n: 1, k: 'x' }), ['k'])
  })
}

t.test('TypeBox 0.34 reports the faults of a large tuple, beside a surplus key', async t => {
  const closed = Type.Object({ y: Type.Tuple([Type.String(), Type.Array(Type.Number())]) },
    { additionalProperties: false })
  const schema = Type.Union([Type.Null(), closed])
  t.strictSame(await keysOf(t, typebox, schema, { x: 1, y: ['', many(2000, 'x')] }), first100('y.1'))
})

t.test("Valibot reports a branch's first fault if it cannot split the list", async t => {
  const short = kind => v.object({ k: v.literal(kind), y: v.pipe(v.array(v.number()), v.maxLength(1)) })
  const schema = v.union([short('a'), short('b'), short('b')])
  t.strictSame(await keysOf(t, valibot(), schema, { k: 'b', y: many(2000, 1) }), ['y'])
})

t.test('a value with a long key is validated again only up to its first fault', async t => {
  const schema = v.union([v.null(), v.record(v.string(), v.number())])
  const value = { a: 'x', ['k'.repeat(30_000)]: 'x' }
  t.strictSame(await keysOf(t, valibot({ abortEarly: true }), schema, value), ['a'])
})

t.test("Joi reports a branch's first fault if it cannot split the list", async t => {
  const having = kind => Joi.object({ k: Joi.valid(kind), y: Joi.array().items(Joi.number()) })
  const schema = Joi.alternatives(Joi.alternatives(having('a'), Joi.string()), having('b'))
  t.strictSame(await keysOf(t, joi(true), schema, { k: 'b', y: many(2000, 'x') }), ['y.0'])
})

const listOrNumber = y => Type.Union([
  Type.Object({ k: Type.Literal('a'), y }), Type.Object({ k: Type.Literal('b'), n: Type.Number() })
])

t.test("past the bound on places, a union's own message stands", async t => {
  const schema = listOrNumber(Type.Recursive(Self => Type.Array(Self)))
  const y = many(600, many(100).reduce(value => [value], {}))
  t.strictSame(await keysOf(t, ajv(), schema, { k: 'b', y, n: 'x' }), ['body'])
})

t.test('a union whose faults lie in the unread middle of a long list is keyed by itself', async t => {
  const union = listOrNumber(Type.Array(Type.Number()))
  const value = { k: 'b', y: many(12_000, 'x') }
  t.strictSame(await keysOf(t, ajv(), Type.Object({ u: union, z: union }), { u: value, z: value }),
    ['z.n', 'u'])
})

t.test('TypeBox 0.34 reports the first of a long list of unions', async t => {
  const schema = Type.Object({ y: Type.Array(Type.Union([Type.Null(), Type.Number()])) })
  t.strictSame(await keysOf(t, typebox, schema, { y: many(25_000, 'x') }), first100('y'))
})
