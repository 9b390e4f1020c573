import { Type } from '@sinclair/typebox'
import t from 'tap'
import Type1 from 'typebox'
import { z } from 'zod'
import { entity } from 'fastify-jsend/entity'

const Text = Type.String()
const Num = Type.Number()
const Id = Type.Object({ id: Num })
const ROW = { id: 1, password: 'secret' }
const shaped = (spec, x) => entity('A').expose('x', spec).represent({ x }).x

function sends (name, spec, value, expected = value) {
  t.test(name, async t => t.strictSame(shaped(spec, value), expected))
}

t.test('nothing is sent under never', async t => {
  for (const never of [Type.Never(), Type.Undefined(), false,
    { not: true }, { anyOf: [false] }, { enum: [] }]) {
    t.strictSame(shaped({ properties: { id: Num, password: never } }, ROW), { id: 1 })
    t.strictSame(shaped({ ...Id, additionalProperties: never }, ROW), { id: 1 })
    t.strictSame(shaped({ type: 'array', items: never }, [ROW]), [])
  }
  t.strictSame(shaped({ patternProperties: { '^p': false }, additionalProperties: true }, ROW),
    { id: 1 })
  t.strictSame(entity('A').expose({ id: Num, password: z.never() }).represent(ROW), { id: 1 })
})

const Payment = {
  properties: { kind: Text },
  if: { properties: { kind: { const: 'card' }, internal: {} } },
  then: { properties: { last4: Text } },
  else: { properties: { iban: Text } }
}
const PAID = { internal: 1, last4: '4242', iban: 'DE1' }
sends('`then` adds its keys', Payment, { kind: 'card', ...PAID }, { kind: 'card', last4: '4242' })
sends('`else` adds its keys', Payment, { kind: 'sepa', ...PAID }, { kind: 'sepa', iban: 'DE1' })
sends('a condition holds inside a union', { anyOf: [{ required: ['x'], properties: {} }, Payment] },
  { kind: 'card', ...PAID }, { kind: 'card', last4: '4242' })
sends("the `if` of TypeBox's Dependent is part of the type",
  Type1.Dependent(Type1.Object({ id: Num }), Type1.Object({ a: Text }), Type1.Never()),
  { ...ROW, a: 'a' }, { id: 1, a: 'a' })
sends('a dependent schema adds its keys', {
  ...Id,
  dependentSchemas: { id: { properties: { a: Text } }, b: { properties: { password: Text } } },
  dependencies: { a: ['id'] }
}, { ...ROW, a: 'a' }, { id: 1, a: 'a' })
sends('a key that is only tested stays behind, also under allOf',
  { ...Id, allOf: [{ if: { properties: { password: Text } }, then: { required: ['id'] } }] },
  ROW, { id: 1 })
sends('a lone `then` does not close an open object',
  { type: 'object', if: { required: ['id'] }, then: { properties: { a: Text } } }, ROW)
sends('a closed object forbids the keys of its own `then`',
  { ...Id, additionalProperties: false, if: false, then: {}, else: { properties: { password: Text } } },
  ROW, { id: 1 })
sends('a closed member leaves no key unevaluated',
  { allOf: [{ ...Id, additionalProperties: false }], unevaluatedProperties: true }, ROW, { id: 1 })
sends('an iterator that a condition has read is still sent',
  { properties: { tags: { items: Text } }, if: { properties: { tags: { minItems: 1 } } }, then: {} },
  { tags: ['a'].values() }, { tags: ['a'] })

t.test('conditions hold past the bound on the ways that are kept', async t => {
  const keys = [...'abcdefghijkl']
  const dependentSchemas =
    Object.fromEntries(keys.map(key => [key, { properties: { [key.toUpperCase()]: Num } }]))
  const rows = Array.from({ length: 1500 }, (_, bits) => keys.filter((_key, at) => bits >> at & 1))
  const objectOf = names => Object.fromEntries(names.map(name => [name, 1]))
  const upper = names => names.map(name => name.toUpperCase())
  t.equal(
    JSON.stringify(shaped({ items: { properties: {}, dependentSchemas } },
      rows.map(own => objectOf([...own, ...upper(keys)])))),
    JSON.stringify(rows.map(own => objectOf(upper(own)))))
})

sends('many conditions are not multiplied out', {
  ...Id,
  allOf: Array.from({ length: 40 }, (_, id) =>
    ({ if: { properties: { id: { const: id } } }, then: { properties: { [`k${id}`]: Num } } }))
}, { id: 7, k7: 7, k8: 8 }, { id: 7, k7: 7 })

sends('unevaluatedProperties admits further keys',
  Type.Intersect([Id, Type.Object({})], { unevaluatedProperties: Id }),
  { id: 1, more: ROW }, { id: 1, more: { id: 1 } })
sends('unevaluatedItems admits further items',
  { prefixItems: [Text], unevaluatedItems: Id }, ['a', ROW], ['a', { id: 1 }])
sends('an empty tuple has no items', Type.Tuple([]), [ROW], [])
sends("a record does not change an intersected object's keys",
  z.object({ at: z.object({ id: z.number() }) })
    .and(z.record(z.string().startsWith('x-'), z.object({ password: z.string() }))),
  { at: ROW, 'x-a': ROW, other: ROW }, { at: { id: 1 }, 'x-a': { password: 'secret' } })
sends('where they disagree, the object holds',
  Type.Intersect([Type.Object({ at: Id }), Type.Record(Text, Text)]), { at: ROW }, { at: { id: 1 } })

sends('a key pattern need not be valid Unicode',
  z.record(z.string().regex(/^[\w-.]+$/), z.number()), { 'a.b': 1, 'a b': 2 }, { 'a.b': 1 })
sends('a key pattern keeps its flags',
  z.record(z.string().regex(/^[a-z]{2}$/gi).regex(/[^x]$/), z.number()),
  { de: 1, FR: 2, GB: 3, dex: 4, ex: 5 }, { de: 1, FR: 2, GB: 3 })
sends("a record's key may have a line break", Type.Record(Text, Num), { 'a\nb': 1 })
sends('propertyNames may be a union, and may forbid names', {
  type: 'object',
  propertyNames: { anyOf: [{ const: 'id' }, { pattern: '^p', not: { const: 'password' } }] }
}, { ...ROW, p: 1, q: 1 }, { id: 1, p: 1 })

const TREE = { ...ROW, kids: [{ ...ROW, kids: [] }] }
const CLEAN = { id: 1, kids: [{ id: 1, kids: [] }] }
const treeOf = self => ({ properties: { id: Num, kids: { items: self } } })
sends("TypeBox's This is the nearest object",
  Type1.Array(Type1.Object({ id: Type1.Number(), kids: Type1.Array(Type1.This()) })), [TREE], [CLEAN])
sends('two modules may use one name', Type.Object({
  a: Type1.Cyclic({ Node: Type1.Object({ id: Num, kids: Type1.Array(Type1.Ref('Node')) }) }, 'Node'),
  b: Type1.Cyclic({ Node: Type1.Object({ password: Text }) }, 'Node')
}), { a: TREE, b: TREE }, { a: CLEAN, b: { password: 'secret' } })
sends('`#` is the schema of the field', treeOf({ $ref: '#' }), TREE, CLEAN)
sends('`#` is the nearest schema with an $id',
  { items: { ...treeOf({ $ref: '#' }), $id: 'Tree' } }, [TREE], [CLEAN])
sends('an anchor is followed', {
  properties: { a: { ...Id, $anchor: 'a' }, b: { $ref: '#a' }, c: { $ref: '#c' } },
  definitions: { c: { ...Id, $id: '#c' } }
}, { b: ROW, c: ROW }, { b: { id: 1 }, c: { id: 1 } })
sends('definitions may be nested, encoded or boolean', {
  items: {
    properties: { a: { $ref: '#/$defs/a%20b' }, b: { $ref: '#/$defs/100%' }, c: { $ref: '#/$defs/no' } },
    additionalProperties: { $ref: '#/$defs/any' },
    $defs: { 'a b': Id, '100%': Id, no: false, any: true }
  }
}, [{ a: ROW, b: ROW, c: ROW, d: 1 }], [{ a: { id: 1 }, b: { id: 1 }, d: 1 }])
sends('the keywords beside a reference add to its target', {
  $ref: '#/$defs/id', properties: { a: Text }, $defs: { id: Id }
}, { ...ROW, a: 'a' }, { a: 'a', id: 1 })
sends('definitions with an $id stay beside a local reference', {
  properties: { a: { $ref: 'Id' }, b: { $ref: '#/properties/a' } }, $defs: { id: { ...Id, $id: 'Id' } }
}, { a: ROW, b: ROW }, { a: { id: 1 }, b: { id: 1 } })
sends('a keyword beside a recursive reference does not reach the levels below',
  { $ref: '#/$defs/tree', minProperties: 1, $defs: { tree: treeOf({ $ref: '#/$defs/tree' }) } },
  TREE, CLEAN)
sends('a union that is its own branch has an end',
  { $id: 'U', anyOf: [Id, { $ref: 'U' }] }, ROW, { id: 1 })

t.test('a reference to what is no schema leads nowhere', async t => {
  t.throws(() => shaped({ ...Id, items: { $ref: '#/properties' } }), /leads nowhere/)
})
