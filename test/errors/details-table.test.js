// Each rule under each validator. What Ajv itself says of the same value is the judge.
import { FormatRegistry, Type } from '@sinclair/typebox'
import Ajv from 'ajv'
import addFormats from 'ajv-formats'
import { type } from 'arktype'
import { validatorCompiler as zodOpenApi } from 'fastify-zod-openapi'
import Joi from 'joi'
import t from 'tap'
import Type1 from 'typebox'
import * as v from 'valibot'
import * as y from 'yup'
import { z } from 'zod'
import { buildApp } from '../helpers.js'
import { ajv, joi, typebox, typebox1, valibot, zod } from './faults.js'
import { catching } from './heap/validators.js'

const SECRET = 'sEcReT'
const NUMBER = 7654321
const judge = addFormats(new Ajv({ allErrors: true, strict: false }))
for (const format of ['email', 'uuid', 'uri', 'date-time']) {
  FormatRegistry.Set(format, judge.compile({ format }))
}

const [vs, vn, vl] = [v.string(), v.number(), v.array(v.number())]
  .map(base => (...checks) => v.pipe(base, ...checks))
const [zs, zn, zl] = [z.string(), z.number(), z.array(z.number())]
const [ys, yn, yl] = [y.string(), y.number(), y.array()]
const [js, jn, jl] = [Joi.string(), Joi.number(), Joi.array()]
const text = more => T => T.String(more)
const number = more => T => T.Number(more)
const list = more => T => T.Array(T.Number(), more)
const map = more => T => T.Object({}, more)
const tagged = (object, literal) => ['x', 'y'].map(tag => object({ k: literal(tag) }))
const TAGGED = [
  T => T.Union(tagged(T.Object, T.Literal)), z.union(tagged(z.object, z.literal)),
  v.union(tagged(v.object, v.literal)), type({ k: "'x'" }).or({ k: "'y'" }),
  Joi.alternatives(...tagged(keys => Joi.object(keys), tag => Joi.valid(tag).required())),
  y.object({ k: ys.required().oneOf(['x', 'y']) })
]
const VARIANTS = [
  null, z.discriminatedUnion('k', tagged(z.object, z.literal)),
  v.variant('k', tagged(v.object, v.literal))
]
// Ajv lists every branch of a union, so there it judges a schema that says the same without one.
const BY_TAG = { type: 'object', required: ['k'], properties: { k: { enum: ['x', 'y'] } } }

// The value, and the schema in TypeBox, Zod, Valibot, ArkType, Joi and Yup, where they have the rule.
const RULES = {
  required: [undefined, [text(), zs, vs(), 'string', js.required(), ys.required()]],
  'a string': [[NUMBER, 1], [text(), zs, vs(), 'string', js, ys]],
  'a string, for null': [null, [text(), zs, vs(), 'string', js, ys.required()]],
  'a number': [SECRET, [number(), zn, vn(), 'number', jn, yn]],
  'an integer, for a fraction': [NUMBER + 0.5,
    [T => T.Integer(), z.int(), vn(v.integer()), 'number.integer', jn.integer(), yn.integer()]],
  'an integer, for a string': [SECRET,
    [T => T.Integer(), z.int(), vn(v.integer()), 'number.integer', jn.integer(), yn.integer()]],
  'a boolean': [SECRET,
    [T => T.Boolean(), z.boolean(), v.boolean(), 'boolean', Joi.boolean(), y.boolean()]],
  null: [SECRET, [T => T.Null(), z.null(), v.null(), 'null', Joi.valid(null)]],
  'an array': [SECRET, [list(), zl, vl(), 'number[]', jl, yl]],
  'a tuple': [SECRET, [T => T.Tuple([T.Number()]), z.tuple([zn]), v.tuple([vn()]), type(['number']),
    jl.ordered(jn), y.tuple([yn])]],
  'an object': [SECRET, [map(), z.object({}), v.object({}), 'object', Joi.object(), y.object()]],
  minLength: [SECRET,
    [text({ minLength: 9 }), zs.min(9), vs(v.minLength(9)), 'string >= 9', js.min(9), ys.min(9)]],
  maxLength: [SECRET,
    [text({ maxLength: 2 }), zs.max(2), vs(v.maxLength(2)), 'string <= 2', js.max(2), ys.max(2)]],
  'an empty string': ['',
    [text({ minLength: 1 }), zs.nonempty(), vs(v.nonEmpty()), 'string > 0', js, ys.required()]],
  'short of a length': [SECRET, [text({ minLength: 9, maxLength: 9 }), zs.length(9), vs(v.length(9)),
    'string == 9', js.length(9), ys.length(9)]],
  'past a length': [[1, 2], [list({ minItems: 1, maxItems: 1 }), zl.length(1), vl(v.length(1)),
    'number[] == 1', jl.length(1), yl.length(1)]],
  'short of a tuple': [[], [T => T.Tuple([T.Number()]), null, null, type(['number']), null,
    y.tuple([yn])]],
  minItems: [[NUMBER],
    [list({ minItems: 2 }), zl.min(2), vl(v.minLength(2)), 'number[] >= 2', jl.min(2), yl.min(2)]],
  maxItems: [[NUMBER, 1],
    [list({ maxItems: 1 }), zl.max(1), vl(v.maxLength(1)), 'number[] <= 1', jl.max(1), yl.max(1)]],
  uniqueItems: [[NUMBER, NUMBER], [list({ uniqueItems: true })]],
  contains: [[NUMBER], [list({ contains: Type.Literal(1) })]],
  minProperties: [{}, [map({ minProperties: 1 }), null, v.pipe(v.looseObject({}), v.minEntries(1)),
    null, Joi.object().length(1)]],
  maxProperties: [{ b: SECRET, c: 1 }, [map({ maxProperties: 1 }), null,
    v.pipe(v.looseObject({}), v.maxEntries(1)), null, Joi.object().max(1)]],
  minimum: [-NUMBER,
    [number({ minimum: 1 }), zn.min(1), vn(v.minValue(1)), 'number >= 1', jn.min(1), yn.min(1)]],
  maximum: [NUMBER,
    [number({ maximum: 1 }), zn.max(1), vn(v.maxValue(1)), 'number <= 1', jn.max(1), yn.max(1)]],
  exclusiveMinimum: [-NUMBER, [number({ exclusiveMinimum: 0 }), zn.gt(0), vn(v.gtValue(0)),
    'number > 0', jn.greater(0), yn.positive()]],
  exclusiveMaximum: [NUMBER, [number({ exclusiveMaximum: 0 }), zn.lt(0), vn(v.ltValue(0)),
    'number < 0', jn.less(0), yn.lessThan(0)]],
  multipleOf: [NUMBER,
    [number({ multipleOf: 2 }), zn.multipleOf(2), vn(v.multipleOf(2)), 'number % 2', jn.multiple(2)]],
  pattern: [SECRET,
    [text({ pattern: '^a' }), zs.regex(/^a/), vs(v.regex(/^a/)), /^a/, js.pattern(/^a/),
      ys.matches(/^a/)]],
  email: [SECRET,
    [text({ format: 'email' }), z.email(), vs(v.email()), 'string.email', js.email(), ys.email()]],
  uuid: [SECRET, [text({ format: 'uuid' }), z.uuid(), vs(v.uuid()), 'string.uuid', js.guid(),
    ys.uuid()]],
  uri: [SECRET, [text({ format: 'uri' }), z.url(), vs(v.url()), 'string.url', js.uri(), ys.url()]],
  'date-time': [SECRET, [text({ format: 'date-time' }), z.iso.datetime(), vs(v.isoTimestamp()),
    'string.date.iso', js.isoDate(), ys.datetime({ allowOffset: true })]],
  const: [SECRET,
    [T => T.Literal('x'), z.literal('x'), v.literal('x'), "'x'", Joi.valid('x'), ys.oneOf(['x'])]],
  'a constant number': [NUMBER,
    [T => T.Literal(1), z.literal(1), vn(v.value(1)), '1', Joi.valid(1), yn.oneOf([1])]],
  enum: [NUMBER, [null, z.literal([1, 2]), v.picklist([1, 2]), '1 | 2', Joi.valid(1, 2),
    yn.oneOf([1, 2])],
  { enum: [1, 2] }],
  'a list of values': [NUMBER, [null, null, vn(v.values([1, 2]))], { enum: [1, 2] }],
  not: [SECRET, [T => T.Never(), z.never(), v.never(), null, Joi.forbidden(), ys.notOneOf([SECRET])]],
  'two faults': [SECRET, [text({ minLength: 9, pattern: '^a' }), zs.min(9).regex(/^a/),
    vs(v.minLength(9), v.regex(/^a/)), '/^a/ & string >= 9', js.min(9).pattern(/^a/),
    ys.min(9).matches(/^a/)]],
  additionalProperties: [{ b: SECRET }, [map({ additionalProperties: false }), z.strictObject({}),
    v.strictObject({}), type({ '+': 'reject' }), Joi.object({}), y.object().noUnknown()]],
  'a deep field': [[{ 'b.c': -NUMBER }], [
    T => T.Array(T.Object({ 'b.c': T.Number({ minimum: 1 }) })), z.array(z.object({ 'b.c': zn.min(1) })),
    v.array(v.object({ 'b.c': vn(v.minValue(1)) })), type({ 'b.c': 'number >= 1' }).array(),
    jl.items(Joi.object({ 'b.c': jn.min(1) })), y.array(y.object({ 'b.c': yn.min(1) }))]],
  'a union of literals': [SECRET, [T => T.Union([T.Literal('x'), T.Literal('y')]),
    z.union([z.literal('x'), z.literal('y')]), v.union([v.literal('x'), v.literal('y')]), "'x' | 'y'",
    Joi.alternatives(Joi.valid('x'), Joi.valid('y'))], { enum: ['x', 'y'] }],
  'a union of types': [{ b: SECRET }, [T => T.Union([T.String(), T.Null(), T.Integer()]),
    z.union([zs, z.null(), z.int()]), v.union([vs(), v.null(), vn(v.integer())]),
    'string | null | number.integer', Joi.alternatives(js, Joi.valid(null), jn.integer())],
  { type: ['integer', 'null', 'string'] }],
  'a branch of a union': [SECRET, [T => T.Union([T.Null(), T.String({ minLength: 9 })]),
    z.union([z.null(), zs.min(9)]), v.union([v.null(), vs(v.minLength(9))]), 'null | string >= 9',
    Joi.alternatives(Joi.valid(null), js.min(9)), ys.min(9).nullable()], { minLength: 9 }],
  'a missing union': [undefined, [T => T.Union([T.Null(), T.String()]), z.union([z.null(), zs]),
    v.union([v.null(), vs()]), 'null | string', Joi.alternatives(jn, js).required()]],
  'an unknown tag': [{ k: SECRET }, TAGGED, BY_TAG],
  'a missing tag': [{}, TAGGED, BY_TAG],
  'an unknown discriminator': [{ k: SECRET }, VARIANTS, BY_TAG],
  'a missing discriminator': [{}, VARIANTS, BY_TAG]
}

const byTypeBox = T => build => T.Object({ a: build(T) })
const byZod = a => z.object({ a })
const strictly = (schema, value) => schema.validateSync(value, { strict: true, abortEarly: false })
// The column of the table, how to make a body of it, and the app's setup.
const VALIDATORS = {
  Ajv: [0, byTypeBox(Type), ajv({ coerceTypes: false, removeAdditional: false, strictTuples: false })],
  'TypeBox 0.34': [0, byTypeBox(Type), typebox],
  'TypeBox 1': [0, byTypeBox(Type1), typebox1],
  'fastify-type-provider-zod': [1, byZod, zod],
  'fastify-zod-openapi': [1, byZod, { compiler: zodOpenApi }],
  "Zod's own error": [1, byZod, { compiler: catching((schema, value) => schema.parse(value)) }],
  Valibot: [2, a => v.object({ a }), valibot()],
  ArkType: [3, a => type({ a }), { compiler: catching((schema, value) => schema.assert(value)) }],
  Joi: [4, a => Joi.object({ a }), joi()],
  Yup: [5, a => y.object({ a }), { compiler: catching(strictly) }]
}

const rulesOf = details => details.map(({ code, params }) => ({ code, params }))
  .sort((one, other) => one.code.localeCompare(other.code))

function verdictOf (a, body) {
  judge.validate({ type: 'object', required: ['a'], properties: { a } }, body)
  const fields = {}
  for (const { keyword, instancePath, schemaPath, params: all } of judge.errors) {
    if (schemaPath.includes('/contains/')) continue
    // These are a key of the request and places in it, and a limit that not all validators give.
    const { additionalProperty, i, j, minContains, ...params } = all
    const field = [...instancePath.split('/').slice(1), all.missingProperty ?? additionalProperty ?? []]
    ;(fields[field.flat().join('.')] ??= []).push({ code: keyword, params })
  }
  return fields
}

const sorted = data => Object.entries(data).map(([field, details]) => [field, rulesOf(details)])

for (const [name, [column, bodyOf, { compiler, server }]] of Object.entries(VALIDATORS)) {
  t.test(name, async t => {
    const app = await buildApp(t, { validationDetails: true }, server)
    const rows = Object.entries(RULES).filter(([, [, schemas]]) => schemas[column])
    for (const [index, [, [, schemas]]] of rows.entries()) {
      const schema = { body: bodyOf(schemas[column]) }
      app.post(`/${index}`, { schema, validatorCompiler: compiler }, () => 'accepted')
    }
    for (const [index, [rule, [a, [build], judged = build(Type)]]] of rows.entries()) {
      const response = await app.inject().post(`/${index}`).body({ a })
      t.strictSame(sorted(response.json().data), sorted(verdictOf(judged, { a })), rule)
      // Yup's `notOneOf` lists the value as one of the schema's own.
      if (rule !== 'not') t.notMatch(response.body, new RegExp(`${SECRET}|${NUMBER}`), rule)
    }
  })
}
