import { Type } from '@sinclair/typebox'
import { Value } from '@sinclair/typebox/value'
import t from 'tap'
import { z } from 'zod'
import { entity, listOf } from 'fastify-jsend/entity'

const Text = Type.String()
const Author = entity().expose({ id: Type.Integer(), name: Text })
const USER = { id: 1, name: 'a', password: 'secret' }
const AUTHOR = { id: 1, name: 'a' }
const plain = schema => JSON.parse(JSON.stringify(schema))

t.test('only exposed fields leave, from any kind of source, uncoerced', async t => {
  class User {
    id = '1'
    password = 'secret'
    get name () { return 'a' }
  }
  t.strictSame(Author.represent(USER), AUTHOR)
  t.strictSame(Author.represent(new User()), { id: '1', name: 'a' })
  t.strictSame(Author.represent([{}, null, undefined]), [{ id: null, name: null }, null, null])
  t.strictSame(Author.represent(new Set([USER])), [AUTHOR])
  t.equal(Author.represent(undefined), null)
})

t.test('an entity is immutable', async t => {
  t.strictSame(Author.expose('password', Text).represent(USER), USER)
  t.strictSame(Author.unexpose('id').root({ singular: 'a' }).represent(USER), { a: { name: 'a' } })
  t.strictSame(Author.represent(USER), AUTHOR)
})

t.test('if and unless', async t => {
  for (const [condition, holds, fails] of [
    ['admin', { admin: 1 }, { admin: 0 }],
    ['toString', { toString: true }, {}],
    [{ type: 'full', admin: true }, { type: 'full', admin: true }, { type: 'full' }],
    [(user, options) => user.id === options.me, { me: 1 }, { me: 2 }]
  ]) {
    const If = entity().expose('name', Text, { if: condition })
    const Unless = entity().expose('name', Text, { unless: condition })
    t.strictSame([If.represent(USER, holds), If.represent(USER, fails)], [{ name: 'a' }, {}])
    t.strictSame([Unless.represent(USER, holds), Unless.represent(USER, fails)], [{}, { name: 'a' }])
    t.equal(If.schema.required, undefined)
  }
})

t.test('as, value, formatWith and default', async t => {
  const Post = entity()
    .expose('createdAt', Text, { as: 'created_at', formatWith: date => date.toISOString() })
    .expose('size', Text, { value: (post, { unit }) => post.body?.concat(unit), default: '' })
    .expose('open', Type.Boolean(), { default: false })
    .expose('tags', Type.Array(Text), { default: [], formatWith: tags => tags.toSorted() })
    .expose('meta', Type.Unknown(), { default: {} })
    .expose('author', Author, { default: USER })
  const full = { createdAt: new Date(0), body: '1', open: 0, tags: ['b', 'a'], meta: '' }
  t.strictSame(Post.represent(full, { unit: 'B' }), {
    created_at: '1970-01-01T00:00:00.000Z',
    size: '1B',
    open: 0,
    tags: ['a', 'b'],
    meta: '',
    author: AUTHOR
  })
  const [first, second] = Post.represent([{}, { open: null }])
  first.tags.push('changed')
  first.meta.changed = true
  t.strictSame(second, { created_at: null, size: '', open: false, tags: [], meta: {}, author: AUTHOR })
})

t.test('exposeNull and nullable', async t => {
  const Note = entity()
    .expose('a', Text, { exposeNull: false })
    .expose('b', Type.String({ description: 'B.' }), { nullable: true })
    .expose('c', Type.Optional(Text))
  t.strictSame(Note.represent({}), { b: null, c: null })
  t.strictSame(plain(Note.schema), {
    type: 'object',
    required: ['b', 'c'],
    properties: {
      a: { type: 'string' },
      b: { description: 'B.', anyOf: [{ type: 'string' }, { type: 'null' }] },
      c: { type: 'string' }
    }
  })
})

t.test('merge inlines, reads its model once, and adds nothing for null', async t => {
  let reads = 0
  const Post = entity().expose('id', Text)
    .expose(
      'author', Author, { merge: true, nullable: true, value: post => { reads++; return post.by } }
    )
  t.strictSame(Post.represent({ id: 'p', by: USER }), AUTHOR)
  t.equal(reads, 1)
  t.strictSame(Post.represent({ id: 'p' }), { id: 'p' })
  t.strictSame(Post.schema.required, ['id'])
  t.strictSame(Post.unexpose('author').represent({ id: 'p', by: USER }), { id: 'p' })
  t.strictSame(Post.unexpose('name').represent({ by: USER }), { id: 1 })

  const Outer = entity().expose('post', Post, { merge: true, if: 'all' })
  t.strictSame([true, false].map(all => Outer.represent({ post: { by: USER } }, { all })), [AUTHOR, {}])
  t.strictSame(entity().expose('a', Author, { merge: true }).schema.required, ['id', 'name'])
})

t.test('of two fields with one name, the last whose condition holds wins', async t => {
  const Named = entity().expose('name', Text).expose('id', Type.Integer(), { as: 'name', if: 'terse' })
  t.strictSame([{}, { terse: true }].map(options => Named.represent(USER, options).name), ['a', 1])
  t.strictSame(Named.documentation, { name: { type: 'integer | string' } })
  t.strictSame(Named.expose('name', Text).represent(USER, { terse: true }), { name: 'a' })
})

t.test('unexpose takes output names, then keys', async t => {
  const Swapped = entity().expose('id', Text, { as: 'key' }).expose('name', Text, { as: 'id' })
  t.strictSame(Swapped.unexpose('id').represent(USER), { key: 1 })
  t.strictSame(Swapped.unexpose('name').represent(USER), { key: 1 })
})

t.test('withOptions shares options, and its conditions add up', async t => {
  const User = entity()
    .withOptions({ if: 'a', default: '-' }, outer => outer
      .expose('x', Text, { if: 'b' })
      .withOptions({ unless: 'c' }, inner => inner.expose({ y: Text }, { default: '+' })))
    .expose('z', Text)
  t.strictSame(User.represent({}, { b: true }), { z: null })
  t.strictSame(User.represent({}, { a: true }), { y: '+', z: null })
  t.strictSame(User.represent({}, { a: true, b: true, c: true }), { x: '-', z: null })
})

t.test('roots', async t => {
  const Rooted = Author.root({ plural: 'users', singular: 'user' })
  const Listed = Author.root({ plural: 'users', alwaysList: true })
  t.strictSame(Rooted.represent(USER), { user: AUTHOR })
  t.strictSame(Rooted.represent([USER]), { users: [AUTHOR] })
  t.strictSame([Listed.represent(USER), Listed.represent(null)], [{ users: [AUTHOR] }, { users: [] }])
  const Post = entity().expose({ author: Listed, readers: listOf(Rooted) })
  t.strictSame(Post.represent({ author: USER, readers: [USER] }), { author: AUTHOR, readers: [AUTHOR] })
  t.ok(Value.Check(Rooted.schema, { user: AUTHOR }))
  t.ok(Value.Check(Listed.schema, { users: [AUTHOR] }))
  t.ok(Value.Check(listOf(Rooted).schema, { users: [AUTHOR] }))
  t.notOk(Value.Check(Rooted.schema, AUTHOR))
})

t.test("the caller's options are handed down, with collection", async t => {
  const Echo = entity().expose('seen', Type.Unknown(), { value: (_, options) => options })
  const Post = entity().expose({ one: Echo, many: listOf(Echo) })
  t.strictSame(Post.represent([{ one: {}, many: [{}] }], { a: 1 }), [{
    one: { seen: { a: 1, collection: false } }, many: [{ seen: { a: 1, collection: true } }]
  }])
})

t.test('only and except narrow, and never reveal', async t => {
  const Post = entity()
    .expose({ title: Text, author: Author, readers: listOf(Author), 'a.b': Text })
    .expose('ip', Text, { if: 'admin' })
  const post = { title: 't', author: USER, readers: [USER], ip: 'secret', 'a.b': 'c' }
  for (const [options, expected] of [
    [{ only: ['title', 'author.name', 'a.b'] }, { title: 't', author: { name: 'a' }, 'a.b': 'c' }],
    [{ only: ['ip', 'author.password', '__proto__'] }, { author: {} }],
    [{ only: ['readers'], except: ['readers.id'] }, { readers: [{ name: 'a' }] }],
    [{ except: ['author', 'readers', 'a.b'] }, { title: 't' }],
    [{ only: [] }, {}]
  ]) t.strictSame(Post.represent(post, options), expected)
  t.throws(() => Post.represent(post, { only: 'title' }), /option 'only' must be a list/)
})

t.test('odd names stay data', async t => {
  const names = ['__proto__', 'constructor', 'toString', '"); throw 1 //', '\\', '\u2028', '', '7']
  const Odd = names.reduce((odd, name) => odd.expose(name, Text), entity())
  const model = Object.fromEntries(names.map(name => [name, name]))
  t.strictSame(Object.entries(Odd.represent(model)), Object.entries(model))
  t.strictSame(Object.values(Odd.represent({})), names.map(() => null))
})

t.test('recursion, cycles and depth', async t => {
  const Node = entity().expose('id', Type.Integer())
    .expose('next', () => Node, { nullable: true })
    .expose('children', listOf(() => Node), { default: [] })
  const chain = depth => ({ id: depth, next: depth === 0 ? null : chain(depth - 1) })
  t.ok(Value.Check(Node.schema, Node.represent(chain(100))))
  t.notOk(Value.Check(Node.schema, Node.represent({ id: 1, children: [{ id: 'x' }] })))
  t.throws(() => Node.represent(chain(101)), /Cannot present 'next\.next.*deeper than 100 levels/)

  const shared = { id: 2 }
  t.equal(Node.represent({ children: [shared, shared] }).children.length, 2)
  const loop = { children: [shared] }
  loop.children.push({ next: loop })
  t.throws(() => Node.represent(loop), {
    code: 'FST_JSEND_CANNOT_PRESENT',
    message: "Cannot present 'children.1.next': the data has a cycle there"
  })
  t.throws(() => Node.represent({ next: { children: 'x' } }), /'next\.children': listOf needs an array/)
})

t.test('documentation', async t => {
  const Post = entity().expose({
    title: Type.String({ description: 'Shown in lists.' }),
    state: Type.Union([Type.Literal('a'), Type.Null()]),
    meta: Type.Unknown(),
    author: Author,
    readers: listOf(Author)
  })
  t.strictSame(Post.documentation, {
    title: { type: 'string', description: 'Shown in lists.' },
    state: { type: 'string | null' },
    meta: { type: 'any' },
    author: { type: 'object' },
    readers: { type: 'array' }
  })
})

t.test('a bad declaration names its field', async t => {
  const base = entity()
  for (const [declare, message] of [
    [() => base.expose('a'), /expose\('a'\): expected a TypeBox or JSON schema or an entity/],
    [() => base.expose('a', z.date()), /expose\('a'\): Date cannot be represented/],
    [() => base.expose('a', Text, { iff: 'b' }), /expose\('a'\): unknown option 'iff'/],
    [() => base.expose('a', Text, { if: undefined }), /expose\('a'\): option 'if' must be/],
    [() => base.expose('a', Text, 'b'), /expose\('a'\): option 'options' must be an object/],
    [() => base.expose({ a: Text }, { as: 'b' }), /expose\({ a }\): unknown option 'as'/],
    [() => base.expose(7), /expected a key or an object of keys, got 7/],
    [() => base.expose('a', Text, { merge: true }), /expose\('a'\): `merge` needs an entity/],
    [() => base.expose('a', listOf(Author), { merge: true }), /`merge` needs an entity/],
    [() => base.expose('a', Author, { merge: true, as: 'b' }), /`merge` needs an entity/],
    [() => base.expose('a', () => undefined).represent({}), /expose\('a'\): expected an entity/],
    [() => base.expose('a', Text, { if: async () => false }).represent({}), /expose\('a'\).*async/],
    [() => base.unexpose('a'), /unexpose\('a'\): no such field/],
    [() => base.withOptions({}, () => {}), /must return its entity/],
    [() => base.root({ alwaysList: true }), /option 'plural' must be a string/],
    [() => base.root(), /must be an object/],
    [() => listOf(undefined), /listOf: expected an entity, got undefined/],
    [() => listOf(listOf(Author)), /listOf: expected an entity, got a list/]
  ]) t.throws(declare, message)
})
