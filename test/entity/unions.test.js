import { once } from 'node:events'
import { setImmediate } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { z } from 'zod'
import { defineFail, endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { answers, buildApp, ok } from '../helpers.js'

const { Object: Obj, Literal, Union, Optional, Array: List } = Type
const Text = Type.String()
const Num = Type.Number()
const Short = Type.String({ maxLength: 1 })
const shaped = (spec, x) => entity('A').expose('x', spec).represent({ x }).x
const either = (...branches) => Union(branches.map(properties => Obj(properties)))
process.removeAllListeners('warning')

function sends (name, spec, value, expected = value) {
  t.test(name, async t => t.strictSame(shaped(spec, value), expected))
}

// The value satisfies a branch.

sends('lists are told apart by the tags of their items',
  Union([List(Obj({ kind: Literal('own'), email: Text })), List(Obj({ kind: Literal('other') }))]),
  [{ kind: 'other', email: 'secret' }], [{ kind: 'other' }])
sends('a list of objects is not taken for a list of texts',
  Union([List(Text), List(Obj({ id: Text }))]), [{ id: 'a' }])
sends('the longer tuple keeps its items',
  Union([Type.Tuple([Num, Num]), Type.Tuple([Num, Num, Num])]), [1, 2, 3])
sends('null is a tag',
  z.union([z.object({ gone: z.null(), body: z.string() }), z.object({ gone: z.string() })]),
  { gone: new Date(0), body: 'secret' }, { gone: '1970-01-01T00:00:00.000Z' })
sends('a nullable literal is a tag',
  either({ state: Union([Literal('draft'), Type.Null()]), notes: Text }, { state: Literal('live') }),
  { state: 'live', notes: 'secret' }, { state: 'live' })
sends('a tag is found behind a reference', Type.Module({
  Own: Literal('own'), Both: either({ kind: Type.Ref('Own'), email: Text }, { kind: Text })
}).Import('Both'), { kind: 'other', email: 'secret' }, { kind: 'other' })
sends('a pattern is a tag',
  either({ type: Type.String({ pattern: '^a' }), email: Text }, { type: Text }),
  { type: 'b.1', email: 'secret' }, { type: 'b.1' })
sends("a regular expression's flags count",
  either({ id: Type.RegExp(/^a/i), a: Text }, { id: Text, b: Text }),
  { id: 'A', a: 'a' })
sends('a format is a tag',
  either({ id: Type.String({ format: 'uuid' }), email: Text }, { id: Text }),
  { id: 'me', email: 'secret' }, { id: 'me' })
sends('a tag may be nested',
  either({ data: Obj({ kind: Literal('a'), a: Text }) }, { data: Obj({ kind: Literal('b'), b: Text }) }),
  { data: { kind: 'b', a: 'secret', b: 'b' } }, { data: { kind: 'b', b: 'b' } })
sends('a key that one branch forbids is a tag',
  either({ gone: Optional(Type.Never()), a: Text, b: Text }, { gone: Text }),
  { gone: 'yes', a: 'secret', b: 'secret' }, { gone: 'yes' })
sends('a forbidden key that no branch wants is only dropped',
  either({ id: Num }, { id: Num, name: Text, password: Optional(Type.Never()) }),
  { id: 1, name: 'a', password: 'secret' }, { id: 1, name: 'a' })
sends('`not` sees the keys that a branch would drop',
  Union([{ ...Obj({ id: Num, body: Text }), not: { required: ['gone'] } }, Obj({ id: Num })]),
  { id: 1, body: 'secret', gone: true }, { id: 1 })
sends('`contains` tells lists apart', Union([
  List(Obj({ a: Num, b: Num }), { contains: Obj({ a: Literal(0) }) }), List(Obj({ a: Num }))
]), [{ a: 1, b: 2 }], [{ a: 1 }])
sends('each of two intersected unions is decided',
  Union([Type.Intersect([either({ a: Text }, { b: Text }), either({ c: Text }, { d: Text })]), Text]),
  { a: '1', d: '2', secret: 1 }, { a: '1', d: '2' })
sends('a branch that takes anything loses to one that the value satisfies',
  Union([Type.Unknown(), Obj({ a: Optional(Text) })]), { secret: 1 }, {})
sends('a record keeps keys that an empty object would drop',
  Union([Obj({ a: Optional(Text) }), Type.Record(Text, Num)]), { x: 1 })
sends('a keyword of another draft rules out no branch',
  either({ n: { type: 'number', exclusiveMinimum: true, nullable: true } }, { m: Num }), { n: null })
sends('a Date fits any value, and no number',
  either({ at: Num, a: Text }, { at: Type.Unknown() }), { at: new Date(0), a: 'a' }, { at: new Date(0) })

const Known = Obj({ id: Num, name: Short })
sends('a stray null does not hand a value to an open branch',
  Union([Known, Type.Record(Text, Type.Unknown())]), { id: 1, name: null, pw: 1 }, { id: 1, name: null })
sends('nor does a bound',
  Union([Obj({ name: Short }), Type.Record(Text, Text)]), { name: 'long', pw: 'a' }, { name: 'long' })
sends("nor does a driver's numeral, where the branch takes anything",
  Union([Known, Type.Unknown()]), { id: '1', name: 'a', pw: 1 }, { id: '1', name: 'a' })
sends('a record takes a value that has its types and not those of the object',
  Union([Known, Type.Record(Text, Text)]), { id: 'a', name: 'b', more: 'c' })
sends('a record keeps the keys that its pattern names, whatever they hold',
  Union([Type.Record(Num, Num), { patternProperties: { '^r_': {} } }]), { r_a: 3, b: 1 }, { r_a: 3 })
sends('a branch of another type takes nothing from the one that is satisfied',
  either({ tag: Text, any: Type.Unknown() }, { tag: Num, b: Num, c: Num }),
  { tag: '', any: {}, b: 1, c: 1 }, { tag: '', any: {} })
sends('a bigint in a keyword is no obstacle',
  either({ n: { type: 'integer', maximum: 10n } }, { m: Num }), { n: 1 })

// It satisfies none.

sends('a second tag counts as much as the first',
  either({ kind: Literal('a'), gone: Type.Null(), body: Text }, { kind: Literal('b'), gone: Text }),
  { kind: 'a', gone: 'yes', body: 'secret' }, { kind: 'a', gone: 'yes' })
sends("what branches share passes through the model's toJSON",
  either({ m: Type.Unknown(), a: Text }, { m: Obj({ user: Obj({ email: Text }) }), b: Text }),
  { m: { user: { email: 'secret', toJSON: () => ({ email: '***' }) } } },
  { m: { user: { email: '***' } } })
sends('the branch with its tag is taken, whatever else is wrong',
  either({ on: Obj({ is: Literal(true) }), a: Short }, { on: Obj({ is: Literal(false) }), b: Text }),
  { on: { is: true }, a: 'long', b: 'secret' }, { on: { is: true }, a: 'long' })
sends('a list of values that the branches share is no tag', Union([
  Obj({ a: Text, state: { enum: [1, 2] } }), Obj({ b: Text, state: { enum: [1, 2] } })
]), { a: 'a', state: 3 })
sends('nor is a literal that they share',
  either({ a: Text, v: Literal(1) }, { b: Text, v: Literal(1) }), { a: 'a', v: 2 })
sends('without a tag, the branch whose keys it has is taken',
  either({ a: Text, n: Union([Num, Type.Null()]) }, { b: Text }), { a: 'a', n: 'one' })
sends('a bound on a nullable field is no tag',
  either({ a: Text, n: Union([Short, Type.Null()]) }, { b: Text, n: Text }), { a: 'a', n: 'long' })
sends('a type that suits another branch better rules a branch out',
  either({ v: Num, secret: Text }, { v: Text, n: Num }), { v: 'a', secret: 'secret' }, { v: 'a' })
sends('with an unknown tag, only what all branches declare is sent', either(
  { k: { enum: ['a', 'b'] }, at: Obj({ x: Num, y: Num }), to: List(Text), own: Text, bad: Text },
  { k: { enum: ['c'] }, at: Obj({ x: Num }), to: Type.Tuple([Text]), bad: Obj({}) }
), { k: 'z', at: { x: 1, y: 2 }, to: ['a', 'b'], own: 'secret', bad: {} },
{ k: 'z', at: { x: 1 }, to: ['a'] })
sends('what branches share is sent in its narrower form', either(
  { k: Literal('a'), n: Type.Unknown(), list: List(Num) }, { k: Literal('b'), n: Text, list: List(Num) }
), { k: 'z', n: { toJSON: () => 'a' }, list: [1] }, { k: 'z', n: 'a', list: [1] })
sends('without its tag, a value is not given to the branch that keeps the most',
  either({ kind: Literal('own'), email: Text }, { kind: Literal('other') }), { email: 'secret' }, {})
sends('a branch whose inner union has no branch for the value is ruled out', either(
  { in: either({ k: Literal('a') }, { k: Literal('b') }), secret: Text },
  { in: Obj({ k: Text }), n: Num }
), { in: { k: 'z' }, secret: 'secret' }, { in: { k: 'z' } })

sends('a tag under a key that another branch takes as text is no tag',
  either({ a: Obj({ k: { enum: [1, 2] } }), b: Text }, { a: Text, c: Text }), { a: { k: 3 }, b: 'b' })
sends('a value is compared with what another branch declares, to any depth',
  either({ a: Obj({ k: { enum: [1, 2] } }), b: Text }, { c: Text }), { a: { k: 3 }, b: 'b' })

t.test("the chosen branch's fault is thrown, and another branch's is not", async t => {
  const spec = either({ a: Text, x: Obj({ y: Text }) }, { b: Text, late: Text })
  const late = Promise.resolve()
  t.strictSame(shaped(spec, { a: 'a', x: { y: 'y' }, late }), { a: 'a', x: { y: 'y' } })
  t.throws(() => shaped(spec, { a: 'a', x: { y: [] } }), /'x.x.y': its schema does not allow a list/)
  t.throws(() => shaped(spec, { b: 'b', late }), /'x.late': it is a promise/)
  t.throws(() => shaped(Union([List(Text), List(Union([Num, Text]))]), [{}]), /'x.0': its schema/)
  t.throws(() => shaped(spec, { x: { get y () { throw new Error('Its own') } } }), /Its own/)
})

t.test('each part is read once, however many branches ask for it', async t => {
  const Node = Type.Recursive(Self =>
    either({ kids: List(Self), n: Num }, { kids: List(Self), n: Text }))
  let reads = 0
  const nodeAt = depth => ({
    get kids () { return (reads++, depth === 0 ? [] : [nodeAt(depth - 1)]).values() }, n: 'a'
  })
  t.equal(JSON.stringify(shaped(Node, nodeAt(60))).split('kids').length - 1, 61)
  t.equal(reads, 61)
})

t.test('a cycle under a recursive schema is an error', async t => {
  const node = { n: 1 }
  node.next = node
  for (const spec of [
    Type.Recursive(Self => Obj({ next: Self })),
    Type.Recursive(Self => either({ next: Self, n: Text }, { next: Self, n: Num }))
  ]) t.throws(() => shaped(spec, node), /Cannot present 'x.next': the data has a cycle there/)
})

const Tagged = either({ k: Literal('a'), id: Num, a: Text }, { k: Literal('b'), id: Num })
const UNKNOWN = { k: 'secret', id: 1, a: 'secret' }

t.test('a value with no branch is logged once for each route, without the value', async t => {
  const app = await buildApp(t)
  const present = listOf(entity('Row').expose('x', List(Tagged)))
  app.get('/', endpoint({ present }), () => [{ x: [UNKNOWN] }, { x: [UNKNOWN] }])
  await app.inject('/')
  answers(t, await app.inject('/'), 200, ok(Array(2).fill({ x: [{ k: 'secret', id: 1 }] })))
  t.match(app.warnings(), [{ code: 'FST_JSEND_NO_BRANCH', msg: /^GET \/: The field 'x' of Row has/ }])
  t.equal(app.warnings().length, 1)
  t.notMatch(JSON.stringify(app.warnings()), /secret/)
})

t.test('with no request, it is a process warning', async t => {
  await setImmediate()
  const Refused = defineFail('REFUSED', { data: Obj({ x: Tagged }) })
  for (const [present, message] of [
    [() => shaped(Tagged, UNKNOWN), /^The field 'x' of A has a value that fits no branch/],
    [() => new Refused({ x: UNKNOWN }), /^The failure REFUSED has/]
  ]) {
    present()
    t.match(await once(process, 'warning'), [{ code: 'FST_JSEND_NO_BRANCH', message }])
  }
})
