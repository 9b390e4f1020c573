import { Type } from '@sinclair/typebox'
import Ajv from 'ajv'
import OldestAjv from 'ajv-oldest'
import t from 'tap'
import Type1 from 'typebox'
import { bundle, fromStandardSchema, portable } from '../../dist/esm/test/internals.js'
import { CASES } from './cases.js'

function validatorOf (Validator, schema) {
  const referenceTo = count => `#/definitions/${count}`
  const { root, targets } = bundle(fromStandardSchema(schema) ?? schema, { referenceTo })
  const definitions = Object.fromEntries([...targets.values()].map((target, at) => [at + 1, target]))
  const ajv = new Validator({ strict: false, logger: false })
  return ajv.compile(portable({ allOf: [root], definitions }))
}

for (const [name, { schema, admits, refuses = [] }] of Object.entries(CASES)) {
  t.test(name, async t => {
    for (const Validator of [Ajv, OldestAjv]) {
      const fits = validatorOf(Validator, schema)
      t.strictSame(admits.filter(value => !fits(value)), [], 'refused')
      t.strictSame(refuses.filter(value => fits(value)), [], 'admitted')
    }
  })
}

t.test('a schema that is plain already stays as it is', async t => {
  const closed = { type: 'object', properties: { a: { type: 'string' } }, additionalProperties: false }
  for (const schema of [
    { type: 'array', items: [closed], additionalItems: false, contains: closed },
    { anyOf: [closed, { ...closed, properties: { b: true } }], not: { required: ['secret'] } }
  ]) t.strictSame(portable(schema), schema)
})

t.test("TypeBox's types of JavaScript values become what JSON makes of them", async t => {
  const schemas = [Type.Date(), Type.BigInt({ minimum: 1n }), Type.Promise(Type.String()), Type.Void()]
  t.same(JSON.parse(JSON.stringify(schemas.map(schema => portable(schema)))),
    [{ type: 'string', format: 'date-time' }, { type: 'integer' }, {}, { type: 'null' }])
})

t.test('marks and directives of other tools are dropped', async t => {
  const schema = { '~kind': 'String', id: 'a', $async: true, examples: 'a', required: true, title: 'A' }
  t.strictSame(portable(schema), { title: 'A' })
})

t.test('oneOf stays where types, tags or required keys tell its branches apart', async t => {
  const tagged = tag => Type.Object({ tag })
  for (const oneOf of [
    [Type.String(), Type.Integer(), Type.Null()],
    [tagged(Type.Literal(1)), tagged(Type.Union([Type.Literal(2), Type.Literal(3)]))],
    [tagged(tagged(Type1.Enum(['a']))), tagged(tagged(Type.Literal('b')))],
    [Type.Object({ a: Type.String() }), Type.Object({ b: Type.String() })],
    [{ required: ['a'] }, { required: ['b'] }]
  ]) t.equal(portable({ oneOf }).oneOf.length, oneOf.length)
})

t.test('the search for what tells branches apart ends in a recursive schema', async t => {
  const link = { type: 'object', required: ['next'], properties: { next: { $ref: '#/oneOf/0' } } }
  t.strictSame(portable({ oneOf: [link, link] }), { anyOf: [link, link] })
})

t.test('a closed object leaves any key to a reference that it cannot see', async t => {
  const { allOf } = portable({ allOf: [{ additionalProperties: false }, { $ref: 'Other' }] })
  t.strictSame(allOf, [{}, { $ref: 'Other' }])
})

t.test('a target is not written out where nothing in it changes', async t => {
  const inner = { properties: { inner: { additionalProperties: false } } }
  const schema = { allOf: [{ $ref: 'A' }, { properties: { b: {} } }] }
  for (const target of [inner, { items: { $ref: 'Unseen' } }]) {
    t.strictSame(portable(schema, { targets: new Map([['A', target]]) }), schema)
  }
})
