import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import t from 'tap'
import Type1 from 'typebox'
import * as v from 'valibot'
import { z } from 'zod'
import { entity, listOf } from 'fastify-jsend/entity'
import { answers, MASKED, ok, respond } from '../helpers.js'

const Text = Type.String()
const EPOCH = '1970-01-01T00:00:00.000Z'
const shaped = (spec, x, options) => entity('A').expose('x', spec, options).represent({ x }).x
const City = Type.Object({ city: Text })
const PLACE = { city: 'a', secret: 1 }

t.test('under a string schema, Dates and bigints become text', async t => {
  class Local extends Date { toJSON () { return 'local' } }
  for (const spec of [
    Text, Type1.String(), z.string(), Type.Union([Type.Null(), Text]), { type: ['string'] }
  ]) {
    t.strictSame([new Date(0), new Date(NaN), 2n ** 64n, new Local(), 'a'].map(x => shaped(spec, x)),
      [EPOCH, null, '18446744073709551616', 'local', 'a'])
  }
  t.equal(shaped(Text, { toJSON: () => '1.50' }), '1.50')
  t.equal(shaped(Text, new Date(NaN), { exposeNull: false }), undefined)
  t.strictSame([new Date(0), 1n].map(x => shaped(Type.Unknown(), x)), [new Date(0), 1n])
  t.strictSame(entity().expose('x', Text).represent({ x: 1n }), { x: 1n }, 'not without a name')
})

t.test('under an object schema, only its properties leave', async t => {
  const Tagged = (kind, more) => Type.Object({ kind, ...more })
  const Pay = Type.Union([
    Tagged(Type.Literal('card'), { pan: Text }),
    Tagged(Type.Union([Type.Literal('sepa'), Type.Literal('swift')]), { iban: Text })
  ])
  const ZodNode = z.object({ get next () { return ZodNode.nullable() } })
  const ZodCity = z.object({ city: z.string() }).meta({ id: 'City' })
  const deep = { next: { next: null, secret: 1 }, secret: 1 }
  for (const [spec, value, expected] of [
    [City, PLACE, { city: 'a' }],
    [{ properties: { city: {}, constructor: {} } }, PLACE, { city: 'a' }],
    [City, new (class { get city () { return new Date(0) } })(), { city: EPOCH }],
    [City, { toJSON: () => PLACE }, { city: 'a' }],
    [Type.Array(Type.Array(City)), [new Set([PLACE])], [[{ city: 'a' }]]],
    [{ items: City }, [PLACE, null], [{ city: 'a' }, null]],
    [Type.Tuple([Text, City]), [1n, PLACE], ['1', { city: 'a' }]],
    [Type.Record(Text, City), { k: PLACE }, { k: { city: 'a' } }],
    [Type.Record(Type.Integer(), Text), { 1: 'a', secret: 1 }, { 1: 'a' }],
    [{ ...City, additionalProperties: true }, PLACE, PLACE],
    [{ ...City, additionalProperties: Text }, { city: 'a', n: 1n }, { city: 'a', n: '1' }],
    [{ type: 'object' }, PLACE, PLACE],
    [Type.Union([Text, Type.Unknown()]), PLACE, PLACE],
    [Type.Intersect([City, Type.Object({ id: Text })]), { ...PLACE, id: 1n }, { city: 'a', id: '1' }],
    [Pay, { kind: 'sepa', pan: 'secret', iban: 'a' }, { kind: 'sepa', iban: 'a' }],
    [Type.Union([Type.Object({ a: Text }), City]), PLACE, { city: 'a' }],
    [Type.Recursive(Self => Type.Object({ next: Type.Union([Type.Null(), Self]) })), deep,
      { next: { next: null } }],
    [Type.Object({ a: { ...City, $id: 'C' }, b: { $ref: 'C' } }), { b: PLACE }, { b: { city: 'a' } }],
    [ZodNode, deep, { next: { next: null } }],
    [z.object({ a: ZodCity, b: ZodCity }), { a: PLACE, b: PLACE },
      { a: { city: 'a' }, b: { city: 'a' } }],
    [z.toJSONSchema(ZodCity.array()), [PLACE], [{ city: 'a' }]],
    [type({ city: 'string' }), PLACE, { city: 'a' }]
  ]) t.strictSame(shaped(spec, value), expected)

  const odd = JSON.parse('{"__proto__":{"city":"a","secret":1}}')
  t.equal(JSON.stringify(shaped(Type.Record(Text, City), odd)), '{"__proto__":{"city":"a"}}')
})

t.test('what a name holds stays held, nested or merged', async t => {
  const [Plain, Named] = [entity(), entity('Named')].map(start => start.expose('at', City))
  const row = { inner: { at: PLACE } }
  t.strictSame(entity('Outer').expose('inner', Plain).represent(row), { inner: { at: { city: 'a' } } })
  t.strictSame(entity().expose('inner', Named, { merge: true }).represent(row), { at: { city: 'a' } })
  t.strictSame(Plain.represent(row.inner), { at: PLACE })
  t.strictSame(Plain.named('Late').represent(row.inner, { only: ['at'] }), { at: { city: 'a' } })
})

t.test('what cannot be held to its schema is an error that names the field', async t => {
  t.throws(() => shaped(Text, PLACE), /Cannot present 'x': its schema does not allow an object/)
  t.throws(() => shaped({ enum: ['a', null] }, PLACE), /'x': its schema does not allow an object/)
  t.throws(() => shaped(Type.Array(City), [{ city: [] }]),
    /'x.0.city': its schema does not allow a list/)
  t.throws(() => shaped({ $ref: 'Shared#' }),
    /expose\('x'\): the reference 'Shared#' cannot be followed/)
  t.throws(() => shaped({ $ref: '#/nowhere' }),
    /expose\('x'\): the reference '#\/nowhere' leads nowhere/)
  t.throws(() => shaped(v.string()), /expose\('x'\): this Standard Schema gives no JSON Schema/)
  for (const name of ['', 'a b', 'a/b', 1]) t.throws(() => entity(name), /a name has letters/)
})

t.test('a promise is an error that names the field, with a name or without', async t => {
  const later = () => Promise.reject(new Error('Nobody waits for this'))
  for (const start of [entity(), entity('A')]) {
    const Id = start.expose('id', Text)
    for (const [present, path] of [
      [() => Id.represent(later()), 'the value'],
      [() => Id.represent([{ then () {} }]), "'0'"],
      [() => Id.represent({ id: later() }), "'id'"],
      [() => start.expose('n', Text, { value: later }).represent({}), "'n'"],
      [() => start.expose('n', Text, { formatWith: later }).represent({ n: 1 }), "'n'"],
      [() => start.expose('n', Text, { formatWith: String }).represent({ n: later() }), "'n'"],
      [() => start.expose('one', Id).represent({ one: later() }), "'one'"],
      [() => start.expose('one', Id, { merge: true }).represent({ one: later() }), "'one'"],
      [() => start.expose('all', listOf(Id)).represent({ all: later() }), "'all'"]
    ]) {
      t.throws(present,
        { code: 'FST_JSEND_CANNOT_PRESENT', message: `present ${path}: it is a promise` })
    }
  }
  answers(t, await respond(t, (_, reply) => reply.present(later(), { with: row => [row] })), 500, MASKED)
})

t.test('a Set or an iterator is a list, wherever it stands', async t => {
  const Id = entity().expose('id', Type.Integer())
  class Row { static Entity = Id; id = 1; * [Symbol.iterator] () {} }
  for (const list of [() => new Set([new Row()]), () => new Map([[1, new Row()]]).values()]) {
    for (const spec of [Id, listOf(Id)]) {
      t.strictSame(entity().expose('all', spec).represent({ all: list() }), { all: [{ id: 1 }] })
      answers(t, await respond(t, list, { route: { config: { present: spec } } }), 200, ok([{ id: 1 }]))
    }
    t.strictSame(Id.root({ plural: 'rows' }).represent(list()), { rows: [{ id: 1 }] })
    answers(t, await respond(t, (_, reply) => reply.present(list())), 200, ok([{ id: 1 }]))
  }
  t.strictSame(Id.represent(new Row()), { id: 1 })
})

t.test('for a bigint in an entity with no name, the log says where it is, and what to do', async t => {
  const route = { config: { present: listOf(entity().expose({ a: Text, id: Text })) } }
  const response = await respond(t, () => [{ id: '1' }, { id: 2n }], { route })
  answers(t, response, 500, MASKED)
  t.match(response.logs[0].msg, /BigInt, at '1.id'. Expose it under a string schema in a named entity/)
  const hidden = await respond(t, () => ({ toJSON: () => 1n }))
  t.equal(hidden.logs[0].msg, 'Do not know how to serialize a BigInt')
})

t.test('nothing undeclared leaves through a tuple, a record or text', async t => {
  for (const spec of [Type.Tuple([City]), z.tuple([z.object({ city: z.string() })]), {
    type: 'array', prefixItems: [City]
  }]) t.strictSame(shaped(spec, [PLACE, PLACE]), [{ city: 'a' }])
  for (const keys of [z.enum(['city']), z.string().regex(/^c/)]) {
    t.strictSame(shaped(z.partialRecord(keys, z.unknown()), PLACE), { city: 'a' })
  }
  for (const spec of [City, Type.Union([Type.Null(), Type.Array(City)])]) {
    t.throws(() => shaped(spec, JSON.stringify(PLACE)), /'x': its schema does not allow text/)
  }
})

t.test('a schema that cannot be held to is refused', async t => {
  const Guarded = entity().expose('secret', Text, { if: 'isAdmin' })
  for (const { schema } of [Guarded, entity().expose('all', Guarded, { merge: true })]) {
    t.throws(() => shaped(Type.Array(schema)), /does not apply its conditions/)
  }
  t.strictSame(shaped(entity().expose('city', Text).schema, PLACE), { city: 'a' })
  for (const spec of [Type.Date(), Type.BigInt()]) t.throws(() => shaped(spec), /use a string schema/)
})
