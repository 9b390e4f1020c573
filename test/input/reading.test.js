// What an input makes of a JSON body.
import { FormatRegistry, Type } from '@sinclair/typebox'
import { type } from 'arktype'
import { FormatRegistry as OldestRegistry } from 'sinclair-typebox-oldest'
import t from 'tap'
import Type1 from 'typebox'
import { z } from 'zod'
import { entity, listOf } from 'fastify-jsend/entity'
import { Flag, inputOf, Int, NewPost, NewTag, Post, posting, Text } from './fixtures.js'

const DRAFT = { title: 'a', subtitle: null }
const ADMIN = { role: 'admin' }
const NOT_ALLOWED = 'is not allowed'

t.test("the handler gets the accepted fields, under the model's keys", async t => {
  const post = await posting(t, NewPost)
  t.strictSame(await post(DRAFT), { body: { ...DRAFT, tags: [] } })
  const at = '2026-03-01T10:00:00.000Z'
  t.strictSame(await post({ ...DRAFT, published_at: at, tags: [{ name: 'x' }], pinned: true }, ADMIN),
    { body: { ...DRAFT, publishedAt: new Date(at), pinned: true, tags: [{ name: 'x' }] } })
  t.strictSame(await post({ ...DRAFT, published_at: null }),
    { body: { ...DRAFT, publishedAt: null, tags: [] } })
})

t.test('what the entity sent can be sent back', async t => {
  const row = { id: 7, ...DRAFT, pinned: false, publishedAt: new Date(0), tags: [{ id: 1, name: 'x' }] }
  const { id, ...written } = row
  t.strictSame(NewPost.parse(Post.represent(row), { isAdmin: true }),
    { ...written, tags: [{ name: 'x' }] })
})

t.test("all faults are reported at once, under the client's names, and nothing is coerced", async t => {
  const post = await posting(t, NewPost)
  const tags = [{ name: 'x' }, { name: '' }, null, { nam: 'x' }]
  t.strictSame(await post({ title: true, published_at: 'soon', pinned: true, tags, publishedAt: 1 }),
    [400, {
      title: 'must be string',
      subtitle: 'is required',
      published_at: 'must match format "date-time"',
      pinned: NOT_ALLOWED,
      'tags.1.name': 'must NOT have fewer than 1 characters',
      'tags.2': 'must be object',
      'tags.3.name': 'is required',
      'tags.3.nam': NOT_ALLOWED,
      publishedAt: NOT_ALLOWED
    }])
  for (const title of [null, true, 1, ['x'], {}]) {
    t.strictSame(await post({ ...DRAFT, title }), [400, { title: 'must be string' }])
  }
  t.strictSame(await post({ ...DRAFT, tags: { name: 'x' } }), [400, { tags: 'must be array' }])
  const number = await posting(t, inputOf(Type.Number()))
  t.strictSame(await number({ v: '1' }), [400, { v: 'must be number' }])
  t.strictSame(await number('{"v":1e999}', { 'content-type': 'application/json' }),
    [400, { v: 'must be number' }])
})

t.test('a body that is no object is refused, also by a partial input', async t => {
  const Patch = NewPost.partial('Patch')
  const post = await posting(t, Patch)
  for (const body of [null, [], 'text', 1]) {
    t.strictSame(await post(body),
      [400, { body: 'must be object' }])
  }
  t.strictSame((await post.app.inject({ method: 'POST', url: '/' })).json().data,
    { body: 'must be object' })
  for (const body of [Buffer.alloc(0), new URLSearchParams('title=a'), new Map()]) {
    t.throws(() => Patch.parse(body), { message: 'body must be object' })
  }
})

t.test('a partial input leaves an absent key absent, and null null', async t => {
  const Patch = NewPost.partial('Patch')
  t.strictSame(Patch.parse({}), {})
  t.strictSame(Patch.parse({ subtitle: null, title: undefined }), { subtitle: null })
  t.throws(() => Patch.parse({ title: null }), /title must be string/)
  t.throws(() => Patch.parse({ tags: [{}] }), /'name'/, 'a nested input stays whole')
  t.throws(() => Patch.accept('id').parse({}), /'id'/, 'a field that is added later is as it says')
  t.throws(() => NewPost.parse({}), /'title'/, 'the first input is unchanged')
})

t.test('a root holds the fields, but not in a list', async t => {
  const Rooted = NewTag.root('a/b')
  const post = await posting(t, Rooted)
  t.strictSame(await post({ 'a/b': { name: 'x' } }), { body: { name: 'x' } })
  t.strictSame(await post({ name: 'x' }), [400, { 'a/b': 'is required', name: NOT_ALLOWED }])
  t.strictSame(await post({ 'a/b': { name: 1 } }), [400, { 'a/b.name': 'must be string' }])
  t.strictSame(await post([]), [400, { body: 'must be object' }])
  const many = await posting(t, listOf(Rooted))
  t.strictSame(await many([{ name: 'x', id: 1 }]), { body: [{ name: 'x' }] })
  t.strictSame(await many([{}]), [400, { '0.name': 'is required' }])
  t.strictSame(await many({}), [400, { body: 'must be array' }])
})

t.test('a list may have bounds', async t => {
  const post = await posting(t, listOf(NewTag, { minItems: 1, maxItems: 2 }))
  t.strictSame(await post([]), [400, { body: 'must NOT have fewer than 1 items' }])
  t.strictSame(await post([{}, {}, {}]), [400, { body: 'must NOT have more than 2 items' }])
  t.strictSame(await post([{ name: 'a' }]), { body: [{ name: 'a' }] })
})

t.test('each request gets its own copy of a default, which is not parsed', async t => {
  class Money {}
  const value = { list: [new Date(0)], set: new Set([1]), bytes: Buffer.from('a'), money: new Money() }
  const input = inputOf({}, { default: value, parseWith: () => t.fail() })
  const [one, other] = [input.parse({}).v, input.parse({}).v]
  t.strictSame(one, value)
  for (const key of ['list', 'set', 'bytes']) t.not(one[key], other[key])
  t.not(one.list[0], other.list[0])
  t.strictSame(inputOf(Text, { default: null }).parse({}), { v: null })
  t.strictSame(inputOf(Text, { default: 'd' }, { nullable: true }).parse({ v: null }), { v: null })
})

t.test('`parseWith` gets the options, and runs only on a valid body, from the inside out', async t => {
  const calls = []
  const parseWith = (value, { suffix }) => { calls.push(value); return JSON.stringify(value) + suffix }
  const Outer = inputOf(Text, { schema: inputOf(Int, { parseWith }), parseWith })
  t.throws(() => Outer.parse({ v: { v: 1 }, more: 1 }))
  t.strictSame(calls, [])
  t.strictSame(Outer.parse({ v: { v: 1 } }, { suffix: '!' }), { v: '{"v":"1!"}!' })
  t.throws(() => NewPost.parse({ ...DRAFT, published_at: '2016-12-31T23:59:60Z' }),
    { message: 'body/published_at must be a valid date' })
  t.throws(() => inputOf(Text, { parseWith: () => Promise.reject(new Error()) }).parse({ v: 'a' }),
    /One.accept\('v'\): `parseWith` cannot be async/)
})

t.test('an object inside a field takes only the keys that it declares', async t => {
  const [A, B] = [Type.Object({ a: Text }), Type.Object({ b: Int })]
  const Tree = Type.Recursive(Self => Type.Object({ a: Text, kids: Type.Optional(Type.Array(Self)) }))
  const zodTree = z.object({ a: z.string(), get kids () { return z.array(zodTree).optional() } })
  for (const [spec, good, bad, key] of [
    [A, { a: 'a' }, { a: 'a', x: 1 }, 'v.x'],
    [Type.Array(A), [{ a: 'a' }], [{ a: 'a', x: 1 }], 'v.0.x'],
    [Type.Intersect([A, B]), { a: 'a', b: 1 }, { a: 'a', b: 1, x: 1 }, 'v.x'],
    [Type.Union([A, Type.Null()]), null, { a: 'a', x: 1 }, 'v.x'],
    [Type.Record(Text, A), { k: { a: 'a' } }, { k: { a: 'a', x: 1 } }, 'v.k.x'],
    [Type.Record(Int, Flag), { 1: true }, { x: true }, 'v.x'],
    [Tree, { a: 'a', kids: [{ a: 'b' }] }, { a: 'a', kids: [{ a: 'b', x: 1 }] }, 'v.kids.0.x'],
    [zodTree, { a: 'a', kids: [{ a: 'b' }] }, { a: 'a', kids: [{ a: 'b', x: 1 }] }, 'v.kids.0.x'],
    [Type1.Object({ a: Type1.String() }), { a: 'a' }, { a: 'a', x: 1 }, 'v.x'],
    [z.object({ a: z.string() }), { a: 'a' }, { a: 'a', x: 1 }, 'v.x'],
    [type({ a: 'string' }), { a: 'a' }, { a: 'a', x: 1 }, 'v.x']
  ]) {
    const post = await posting(t, inputOf(spec))
    t.strictSame(await post({ v: good }), { body: { v: good } })
    t.strictSame(await post({ v: bad }), [400, { [key]: NOT_ALLOWED }])
  }
  const either = {
    ...Type.Partial(Type.Composite([A, B])),
    if: { required: ['a'] },
    then: { required: ['b'] }
  }
  t.throws(() => inputOf(either).parse({ v: { a: 'a' } }), /'b'/)
  for (const open of [Type.Unknown(), { type: 'object' }, z.looseObject({})]) {
    t.strictSame(inputOf(open).parse({ v: { x: 1 } }), { v: { x: 1 } })
  }
})

t.test('of a union, only the faults of the branch that was meant are told', async t => {
  const post = await posting(t, inputOf(Type.Union([
    Type.Object({ is: Type.Literal('dot') }), Type.Object({ is: Type.Literal('box'), side: Int })
  ])))
  t.strictSame(await post({ v: { is: 'box', side: 'x' } }), [400, { 'v.side': 'must be integer' }])
  t.strictSame(await post({ v: { is: 'ring' } }),
    [400, { 'v.is': 'must be equal to one of the allowed values' }])
})

t.test("Zod's own checks and changes apply, on the entity's schema too", async t => {
  const slug = z.string().trim().toLowerCase().refine(text => text !== 'admin', 'is reserved')
  const post = await posting(t, inputOf(z.object({ slugs: z.array(slug) })))
  t.strictSame(await post({ v: { slugs: [' A '] } }), { body: { v: { slugs: ['a'] } } })
  t.strictSame(await post({ v: { slugs: ['a', 'Admin'] } }), [400, { 'v.slugs.1': 'is reserved' }])
  const named = await posting(t,
    inputOf(z.object({ a: z.email(), b: z.string().max(1, 'is long'), c: z.int() })))
  t.strictSame(await named({ v: { a: 'x', b: 'xx', c: 'x' } }),
    [400, { 'v.a': 'Invalid email address', 'v.b': 'is long', 'v.c': 'must be integer' }])
  t.strictSame(await named({ v: { a: 'a@example.com', b: 'x'.repeat(2000), c: 1 } }),
    [400, { 'v.b': 'must NOT have more than 1 characters' }])
  const length = z.cuid2().transform(text => text.length)
  t.strictSame(inputOf(Int, { schema: length }).parse({ v: 'abc' }), { v: 3 })
  t.throws(() => inputOf(z.coerce.number()).parse({ v: '1' }), /must be number/)
  t.throws(() => inputOf(z.string().refine(async () => true)).parse({ v: 'a' }), /cannot be async/)

  const issues = [{ message: 'no', path: [{ key: 'a' }] }, { message: 'never' }]
  const own = { '~standard': { validate: () => ({ issues }), jsonSchema: { input: () => ({}) } } }
  t.strictSame(await (await posting(t, inputOf(Text, { schema: own })))({ v: 1 }),
    [400, { 'v.a': 'no', v: 'never' }])
})

t.test("a pattern keeps its flags, and TypeBox's formats hold", async t => {
  // Under `npm run test:oldest`, the package has the other copy of TypeBox.
  for (const registry of [FormatRegistry, OldestRegistry]) {
    registry.Set('even', text => text.length % 2 === 0)
    t.teardown(() => registry.Delete('even'))
  }
  for (const [spec, message] of [
    [Type.RegExp(/^[a-z]{2}$/i), 'must match pattern "^[a-z]{2}$"'],
    [z.string().regex(/^[a-z]{2}$/i, 'is no code'), 'is no code'],
    [Type.String({ format: 'even', maxLength: 5 }), 'must match format "even"']
  ]) {
    const post = await posting(t, inputOf(spec))
    t.strictSame(await post({ v: 'Ab' }), { body: { v: 'Ab' } })
    t.strictSame(await post({ v: 'Abc' }), [400, { v: message }])
  }
})

t.test('a multiple is exact, but for the error of a decimal fraction, and a URL is one', async t => {
  for (const [spec, good, bad] of [
    [Type.Integer({ multipleOf: 2 ** 20 }), 2 ** 21, 2 ** 20 + 1],
    [Type.Number({ multipleOf: 0.01 }), 19.99, 19.990001],
    [Type.String({ format: 'url' }), 'https://example.com/a', 'mailto:a@example.com']
  ]) {
    t.strictSame(inputOf(spec).parse({ v: good }), { v: good })
    t.throws(() => inputOf(spec).parse({ v: bad }), /must be multiple of|must match format/)
  }
})

t.test('items are unique whatever the order of their keys', async t => {
  const input = inputOf(Type.Array({}, { uniqueItems: true }))
  const distinct = [1, '1', { a: 1, b: 2 }, { a: 2, b: 1 }, [1]]
  t.strictSame(input.parse({ v: distinct }), { v: distinct })
  t.throws(() => input.parse({ v: [...distinct, { b: 2, a: 1 }] }), /items ## 2 and 5 are identical/)
  const sets = inputOf(Type.Recursive(Self => Type.Array(Self, { uniqueItems: true })))
  t.ok(sets.parse({ v: [[], [[]], [[], [[]]]] }))
  t.throws(() => sets.parse({ v: [[], [[[]], [[]]]] }), /v\/1 must NOT have duplicate/)
  t.throws(() => sets.parse({ v: Array(2000).fill(0) }), { validation: { length: 1 } }, 'a large one')
  t.strictSame(inputOf(Type.Array({}, { uniqueItems: false })).parse({ v: [1, 1] }), { v: [1, 1] })
})

t.test('a value past a limit is refused before it is validated', async t => {
  const nested = levels => JSON.parse('['.repeat(levels) + ']'.repeat(levels))
  t.ok(inputOf({}).parse({ v: nested(100) }))
  t.throws(() => inputOf({}).parse({ v: nested(101) }), /v must NOT be nested deeper than 100 levels/)
  const under = length => ({ v: { ['/'.repeat(1000)]: Array(length).fill(0) } })
  t.ok(inputOf({}).parse(under(1000)))
  t.throws(() => inputOf({}).parse(under(2000)), /so many values under keys with/)
  t.throws(() => inputOf(z.array(z.int())).parse({ v: Array(1e5).fill(0) }), /more than 100000 values/)
  t.throws(() => inputOf({}).parse({ v: { ['k'.repeat(1001)]: 1 } }), /key of over 1000 characters/)
  t.throws(() => inputOf({}).parse(JSON.parse('{"v":[{"__proto__":1}]}')), /the key '__proto__'/)
  t.throws(() => inputOf({}).parse(JSON.parse('{"v":1,"__proto__":1}')), /additional properties/)
})

t.test('any name is only a name', async t => {
  const names = ['constructor', 'toString', 'a"b\'\\\n$`', '~/', '']
  const input = names.reduce((sum, name) => sum.expose(name, Int), entity()).input('Odd').accept(names)
  const body = Object.fromEntries(names.map((name, index) => [name, index]))
  t.strictSame(input.parse(body), body)
  t.strictSame(input.partial('Some').parse({}), {})
})

t.test('a key under two names may come under both, if they agree', async t => {
  const input = entity().expose('v', Int, { as: 'old' }).expose('v', Int).input('Two').accept('v')
  const post = await posting(t, input)
  t.strictSame(await post({ v: 1 }), { body: { v: 1 } })
  t.strictSame(await post({ v: 1, old: 1 }), { body: { v: 1 } })
  t.strictSame(await post({ v: 1, old: 2 }), [400, { v: "must equal 'old'" }])
  t.strictSame(await post({ old: 2 }), [400, { v: 'is required' }])
})

t.test('a copy of the column gives the name, and a view of it is ignored', async t => {
  const input = entity().expose('text', Text)
    .expose('text', Int, { as: 'length', formatWith: text => text.length }).input('Note').accept('text')
  t.strictSame(input.parse({ text: 'ab', length: 9 }), { text: 'ab' })
})
