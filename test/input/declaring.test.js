// The mistakes that stop start-up, and the option `names`.
import { Type } from '@sinclair/typebox'
import t from 'tap'
import Type1 from 'typebox'
import * as v from 'valibot'
import { z } from 'zod'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { buildApp } from '../helpers.js'
import { inputOf, Int, NewPost, NewTag, Post, Tag, Text } from './fixtures.js'

t.test('a mistake in a declaration names the field', async t => {
  const Draft = Post.input('Draft')
  const accepting = schema => () => Draft.accept('a', { schema })
  const using = schema => () => accepting(schema)().parse({})
  const Merging = entity().expose('all', entity().expose('role', Text, { if: 'a' }), { merge: true })
  const load = { by: 'id', match: 'id', rows: () => [] }
  for (const [declare, message] of [
    [() => Draft.accept('titel'),
      /^Draft.accept\('titel'\): .* not expose this key, so it needs a `schema`$/],
    [() => Draft.accept('published_at'), /That is the output name of the key 'publishedAt'/],
    [() => Draft.accept('tags'), /'tags'.*the field is an entity/],
    [() => inputOf(Text, {}, { value: String }),
      /'v'.*has `value`, so it needs `parseWith` or `schema`/],
    [() => inputOf(Text, {}, { formatWith: String }), /'v'.*has `formatWith`/],
    [() => inputOf(Text, {}, { load }), /'v'.*has `load`/],
    [() => Draft.accept({ title: Text }), /expected a key of the model, or a list/],
    [() => Draft.accept('__proto__', { schema: Text }), /expected a key/],
    [() => Draft.accept('title', { optinal: true }), /'title'.*unknown option 'optinal'/],
    [() => Draft.accept('title', { if: undefined }), /'title'.*option 'if' must be/],
    [() => Draft.accept('title', { default: () => '' }), /must be a value, and no function/],
    [accepting(undefined), /'a'.*option 'schema' must be a schema or an input/],
    [accepting('string'), /'a'.*expected a schema or an input/],
    [accepting(() => NewTag), /'a'.*expected a schema or an input/],
    [accepting(Tag), /'a'.*an entity is no schema/],
    [accepting(Type.Array(NewTag)), /'a'.*an input inside a schema checks nothing/],
    [accepting({ $ref: 'Shared' }), /'a'.*the reference 'Shared' cannot be followed/],
    [accepting(v.string()), /'a'.*gives no JSON Schema/],
    [accepting(z.date()), /'a'.*Date.*`parseWith`/],
    [accepting(Type.Date()), /'a'.*JSON has no Date/],
    [accepting(Type.Transform(Text).Decode(Number).Encode(String)), /'a'.*its transform is not run/],
    [accepting(Type1.Decode(Type1.String(), Number)), /'a'.*its transform is not run/],
    [accepting({ contains: Int, minContains: 2 }), /'a'.*minContains cannot be enforced/],
    [accepting({ if: {}, then: { properties: { x: Text } } }), /'x' is declared only under a condition/],
    [accepting({ if: {}, then: {}, else: { properties: { x: Text } }, properties: {} }),
      /'x' is declared/],
    [using(Type.Not(Type.RegExp(/a/i))), /'a'.*its `not` cannot be enforced/],
    [using({ oneOf: [Int, { minimum: 1 }] }), /'a'.*its `oneOf` cannot be enforced/],
    [using(Type.Recursive(Self => Type.Object({ c: Type.Intersect([Self, Tag.schema]) }))), /`\$ref`/],
    [() => Merging.input('In').accept('role', { schema: Text }), /'role'.*merges this field under a/],
    [accepting(Type1.Refine(Type1.String(), () => false, () => 'no')), /'a'.*Refine is not run/],
    [accepting(Tag.expose('x', Int, { if: 'a' }).schema), /'a'.*does not apply its conditions/],
    [using(Type.String({ format: 'slug' })), /'a'.*the format 'slug' is unknown/],
    [() => Draft.accept('publishedAt').accept('published_at', { schema: Text }).parse({}), /is taken/],
    [() => inputOf(Text, {}, { as: '__proto__' }).parse({}), /is taken/],
    [() => Draft.accept('a', Text), /'a'.*write `{ schema }`/],
    [() => listOf(NewTag, { minItems: -1 }), /'minItems' must be a count/],
    [() => Post.expose('published_at', Text), /'publishedAt' is spelled 'published_at' too/],
    [() => Post.input(), /input: a name has letters/],
    [() => Draft.partial(), /partial: a name has letters/],
    [() => Draft.root({ singular: 'post' }), /Draft.root: expected one key/],
    [() => listOf(listOf(NewTag)), /expected an input, got a list/],
    [() => Post.expose('draft', Draft), /an input sends nothing/],
    [() => endpoint({ input: Post }), /option 'input' must be an entity's `.input\(name\)`/],
    [() => endpoint({ input: undefined }), /option 'input' must be/],
    [() => endpoint({ inptu: Draft }), /unknown option 'inptu'/],
    [() => endpoint({ present: Draft }), /option 'present' must be/],
    [() => endpoint({ input: Draft, schema: { body: Text } }), /without `schema.body`/],
    [() => endpoint.with({ input: Draft })({ schema: { body: Text } }), /without `schema.body`/],
    [() => Draft.invalid({}), /a message for each key/],
    [() => Draft.invalid('taken'), /a message for each key/],
    [() => Draft.invalid({ title: 1 }), /a message for each key/],
    [() => entity('A', { names: 'kebab' }), /option 'names' must be one of/]
  ]) t.throws(declare, message, String(message))
  t.ok(inputOf(Text, { parseWith: String }, { formatWith: String }))
  t.ok(inputOf(Text, { schema: Int }, { value: String }))
})

t.test('a route whose input would not run, or could not, stops start-up', async t => {
  const route = endpoint({ input: NewPost })
  for (const [method, options, message] of [
    ['POST', { input: NewPost }, /POST \/: option 'input' must be inside endpoint/],
    ['POST', { schema: { body: NewPost } }, /give an input as the endpoint's `input`/],
    ['POST', { ...route, schema: { body: Text } }, /without `schema.body`/],
    ['POST', { ...route, preValidation: async () => {} }, /its `preValidation` inside endpoint/],
    ['GET', route, /on a method that has a body/],
    ['POST', endpoint({ input: inputOf(Type.String({ format: 'slug' })) }), /'v'.*format 'slug'/],
    ['POST', endpoint({ input: inputOf(Text, {}, { removedIn: 'v2' }) }), /'v'.*newest version lacks/]
  ]) {
    const app = await buildApp(t)
    app.route({ method, url: '/', ...options, handler: () => null })
    await t.rejects(app.ready(), message, String(message))
  }
})

t.test('a later `accept` of a key replaces the earlier one', async t => {
  t.strictSame(NewTag.named('Loose').accept('name', { default: 'x' }).parse({}), { name: 'x' })
})

t.test('`names` spells each output name that has no `as`', async t => {
  const spelled = (names, keys) => Object.keys(keys
    .reduce((sum, key) => sum.expose(key, Int), entity('A', { names })).schema.properties)
  t.strictSame(spelled('snake_case',
    ['createdAt', 'userID', 'HTMLBody', 'line2Text', '_id', 'éA', 'imageURLs', 'IOUser']),
  ['created_at', 'user_id', 'html_body', 'line2_text', '_id', 'éa', 'image_urls', 'io_user'])
  t.strictSame(spelled('camelCase', ['created_at', 'line_2_text', '_id', 'a__b', 'userID']),
    ['createdAt', 'line2Text', '_id', 'a__b', 'userID'])

  const Inner = entity().expose('zipCode', Int).expose('keptKey', Int, { as: 'keptKey' })
  const Outer = entity('Outer', { names: 'snake_case' }).expose({ ownKey: Int, goneKey: Int })
    .expose('asKey', Int, { as: 'asName' }).expose('homeTown', Inner)
    .expose('homeTown', Inner, { merge: true }).unexpose('goneKey').named('Later').expose('lateKey', Int)
  const homeTown = { zipCode: 3, keptKey: 4 }
  t.strictSame(Outer.represent({ ownKey: 1, asKey: 2, homeTown, lateKey: 5 }),
    { own_key: 1, asName: 2, home_town: homeTown, zip_code: 3, keptKey: 4, late_key: 5 })
  t.strictSame(Outer.input('In').accept('newWord', { schema: Int }).parse({ new_word: 1 }),
    { newWord: 1 })
  t.equal(['A', 'B'].map(entity).length, 2)
})
