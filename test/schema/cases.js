// Schemas that no validator or document reads as they stand, each with values as they are sent.
// `refuses` holds of `portable`. A document may be looser.
import { Type } from '@sinclair/typebox'
import Type1 from 'typebox'
import { z } from 'zod'

const Text = Type.String()
const Count = Type.Number()
const object = (properties, more) => ({ type: 'object', properties, ...more })
const closed = (properties, more) => object(properties, { additionalProperties: false, ...more })
const A = z.object({ a: z.string() })
const prefixed = (prefix, value) => z.record(z.string().startsWith(prefix), value)
const ZodNode = z.object({ get kids () { return z.array(ZodNode) } })
const cyclic = own =>
  Type1.Cyclic({ Node: Type1.Object({ ...own, kids: Type1.Array(Type1.Ref('Node')) }) }, 'Node')
const tree = id => ({ id, kids: [{ id, kids: [] }] })
const chain = key => Type.Recursive(This =>
  Type.Object({ [key]: Text, next: Type.Optional(This) }, { additionalProperties: false }))
const links = length => ({ a: 'a', b: 'b', ...length > 1 && { next: links(length - 1) } })
const CARD = {
  if: object({ kind: { const: 'card' } }), then: object({ last4: Text }, { required: ['last4'] })
}

export const CASES = {
  'a tuple with a rest': {
    schema: z.tuple([z.string()], z.number()), admits: [['a', 1]], refuses: [['a', 'b']]
  },
  'a tuple that says nothing of its rest': {
    schema: { type: 'array', items: [Text] }, admits: [['a', 1]], refuses: [[1]]
  },
  'a tuple bounded by maxItems': {
    schema: { type: 'array', items: [Text, true], maxItems: 2 }, admits: [['a', 1]]
  },
  prefixItems: {
    schema: { type: 'array', prefixItems: [Text], items: Count }, admits: [['a', 1]], refuses: [[1]]
  },
  'an empty tuple': { schema: Type1.Tuple([]), admits: [[]], refuses: [[1]] },
  'a Rest that was not spread': { schema: Type.Tuple([Text, Type.Rest(Text)]), admits: [['a', 1]] },
  'an array with no items': { schema: { type: ['array', 'string'] }, admits: [[1], 'a'], refuses: [1] },
  unevaluatedItems: {
    schema: { type: 'array', prefixItems: [Text], unevaluatedItems: Count },
    admits: [['a', 1]],
    refuses: [['a', 'b']]
  },
  'unevaluatedItems beside allOf': {
    schema: { type: 'array', allOf: [{ prefixItems: [Text] }], unevaluatedItems: false }, admits: [['a']]
  },
  contains: {
    schema: Type.Array(Count, { contains: Type.Literal(1) }), admits: [[2, 1]], refuses: [[2]]
  },
  'contains, from no times': {
    schema: Type.Array(Count, { contains: Type.Literal(1), minContains: 0 }), admits: [[2]]
  },
  'maxContains of a loosened schema': {
    schema: Type.Array(Text, { contains: Type.RegExp(/a/i), maxContains: 1 }), admits: [['A', 'b']]
  },
  'maxContains of a record': {
    schema: { type: 'array', contains: { patternProperties: { '^a': Text } }, maxContains: 1 },
    admits: [[{ a: 'a' }, { a: 1 }]]
  },
  'contains, of a key that is not sent': {
    schema: Type.Array(object({ a: Text }), { contains: { required: ['b'] } }), admits: [[{ a: 'a' }]]
  },

  'two key patterns': {
    schema: { type: 'object', patternProperties: { '^s': Text, '^n': Count } },
    admits: [{ s: 'a', n: 1 }],
    refuses: [{ n: 'a' }]
  },
  'a key pattern beside additionalProperties': {
    schema: object({ a: Type.Boolean() },
      { patternProperties: { '^s': Text }, additionalProperties: Count }),
    admits: [{ a: true, s: 'a', n: 1 }]
  },
  'a key with a line break': {
    schema: Type.Record(Text, Count, { additionalProperties: false }),
    admits: [{ 'a\nb': 1 }],
    refuses: [{ 'a\nb': 'c' }]
  },
  'a rule for names, and a line break': {
    schema: { type: 'object', propertyNames: { pattern: '^[.]a.*$' } },
    admits: [{ '.a\n': 1 }],
    refuses: [{ b: 1 }]
  },
  'a record of values with a null default': {
    schema: z.record(z.string(), z.string().nullable().default(null)), admits: [{ a: null }]
  },
  'a record of objects with a property `examples`': {
    schema: z.record(z.string(), z.object({ examples: z.number() })), admits: [{ a: { examples: 1 } }]
  },
  'a pattern that is valid only without the Unicode flag': {
    schema: Type.String({ pattern: '^[\\w-.\\-\\_]{2}\\:{]$' }), admits: ['a-:{]'], refuses: ['a!:{]']
  },
  'a pattern that has no form under the Unicode flag': {
    schema: Type.String({ pattern: '^\\01?a' }), admits: ['a']
  },
  'a key pattern that has no form under the Unicode flag': {
    schema: closed({}, { patternProperties: { '^\\01?a': Count } }), admits: [{ a: 1 }]
  },
  "TypeBox's RegExp": { schema: Type.RegExp(/^a$/), admits: ['a'], refuses: ['b', 1] },
  'a RegExp with a flag': { schema: Type1.String({ pattern: /^a$/i }), admits: ['A'], refuses: [1] },

  'an object and a pattern record': {
    schema: Type.Intersect([
      object({ a: Text }), Type.Record(Type.TemplateLiteral([Type.Literal('x-'), Text]), Count)
    ]),
    admits: [{ a: 'a', 'x-n': 1 }],
    refuses: [{ 'x-n': 'a' }]
  },
  "Zod's object and a record with a key pattern": {
    schema: A.and(prefixed('x-', z.number())),
    admits: [{ a: 'a', 'x-n': 1 }],
    refuses: [{ a: 'a', 'x-n': 'b' }, { a: 'a', secret: 1 }]
  },
  "Zod's object and a record with a flagged key pattern": {
    schema: A.and(z.record(z.string().regex(/^x/i), z.number())), admits: [{ a: 'a', X: 1 }]
  },
  "Zod's object and a record of any key": {
    schema: A.and(z.record(z.string(), z.string())),
    admits: [{ a: 'a', b: 'b' }],
    refuses: [{ a: 'a', b: 1 }]
  },
  "Zod's object and a record of listed keys": {
    schema: A.and(z.record(z.enum(['n']), z.number())),
    admits: [{ a: 'a', n: 1 }],
    refuses: [{ a: 'a', n: 1, secret: 1 }]
  },
  'two records': {
    schema: prefixed('s', z.string()).and(prefixed('n', z.number())),
    admits: [{ s: 'a', n: 1 }],
    refuses: [{ s: 1 }]
  },
  'an intersection of lists of closed objects': {
    schema: z.array(A).and(z.array(z.object({ b: z.string() }))),
    admits: [[{ a: 'a', b: 'b' }]],
    refuses: [[{ a: 'a', b: 'b', secret: 1 }]]
  },
  'an intersection of tuples of closed objects': {
    schema: {
      allOf: [
        { items: [closed({ a: Text })] },
        { items: [true], additionalItems: closed({ c: Text }) },
        { items: [closed({ b: Text }), closed({ d: Text })] }
      ]
    },
    admits: [[{ a: 'a', b: 'b' }, { c: 'c', d: 'd' }]],
    refuses: [[{ c: 'c' }]]
  },
  'an intersection of closed recursive objects': {
    schema: Type.Intersect([chain('a'), chain('b')]),
    admits: [links(6)],
    refuses: [{ ...links(1), secret: 1 }]
  },
  'properties beside a reference to a closed object': {
    schema: object({ b: Text }, { $ref: '#/$defs/a', allOf: [{}], $defs: { a: closed({ a: Text }) } }),
    admits: [{ a: 'a', b: 'b' }],
    refuses: [{ secret: 1 }]
  },
  'closed branches beside common properties': {
    schema: closed({ id: Count }, { anyOf: [closed({ a: Text }), closed({ b: Text }), false] }),
    admits: [{ id: 1, a: 'a' }],
    refuses: [{ id: 1, a: 'a', b: 'b' }]
  },
  'unevaluatedProperties: false': {
    schema: Type.Intersect([object({ a: Text }), object({ b: Text })], { unevaluatedProperties: false }),
    admits: [{ a: 'a', b: 'b' }],
    refuses: [{ secret: 1 }]
  },
  'unevaluatedProperties beside a key pattern': {
    schema: {
      allOf: [object({ a: Text }), { patternProperties: { '^s': Text } }], unevaluatedProperties: Count
    },
    admits: [{ a: 'a', s: 's', n: 1 }],
    refuses: [{ n: 'a' }]
  },

  'if and then': {
    schema: closed({ kind: Text }, CARD),
    admits: [{ kind: 'card', last4: '4242' }, { kind: 'cash' }],
    refuses: [{ kind: 'card' }]
  },
  'if, on a key that is not sent': { schema: object({ id: Count }, CARD), admits: [{ id: 1 }] },
  'if, on a nested key that is not sent': {
    schema: object({ a: object({}) }, { if: object({ a: CARD.if }), then: false }), admits: [{ a: {} }]
  },
  'if, with no properties beside it': {
    schema: { ...CARD, anyOf: [{ type: 'object' }] },
    admits: [{ kind: 'card', last4: '4242' }, { kind: 'cash' }],
    refuses: [{ kind: 'card' }]
  },
  'if, on a flagged pattern': {
    schema: { if: Type.RegExp(/a/i), then: { maxLength: 1 }, else: { minLength: 2 } },
    admits: ['A', 'bb']
  },
  'if, on a key pattern': {
    schema: { if: { patternProperties: { '^a': Text } }, then: { maxProperties: 1 } },
    admits: [{ a: 1, b: 1 }]
  },
  dependentRequired: {
    schema: object({ a: Text, b: Text }, { dependentRequired: { a: ['b'], b: ['unsent'] } }),
    admits: [{ b: 'b' }],
    refuses: [{ a: 'a' }]
  },
  'an empty list of dependencies': {
    schema: object({ a: Text }, { dependentRequired: {} }), admits: [{}]
  },
  'both kinds of dependency on one key': {
    schema: object({ a: Text, b: Text, c: Text },
      { dependentRequired: { a: ['b'] }, dependentSchemas: { a: { required: ['c'] } } }),
    admits: [{ a: '', b: '', c: '' }, {}],
    refuses: [{ a: '', b: '' }, { a: '', c: '' }]
  },
  dependentSchemas: {
    schema: object({ a: Text, b: Text }, { dependentSchemas: { a: { required: ['b'] } } }),
    admits: [{ b: 'b' }],
    refuses: [{ a: 'a' }]
  },
  not: { schema: { not: { const: 'a' } }, admits: ['b'], refuses: ['a'] },
  'not, of a flagged pattern': { schema: { not: Type.RegExp(/a/i) }, admits: ['b'] },
  'not, of a tuple': { schema: { not: Type.Tuple([Text, Count]) }, admits: [[1, 'a']] },
  'not, of a key that is not sent': { schema: object({}, { not: CARD.if }), admits: [{}] },

  'boolean schemas': {
    schema: object({ any: true, none: false, list: { type: 'array', items: true } }),
    admits: [{ any: 1, list: [1] }],
    refuses: [{ none: 1 }]
  },
  'required keys that are never sent': {
    schema: object({ a: Type.Never(), b: Type.Undefined(), c: Type.Union([Text, Type.Undefined()]) },
      { required: ['a', 'b', 'c', 'd'] }),
    admits: [{}, { c: 'c' }],
    refuses: [{ a: 1 }]
  },
  'undefined in a list': {
    schema: Type.Array(Type.Union([Text, Type.Undefined()])), admits: [['a', null]], refuses: [[1]]
  },
  'empty lists': {
    schema: object({ a: Type1.Union([]), b: Type1.Intersect([]), c: { enum: [] } }, { required: [] }),
    admits: [{ b: 1 }],
    refuses: [{ a: 1 }, { c: 1 }]
  },
  'const null': { schema: { const: null }, admits: [null], refuses: [1] },
  'an enum with null and a repeat': {
    schema: { type: ['string', 'null'], enum: ['a', 'a', null] }, admits: ['a', null], refuses: ['b']
  },
  'a list of types beside a union': {
    schema: { type: ['string', 'number', 'null'], anyOf: [{ maxLength: 1 }, { minLength: 3 }] },
    admits: ['a', 1, null],
    refuses: ['ab', true]
  },
  'a list of one type': { schema: { type: ['null'] }, admits: [null], refuses: [1] },
  'nullable beside a literal': {
    schema: { type: 'string', const: 'a', nullable: true }, admits: ['a', null], refuses: ['b']
  },
  'nullable beside a union': {
    schema: Type.Union([Text, Count], { nullable: true }), admits: [1, null], refuses: [true]
  },
  'an intersection or null': {
    schema: Type.Union([Type.Intersect([Type.Object({ a: Text }), Type.Object({})]), Type.Null()]),
    admits: [{ a: 'a' }, null]
  },
  'one of a literal and null': {
    schema: { oneOf: [Type.Literal('a'), Type.Null()] }, admits: ['a', null]
  },
  'a literal, and null twice': {
    schema: { anyOf: [Type.Literal('a'), Type.Null(), { const: null }] }, admits: ['a', null]
  },
  "draft 4's exclusive bounds": {
    schema: { type: 'number', minimum: 0, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: false },
    admits: [1],
    refuses: [0]
  },
  'two lower bounds': { schema: { minimum: 5, exclusiveMinimum: 0 }, admits: [5], refuses: [4] },
  'oneOf, whose branches overlap once filtered': {
    schema: { oneOf: [object({ a: Text }), object({ b: Count })] }, admits: [{ a: 'a' }], refuses: [1]
  },
  'oneOf, whose branches overlap once loosened': {
    schema: { oneOf: [Type.Tuple([Text, Count]), Type.Tuple([Count, Text])] }, admits: [['a', 1]]
  },
  'oneOf of recursive objects': {
    schema: { oneOf: [cyclic({}), Type.Recursive(This => ({ oneOf: [Type.Object({ kids: This })] }))] },
    admits: [{ kids: [] }]
  },

  '#/definitions': {
    schema: object({ a: { $ref: '#/definitions/x' } }, { definitions: { x: Text } }),
    admits: [{ a: 'a' }],
    refuses: [{ a: 1 }]
  },
  "Zod's $defs": {
    schema: z.toJSONSchema(z.object({ n: ZodNode })),
    admits: [{ n: { kids: [{ kids: [] }] } }],
    refuses: [{ n: { kids: [1] } }]
  },
  'a pointer into a schema with an $id': {
    schema: object({ a: Text, b: { $ref: 'Pointed#/properties/a' } }, { $id: 'Pointed' }),
    admits: [{ b: 'b' }],
    refuses: [{ b: 1 }]
  },
  'allOf beside a reference': {
    schema: { $defs: { A: { ...Text, $id: 'A' } }, $ref: 'A', allOf: [{ maxLength: 1 }] },
    admits: ['a'],
    refuses: ['ab', 1]
  },
  'nullable beside a reference': {
    schema: Type.Recursive(This => Type.Object({ next: { ...This, nullable: true, title: 'Next' } })),
    admits: [{ next: { next: null } }],
    refuses: [{ next: 1 }]
  },
  'recursion inside a recursive tuple': {
    schema: Type.Recursive(This => Type.Tuple([chain('a'), Type.Array(This)])),
    admits: [[{ a: 'a', next: { a: 'a' } }, [[{ a: 'a' }, []]]]],
    refuses: [[{ a: 1 }, []]]
  },
  'two modules with one name': {
    schema: Type1.Object({ a: cyclic({ id: Text }), b: cyclic({ id: Count }) }),
    admits: [{ a: tree('a'), b: tree(1) }],
    refuses: [{ a: tree(1), b: tree(1) }]
  }
}
