import { Type } from '@sinclair/typebox'
import t from 'tap'
import Type1 from 'typebox'
import { z } from 'zod'
import { defineFail, endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { failed, ok, ROW } from '../helpers.js'
import { CASES } from '../schema/cases.js'
import { admits, dataAt, DIALECTS, documentOf, ref, schemasOf } from './documents.js'

const Text = Type.String()
const User = entity('User').expose('name', Text)
const handler = () => ROW
const namesOf = document => Object.keys(schemasOf(document)).filter(name => !/^JSend/.test(name)).sort()
const presenting = (...entities) => app =>
  entities.forEach((present, index) => app.get(`/${index}`, endpoint({ present }), handler))

/** A field's schema in the document: in a named entity, and in an unnamed one. */
async function fieldIn (t, dialect, schema) {
  const document = await documentOf(t, dialect,
    presenting(entity('Owner').expose('v', schema), entity().expose('v', schema)))
  return [schemasOf(document).Owner.properties.v, dataAt(document, '/1').properties.v]
}

for (const [name, { schema, admits: values }] of Object.entries(CASES)) {
  t.test(`a valid document admits ${name}`, async t => {
    for (const dialect of Object.keys(DIALECTS)) {
      const document = await documentOf(t, dialect,
        presenting(entity('Owner').expose('v', schema), entity().expose('v', schema)))
      for (const url of ['/0', '/1']) {
        t.strictSame(values.filter(v => !admits(document, url, 200, ok({ v }))), [], `${dialect} ${url}`)
      }
    }
  })
}

t.test('key patterns become one schema for all further keys', async t => {
  const record = patternProperties => ({ type: 'object', patternProperties })
  const number = { type: 'number' }
  for (const [patterns, additionalProperties] of [
    [{ '^n': number }, number],
    [{ '^n': number, '^s': { type: 'string' } }, { anyOf: [number, { type: 'string' }] }],
    [{ '^n': number, '^any': true }, {}],
    [{ '^none': false }, false]
  ]) {
    const expected = { type: 'object', additionalProperties }
    t.strictSame(await fieldIn(t, '3.0', record(patterns)), [expected, expected])
  }
})

t.test('3.1 keeps the rules that it can say', async t => {
  const schema = {
    allOf: [{ properties: { a: {}, b: {} } }],
    unevaluatedProperties: false,
    dependentRequired: { a: ['b'] },
    if: { required: ['a'] },
    then: { required: ['b'] }
  }
  const { if: test, then, dependentRequired, ...closed } = schema
  t.strictSame(await fieldIn(t, '3.1', closed), [closed, closed])
  const { unevaluatedProperties, ...conditional } = schema
  t.strictSame(await fieldIn(t, '3.1', conditional), [conditional, conditional])
})

t.test('3.0 drops the keywords that it lacks, and gives an array its items', async t => {
  const schema = { type: 'array', '~kind': 'Array', errorMessage: 'No.', 'x-own': 1, required: [] }
  const expected = { type: 'array', items: {}, 'x-own': 1 }
  t.strictSame(await fieldIn(t, '3.0', schema), [expected, expected])
})

t.test("an unnamed entity's contentEncoding is left to @fastify/swagger", async t => {
  const [, inline] = await fieldIn(t, '3.0', { type: 'string', contentEncoding: 'base64' })
  t.strictSame(inline, { type: 'string', format: 'byte' })
})

t.test("an unnamed entity's Dates, bigints and shared schemas are shown as they are sent", async t => {
  const present = entity().expose({
    at: Type.Date(), count: Type.BigInt({ $id: 'Count', minimum: 0n }), shared: Type.Ref('Shared')
  })
  const document = await documentOf(t, '3.0', app => {
    presenting(present)(app.addSchema({ $id: 'Shared', type: 'string' }))
  })
  const data = { at: '2020-01-01T00:00:00.000Z', count: 1, shared: 'a' }
  t.ok(admits(document, '/0', 200, ok(data)))
  t.notOk(admits(document, '/0', 200, ok({ ...data, shared: 1 })))
})

t.test("nullable beside an entity's schema admits null", async t => {
  for (const dialect of Object.keys(DIALECTS)) {
    for (const beside of [{ nullable: true }, { type: ['object', 'null'] }]) {
      const schema = Type.Object({ owner: { ...User.schema, ...beside } })
      const document = await documentOf(t, dialect, app => {
        presenting(entity('Owned').expose('owner', schema.properties.owner))(app)
        app.get('/1', { schema: { response: { 200: schema } } }, handler)
      })
      for (const url of ['/0', '/1']) {
        t.strictSame([null, { name: 'a' }, {}].map(owner => admits(document, url, 200, ok({ owner }))),
          [true, true, false])
      }
    }
  }
})

t.test("a description beside an entity's schema is kept, unless it is the response's", async t => {
  const described = { ...User.schema, description: 'Who.' }
  const expected = { description: 'Who.', allOf: [ref('User')] }
  t.strictSame(await fieldIn(t, '3.0', described), [expected, expected])
  const document = await documentOf(t, '3.0',
    app => app.get('/', { schema: { response: { 200: described } } }, handler))
  t.strictSame(dataAt(document, '/'), ref('User'))
})

t.test('a description beside a reference is kept', async t => {
  const schema = { $defs: { A: { ...Text, $id: 'A' } }, $ref: 'A', description: 'A name.' }
  const [field] = await fieldIn(t, '3.0', schema)
  t.strictSame(field, { description: 'A name.', allOf: [ref('Owner.1')] })
})

t.test("a copy of an entity's schema that requires less is not its component", async t => {
  const [field] = await fieldIn(t, '3.0', { ...User.schema, required: [] })
  t.strictSame(field, { type: 'object', properties: { name: { type: 'string' } } })
})

t.test("oneOf stays between entities' schemas that their keys tell apart", async t => {
  const Bot = entity('Bot').expose('maker', Text)
  const [field] = await fieldIn(t, '3.0', { oneOf: [User.schema, Bot.schema] })
  t.strictSame(field, { oneOf: [ref('User'), ref('Bot')] })
})

t.test('parts are numbered as they are written, and copies of one share a component', async t => {
  const Tree = Type.Recursive(This => Type.Array(This))
  const module = Type.Module({ A: Text, B: Type.Object({ a: Type.Ref('A') }) })
  const document = await documentOf(t, '3.1',
    presenting(entity('Owner').expose({ b: module.Import('B'), tree: Tree, again: Tree })))
  t.strictSame(namesOf(document), ['Owner', 'Owner.1', 'Owner.2', 'Owner.3'])
  t.strictSame(schemasOf(document).Owner.properties,
    { b: ref('Owner.2'), tree: ref('Owner.3'), again: ref('Owner.3') })
})

t.test("an unnamed entity's parts are numbered by @fastify/swagger, as they are written", async t => {
  const module = Type.Module({ A: Text, Unused: Text, B: Type.Array(Type.Ref('A')) })
  const Tree = entity().expose({ b: module.Import('B'), parent: () => Tree })
  const document = await documentOf(t, '3.1', presenting(Tree))
  t.strictSame(namesOf(document), ['def-0', 'def-1', 'def-2', 'def-3'])
  t.strictSame(dataAt(document, '/0'), ref('def-0'))
  t.strictSame(schemasOf(document)['def-0'].properties, { b: ref('def-3'), parent: ref('def-0') })
})

t.test("two routes' unnamed entities may each have their own schema under one $id", async t => {
  const holding = id => entity().expose('v', Type1.Cyclic({
    Alias: Type1.Ref('Node'), Node: Type1.Object({ id, next: Type1.Optional(Type1.Ref('Alias')) })
  }, 'Alias'))
  const document = await documentOf(t, '3.0', presenting(holding(Text), holding(Type.Number())))
  const body = ok({ v: { id: 1, next: { id: 2 } } })
  t.strictSame(['/0', '/1'].map(url => admits(document, url, 200, body)), [false, true])
})

t.test("a failure's data that refers to itself has its code only at the top", async t => {
  const Cause = z.object({
    at: z.tuple([z.string()], z.number()), get causes () { return z.array(Cause) }
  })
  const plain = { type: 'object', properties: { causes: { type: 'array', items: { $ref: '#' } } } }
  const data = { code: 'BROKEN', at: ['a', 1], causes: [{ at: ['b'], causes: [] }] }
  for (const dialect of Object.keys(DIALECTS)) {
    const document = await documentOf(t, dialect, app => [Cause, plain].forEach((schema, index) => {
      const fails = [defineFail('BROKEN', { statusCode: 409, data: schema })]
      app.get(`/${index}`, endpoint({ fails }), handler)
    }))
    t.strictSame(namesOf(document), ['BrokenFail', 'BrokenFail.1', 'BrokenFail2', 'BrokenFail2.1'])
    for (const url of ['/0', '/1']) {
      t.ok(admits(document, url, 409, failed(data)))
      t.notOk(admits(document, url, 409, failed({ ...data, causes: [1] })))
    }
  }
})
