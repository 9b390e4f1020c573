// Faults that a validator reports on a parent, or among those of other branches, get their fields.
import { Type } from '@sinclair/typebox'
import Joi from 'joi'
import t from 'tap'
import Type1 from 'typebox'
import * as v from 'valibot'
import { z } from 'zod'
import { errorWith, objectOf, respond, throwing } from '../helpers.js'
import { ajv, faultsOf, joi, keysOf, NOT_LISTED, typebox, typebox1, valibot, zod } from './faults.js'

const A = v.object({ kind: v.literal('a'), a: v.string() })
const B = v.object({ kind: v.literal('b'), b: v.string() })
const AorB = v.union([A, B])
const holding = (kind, u) => v.object({ kind: v.literal(kind), u })
const oneOrTwo = v.union([v.literal(1), v.literal(2)])
const other = v.union([v.object({ is: v.literal(1), c: v.string() }), v.object({ is: v.literal(2) })])

for (const [name, schema, value, keys] of [
  ['in an intersection', v.intersect([v.object({ n: v.number() }), AorB]), { kind: 'b' }, ['n', 'b']],
  ['beside one that fails too', v.intersect([AorB, other]), { kind: 'b', is: 1 }, ['b', 'c']],
  ['beside one that passes', v.intersect([other, AorB]), { kind: 'b', is: 2 }, ['b']],
  ['in a member of an intersection', v.intersect([v.object({}), v.object({ u: AorB })]),
    { u: { kind: 'b' } }, ['u.b']],
  ['in the option of a variant that the tag names',
    v.variant('kind', [holding('x', v.union([B, holding('b', A)])), holding('y', AorB)]),
    { kind: 'y', u: { kind: 'b' } }, ['u.b']],
  ['in a variant with a pipe', v.pipe(v.variant('kind', [A, holding('y', AorB)]), v.readonly()),
    { kind: 'y', u: { kind: 'b' } }, ['u.b']],
  ['later in a pipe', v.object({ n: v.pipe(v.union([v.string(), v.number()]), oneOrTwo) }),
    { n: 3 }, ['n']],
  ["as a record's key", v.record(v.union([v.literal('x'), v.literal('y')]), oneOrTwo), { q: 1 }, ['q']],
  ['as the rest of an object', v.objectWithRest({}, AorB), { valueOf: { kind: 'b' } }, ['valueOf.b']],
  ['of a list and an object', v.union([v.array(A), A]), [{ kind: 'a' }], ['0.a']],
  ['with an empty one inside', v.union([v.union([]), B]), { kind: 'b' }, ['b']]
]) {
  t.test(`Valibot reports the meant branch of a union ${name}`, async t => {
    t.strictSame(await keysOf(t, valibot(), schema, value), keys)
  })
}

const tagged = T => T.Union(['a', 'b'].map(kind =>
  T.Object({ kind: T.Literal(kind), [kind]: T.String() })))

for (const [name, T, setup] of [
  ['Ajv', Type, ajv()], ['TypeBox 0.34', Type, typebox], ['TypeBox 1', Type1, typebox1]
]) {
  const schema = T.Intersect([T.Object({ n: T.Number() }), tagged(T)])

  t.test(`${name} reports a fault beside a union whose tag is unknown`, async t => {
    t.strictSame(await faultsOf(t, setup, schema, { kind: 'x' }), { n: 'is required', kind: NOT_LISTED })
  })

  t.test(`${name} reports a fault beside a union, and those of the meant branch`, async t => {
    t.strictSame(await keysOf(t, setup, schema, { kind: 'b' }), ['n', 'b'])
  })
}

const contact = { anyOf: [{ required: ['email'] }, { required: ['phone'] }] }

t.test('a fault beside a union with no branch that stands out is reported', async t => {
  t.strictSame(await faultsOf(t, ajv(), objectOf({ age: Type.Integer() }, contact), { age: 'x' }),
    { body: 'must match a schema in anyOf', age: 'must be integer' })
})

t.test('a union beside one with no branch that stands out is judged by itself', async t => {
  const schema = objectOf({ u: tagged(Type) }, contact)
  t.strictSame(await keysOf(t, ajv(), schema, { u: { kind: 'b' } }), ['body', 'u.b'])
})

t.test("a branch's faults stay hidden behind a reference", async t => {
  const anyOf = [{ $ref: '#/definitions/0' }, { $ref: '#/definitions/1' }]
  const schema = { type: 'object', anyOf, definitions: { ...contact.anyOf } }
  t.strictSame(await keysOf(t, ajv(), schema, {}), ['body'])
})

t.test('a surplus key is reported in a branch that declares no property', async t => {
  const schema = { anyOf: [{ type: 'null' }, { type: 'object', additionalProperties: false }] }
  t.strictSame(await keysOf(t, ajv({ removeAdditional: false }), schema, { x: 1 }), ['x'])
})

t.test('a union that failed on a route with no schema keeps its message', async t => {
  const validation = [{ keyword: 'anyOf', message: 'is odd' }]
  const response = await respond(t, throwing(errorWith('x', { statusCode: 400, validation })))
  t.strictSame(response.json().data, { body: 'is odd' })
})

for (const [name, value, faults] of [
  ['unknown', { kind: 'x' }, { kind: NOT_LISTED }],
  ['no string', { kind: {} }, { kind: NOT_LISTED }],
  ['missing', {}, { kind: 'is required' }]
]) {
  t.test(`a discriminator that is ${name} is keyed by its field`, async t => {
    const schema = { type: 'object', discriminator: { propertyName: 'kind' }, oneOf: tagged(Type).anyOf }
    t.strictSame(await faultsOf(t, ajv({ discriminator: true }), schema, value), faults)
  })
}

const conditional = Type1.Object({}, {
  if: { required: ['a'] }, then: { required: ['b'] }, else: { required: ['c'] }
})

t.test('a failed condition is reported by its cause alone', async t => {
  t.strictSame(await faultsOf(t, ajv(), conditional, { a: 1 }), { b: 'is required' })
  t.strictSame(await faultsOf(t, typebox1, conditional, {}), { c: 'is required' })
})

t.test('a failed condition whose cause TypeBox 1 does not give keeps its message', async t => {
  t.strictSame(await keysOf(t, typebox1, conditional, { a: 1 }), ['body'])
  t.strictSame(await keysOf(t, typebox1, Type1.Object({ n: Type1.Number(), conditional }),
    { n: '', conditional: { a: 1 } }), ['n', 'conditional'])
})

t.test('dependentRequired is keyed by the fields that are missing', async t => {
  const schema = Type1.Object({}, { dependentRequired: { a: ['b', 'c'] } })
  t.strictSame(await faultsOf(t, typebox1, schema, { a: 1, c: 1 }), { b: 'is required' })
})

t.test("TypeBox 1's propertyNames is keyed by the field alone", async t => {
  const schema = Type1.Object({}, { propertyNames: { pattern: '^a' } })
  t.strictSame(await keysOf(t, typebox1, schema, { x: 1 }), ['x'])
})

const sealed = Type1.Intersect([Type1.Object({ a: Type1.String(), b: Type1.String() })],
  { unevaluatedProperties: false })

t.test("TypeBox 1's unevaluatedProperties is keyed by the field", async t => {
  t.strictSame(await faultsOf(t, typebox1, sealed, { a: '', b: '', x: 1 }), { x: 'is not allowed' })
})

t.test('a valid field is not called surplus because its neighbour failed', async t => {
  t.notOk('b' in await faultsOf(t, typebox1, sealed, { a: 1, b: '' }))
})

t.test("a key keeps its slashes and tildes under Zod's provider", async t => {
  const schema = z.record(z.string(), z.object({ n: z.object({ m: z.number() }) }))
  t.strictSame(await keysOf(t, zod, schema, { 'a/b': {}, '~1': { n: {} } }), ['a/b.n', '~1.n.m'])
})

t.test("a path that the value lacks is split at each slash under Zod's provider", async t => {
  const schema = z.object({}).refine(() => false, { path: ['a', 'b'] })
  t.strictSame(await keysOf(t, zod, schema, {}), ['a.b'])
})

for (const [rule, value, keys] of [
  ['with', { a: 1 }, ['b']], ['without', { a: 1, b: 1 }, ['b']], ['and', { b: 1 }, ['a']]
]) {
  t.test(`Joi's ${rule} is keyed by the peer at fault`, async t => {
    const schema = Joi.object({ a: Joi.any(), b: Joi.any() })[rule]('a', 'b')
    t.strictSame(await keysOf(t, joi(), schema, value), keys)
  })
}
