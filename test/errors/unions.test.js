import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import ajvErrors from 'ajv-errors'
import { validatorCompiler as zodCompiler } from 'fastify-type-provider-zod'
import Joi from 'joi'
import t from 'tap'
import { TypeBoxValidatorCompiler as TypeBox1Compiler } from 'type-provider-typebox-1'
import Type1 from 'typebox'
import * as v from 'valibot'
import { z } from 'zod'
import { buildApp, errorWith, objectOf, respond, throwing } from '../helpers.js'

const NOT_LISTED = 'must be equal to one of the allowed values'
const NO_MATCH = 'must match a schema in anyOf'
const tooShort = limit => `must NOT have fewer than ${limit} characters`
const { Null, String: Text, Literal, Integer, Union } = Type
const Card = Type.Object({ kind: Literal('card'), pan: Text() })
const Bank = Type.Object({ kind: Literal('bank'), iban: Text({ minLength: 5 }) })
const SHARED = [
  { ...Card, $id: 'Card' },
  { ...Bank, $id: 'Bank', properties: { ...Bank.properties, backup: { $ref: 'Pay#' } } },
  { $id: 'Pay', oneOf: [{ $ref: 'Card#' }, { $ref: 'Bank#' }] }
]

/** The `fail` data for `{ x: value }` under an object whose `x` has this schema. */
async function faultsOf (t, schema, value, { compiler, server, options, root } = {}) {
  const app = await buildApp(t, options, server)
  for (const shared of SHARED) app.addSchema(shared)
  const body = root?.(schema) ?? Type.Object({ x: schema })
  app.post('/', { schema: { body }, validatorCompiler: compiler }, () => 'accepted')
  return (await app.inject().post('/').body({ x: value })).json().data
}

const CASES = [
  [Union([Null(), Text({ minLength: 3 })]), 'a', { x: tooShort(3) }],
  [Union([Null(), Card]), { kind: 'card' }, { 'x.pan': 'is required' }],
  [Union([Null(), Card]), 'a', { x: 'must be null,object' }],
  [Union([Card, Bank]), { kind: 'bank', iban: 'x' }, { 'x.iban': tooShort(5) }],
  [Union([Card, Bank]), { kind: 'cash' }, { 'x.kind': NOT_LISTED }],
  [Union([Card, Bank]), {}, { 'x.kind': 'is required' }],
  [Union([Null(), Union([Card, Bank])]), { kind: 'bank' }, { 'x.iban': 'is required' }],
  [Union([Literal('a'), Literal('b'), Null()]), 'c', { x: NOT_LISTED }],
  [Union([Literal('a'), Literal('b')]), {}, { x: NOT_LISTED }],
  [Union([Literal('auto'), Integer(), Null()]), {}, { x: 'must be "auto",integer,null' }],
  [Union([Literal('auto'), Integer()]), 'x', { x: NOT_LISTED }],
  [Union([Literal('auto'), Integer({ minimum: 5 })]), 2, { x: 'must be >= 5' }],
  [Union([Integer(), Text({ minLength: 3 })]), 'a', { x: tooShort(3) }],
  [Union([Text({ minLength: 3 }), Type.Array(Integer())]), [1, 'a'], { 'x.1': 'must be integer' }],
  // Coercion has hidden whether 5 or '5' was sent, and the message holds for both.
  [Union([Integer({ minimum: 9 }), Text({ minLength: 3 })]), 5,
    { x: `must be >= 9, or ${tooShort(3)}` }],
  [Union([Type.Object({ a: Text() }), Type.Object({ b: Text() })]), {}, { x: NO_MATCH }],
  [Union([Card, Type.Object({ b: Text() })]), { kind: 'cash' }, { 'x.b': 'is required' }],
  [
    Union([Type.Partial(Card, { minProperties: 1 }), Type.Partial(Bank, { minProperties: 1 })]),
    {}, { x: NO_MATCH }
  ],
  [
    Union([Bank, Type.Object({ kind: Union([Literal('visa'), Literal('amex')]), pan: Text() })]),
    { kind: 'amex' }, { 'x.pan': 'is required' }
  ],
  [
    Union(['a', 'b'].map(tag => Type.Object({ 'a/~': Literal(tag) }))),
    { 'a/~': 'c' }, { 'x.a/~': NOT_LISTED }
  ],
  [
    Union([Null(), Type.Tuple([Text(), Type.Record(Text(), Union([Null(), Card]))])]),
    ['a', { k: { kind: 'card' } }], { 'x.1.k.pan': 'is required' }
  ],
  [
    Union([Card, Type.Intersect([Bank, Type.Object({ bic: Text() })])]),
    { kind: 'bank', iban: '12345' }, { 'x.bic': 'is required' }
  ],
  [
    { $ref: 'Pay#' },
    { kind: 'bank', iban: '12345', backup: { kind: 'bank', iban: 'x' } },
    { 'x.backup.iban': tooShort(5) }
  ],
  [{ anyOf: [Null(), { $ref: 'Bank#/properties/iban' }] }, 'x', { x: tooShort(5) }],
  [{ oneOf: [{ type: 'object' }, { type: 'object' }] }, {},
    { x: 'must match exactly one schema in oneOf' }],
  [
    Union([Null(),
      Type.Object({ a: false, b: Type.Optional(Type.Array(Text(), { uniqueItems: true })) })]),
    { a: 1 }, { 'x.a': 'boolean schema is false' }
  ],
  [{ anyOf: [Null(), { required: ['a'] }] }, {}, { 'x.a': 'is required' }],
  [Union([Type.Array(Card), Type.Object({})]), [{ kind: 'card' }], { 'x.0.pan': 'is required' }],
  [Union([Type.Array(Integer({ minimum: 5 })), Type.Array(Integer({ minimum: 9 }))]), [1],
    { x: NO_MATCH }],
  [{ anyOf: [Null(), { type: 'object', dependencies: { a: { required: ['b'] } } }] }, { a: 1 },
    { x: NO_MATCH }],
  [{ type: 'array', contains: { type: 'object' } }, [1], { x: 'must contain at least 1 valid item(s)' }],
  [{ type: 'object', propertyNames: { maxLength: 2 } }, { long: 1 }, { 'x.long': 'is not allowed' }]
]

for (const allErrors of [false, true]) {
  const server = { ajv: { customOptions: { allErrors, strictTuples: false, strictTypes: false } } }

  t.test(`Ajv reports the branch that was meant, with allErrors: ${allErrors}`, async t => {
    for (const [schema, value, faults] of CASES) {
      t.strictSame(await faultsOf(t, schema, value, { server }), faults, JSON.stringify([schema, value]))
    }
  })

  t.test(`at any depth, with allErrors: ${allErrors}`, async t => {
    const Node = Type.Recursive(Self => Type.Object({ next: Union([Null(), Self]) }))
    const local = {
      definitions: { node: objectOf({ next: { anyOf: [Null(), { $ref: '#/definitions/node' }] } }) }
    }
    let value = {}
    for (let depth = 0; depth < 1000; depth++) value = { next: value }
    const expected = { [`x${'.next'.repeat(1001)}`]: 'is required' }
    t.strictSame(await faultsOf(t, Node, value, { server }), expected)
    const root = x => ({ content: { 'application/json': { schema: objectOf({ x }, local) } } })
    t.strictSame(await faultsOf(t, { $ref: '#/definitions/node' }, value, { server, root }), expected)
  })
}

const ALL_ERRORS = {
  ajv: { customOptions: { allErrors: true, removeAdditional: false }, plugins: [ajvErrors] }
}

t.test('the work grows with the faults, not with their square', async t => {
  async function readsFor (count) {
    let reads = 0
    const counted = fault => new Proxy(fault, { get: (target, key) => ++reads && target[key] })
    const schemaErrorFormatter = faults => {
      faults.forEach((fault, index) => { faults[index] = counted(fault) })
      return new Error()
    }
    // Every fault belongs to the branch that was not meant, so none ends the search early.
    const listing = (kind, more) => Type.Object({ kind: Literal(kind), ...more })
    const schema = Union([listing('a', { list: Type.Array(Union([Null(), Card])) }),
      listing('b', { n: Integer() })])
    const server = { ...ALL_ERRORS, schemaErrorFormatter }
    const faults = await faultsOf(t, schema, { kind: 'b', list: Array(count).fill({}) }, { server })
    t.strictSame(faults, { 'x.n': 'is required' })
    return reads
  }
  t.ok(await readsFor(2000) <= 10 * await readsFor(200))
})

t.test('closed branches, and faults beside a union', async t => {
  const closed = schema => ({ ...schema, additionalProperties: false })
  const schema = { ...objectOf({ n: Integer() }), anyOf: [closed(Card), closed(Bank)] }
  t.strictSame(await faultsOf(t, schema, { kind: 'bank', iban: '12345', pan: '1' },
    { server: ALL_ERRORS }),
  { 'x.pan': 'is not allowed', 'x.n': 'is required' })
})

t.test("ajv-errors' messages stand under their fields", async t => {
  const person = errorMessage => objectOf({ name: Text(), age: Integer() }, { errorMessage })
  const required = { name: 'Name, please', age: 'Age, please' }
  for (const [schema, value, faults] of [
    [person({ required }), {}, { 'x.name': 'Name, please', 'x.age': 'Age, please' }],
    [person({ required: 'Needed' }), {}, { 'x.name': 'Needed', 'x.age': 'Needed' }],
    [person('No person'), { age: 'x' }, { x: 'No person' }],
    [
      Union([{ ...Card, errorMessage: 'No card' }, { ...Bank, errorMessage: { required: 'Needed' } }]),
      { kind: 'bank' }, { 'x.iban': 'Needed' }
    ]
  ]) t.strictSame(await faultsOf(t, schema, value, { server: ALL_ERRORS }), faults)
})

t.test('a union of literals reaches validationMessage as an enum', async t => {
  const options = { validationMessage: ({ keyword, params }) => `${keyword} ${params.allowedValues}` }
  t.strictSame(await faultsOf(t, Union([Literal('a'), Literal('b')]), 'c', { options }),
    { x: 'enum a,b' })
})

t.test('TypeBox 1 stops after a few faults, before the branch that was meant', async t => {
  const kinds = Array.from({ length: 12 }, (_, kind) =>
    Type1.Object({ kind: Type1.Literal(kind), [`field${kind}`]: Type1.String() }))
  const setup = { compiler: TypeBox1Compiler, root: x => Type1.Object({ x }) }
  t.strictSame(await faultsOf(t, Type1.Union(kinds), { kind: 11 }, setup),
    { 'x.field11': 'is required' })
})

t.test('TypeBox converts a query for the branch that was meant', async t => {
  for (const [T, validatorCompiler] of [[Type, TypeBoxValidatorCompiler], [Type1, TypeBox1Compiler]]) {
    const querystring = T.Object({ n: T.Union([T.Literal('all'), T.Integer({ minimum: 5 })]) })
    const route = { schema: { querystring }, validatorCompiler }
    const response = await respond(t, () => 1, { route, request: { url: '/?n=2' } })
    t.match(response.json().data.n, /(greater.*|>=) 5/)
  }
})

t.test('TypeBox 0.34 has only the value to tell the type by', async t => {
  const schema = Union([Integer({ minimum: 5 }), Type.Number({ minimum: 9 }), Type.Array(Card)])
  const setup = { compiler: TypeBoxValidatorCompiler }
  t.strictSame(await faultsOf(t, schema, null, setup), { x: 'must be integer,number,array' })
  t.strictSame(await faultsOf(t, schema, [{ kind: 'card' }], setup), { 'x.0.pan': 'is required' })
  t.strictSame(await faultsOf(t, schema, 1, setup), { x: 'Expected union value' })
})

t.test('a tag with several values, and a union inside a union', async t => {
  const [a, c] = [Joi.valid('a', 'b').required(), Joi.valid('c').required()]
  for (const [schema, setup] of [
    [
      z.union([z.union([
        z.object({ k: z.enum(['a', 'b']), p: z.string() }),
        z.object({ k: z.literal('c'), q: z.string() })
      ]), z.null()]),
      { compiler: zodCompiler, root: x => z.object({ x }) }
    ],
    [
      v.union([v.union([
        v.object({ k: v.picklist(['a', 'b']), p: v.string() }),
        v.object({ k: v.literal('c'), q: v.string() })
      ]), v.null()]),
      { compiler: ({ schema }) => value => v.parseAsync(schema, value), root: x => v.object({ x }) }
    ],
    [
      Joi.alternatives(Joi.alternatives(
        Joi.object({ k: a, p: Joi.required() }), Joi.object({ k: c, q: Joi.required() })
      ), Joi.valid(null)),
      { compiler: ({ schema }) => value => schema.validate(value), root: x => Joi.object({ x }) }
    ]
  ]) {
    t.strictSame(await faultsOf(t, schema, { k: 'z' }, setup), { 'x.k': NOT_LISTED })
    t.strictSame(Object.keys(await faultsOf(t, schema, { k: 'a' }, setup)), ['x.p'])
  }
})

t.test('Valibot and Joi, inside other containers', async t => {
  const valibot = {
    compiler: ({ schema }) => value => v.parseAsync(schema, value), root: x => v.object({ x })
  }
  const either = v.union([v.null(), v.object({ a: v.string() })])
  t.strictSame(Object.keys(await faultsOf(t, v.tuple([v.record(v.string(), either)]), [{ k: {} }],
    valibot)),
  ['x.0.k.a'])

  const joi = { compiler: ({ schema }) => value => schema.validate(value), root: x => Joi.object({ x }) }
  const having = (kind, ...sizes) => Joi.object({ kind: Joi.valid(kind), size: Joi.valid(...sizes) })
  const sized = Joi.alternatives(having('a', 1, 2), having('b', 3, 4))
  t.strictSame(Object.keys(await faultsOf(t, sized, { kind: 'b', size: 1 }, joi)), ['x.size'])
  t.strictSame(Object.keys(await faultsOf(t, Joi.array().ordered(sized), [{ kind: 'c' }], joi)), ['x.0'])
})

t.test("where the branch cannot be told, the union's own message stands", async t => {
  const Node = Type.Recursive(Self => Type.Object({ next: Union([Null(), Self]) }))
  t.strictSame(await faultsOf(t, Node, { next: {} }, { compiler: TypeBoxValidatorCompiler }),
    { 'x.next': 'Expected union value' })

  const atRoot = { compiler: TypeBoxValidatorCompiler, root: () => Union([Null(), Node]) }
  t.strictSame(await faultsOf(t, Node, 1, atRoot), { body: 'Expected union value' })

  let compiled = 0
  const once = input => compiled++ ? throwing(new Error())() : TypeBoxValidatorCompiler(input)
  t.strictSame(await faultsOf(t, Union([Null(), Card]), {}, { compiler: once }),
    { x: 'Expected union value' })

  const validation = [
    { keyword: 'type', instancePath: '/a', message: 'must be null' },
    { keyword: 'anyOf', instancePath: '/a', message: NO_MATCH }
  ]
  t.strictSame((await respond(t, throwing(errorWith('x', { statusCode: 400, validation })))).json().data,
    { a: NO_MATCH })

  const zod = { compiler: zodCompiler, root: x => z.object({ x }) }
  t.strictSame(await faultsOf(t, z.union([z.literal(1), z.literal(2)], 'Own words'), 3, zod),
    { x: 'Own words' })
  t.strictSame(await faultsOf(t, z.union([z.literal(1), z.enum(['a', 'b'])]), 3, zod),
    { x: 'Invalid option: expected one of 1|"a"|"b"' })

  const valibot = {
    compiler: ({ schema }) => value => v.parseAsync(schema, value),
    root: x => v.objectAsync({ x })
  }
  const either = [v.null(), v.object({ a: v.string() })]
  for (const schema of [v.lazy(() => v.union(either)), v.unionAsync(either)]) {
    t.strictSame(Object.keys(await faultsOf(t, schema, {}, valibot)), ['x'])
  }

  const joi = { compiler: ({ schema }) => value => schema.validate(value), root: x => Joi.object({ x }) }
  const referring = Joi.object({ a: Joi.valid(Joi.ref('...y')).required() })
  t.strictSame(await faultsOf(t, Joi.alternatives(referring, Joi.object({ b: Joi.required() })),
    { a: 1 }, joi),
  { x: '"x" does not match any of the allowed types' })
})
