// The `.schema` of entities that refer to each other.
import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import { TypeCompiler } from '@sinclair/typebox/compiler'
import { Value } from '@sinclair/typebox/value'
import Ajv from 'ajv'
import t from 'tap'
import { defineFail } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'
import { fingerprint } from '../../dist/esm/test/internals.js'
import { bareApp, objectOf, ok, respond } from '../helpers.js'
import { blockOf, chainOf, holding, ringOf, ringRow, times } from './graphs.js'

const [kComponent, kHasConditions, kMadeBy] =
  ['component', 'hasConditions', 'madeBy'].map(name => Symbol.for(`fastify-jsend.${name}`))
const textOf = ({ schema }) => JSON.stringify(schema)
const isInPlace = present => !textOf(present).includes('"definitions"')
// A ring that is too large to write in place. fast-json-stringify is slow on larger ones.
const LARGE = 7

for (const isNamed of [true, false]) {
  for (const [name, make] of Object.entries({
    ring: count => ringOf(count, { isNamed })[0],
    chain: count => chainOf(count, { isNamed })[0],
    diamond: count => chainOf(count, { isNamed, keys: ['left', 'right'] })[0],
    oneOf: count => blockOf(count, { isNamed }),
    page: count => pageOf(ringOf(count, { isNamed })[0])
  })) {
    t.test(`it grows linearly, for a ${name} of ${isNamed ? 'named' : 'unnamed'} entities`, async t => {
      t.ok(textOf(make(400)).length < 11 * textOf(make(40)).length)
    })
  }
}

t.test('a long chain needs no deep stack', async t => {
  t.equal(textOf(chainOf(5000)[0]).match(/"\$id"/g).length, 4999)
})

t.test('a small one has each nested entity in place', async t => {
  const end = objectOf({ id: { type: 'integer' } })
  const pair = nested => objectOf({ left: nested, right: nested })
  t.strictSame(JSON.parse(textOf(chainOf(3, { keys: ['left', 'right'] })[0])), pair(pair(end)))
})

t.test('the limits of that, on which stored cache entries depend', async t => {
  const wide = count => holding(count, holding(1000, Type.Integer()))
  const chain = count => chainOf(count)[0]
  const ring = count => ringOf(count)[0]
  const list = count => listOf(ring(count))
  const nested = count => entity().expose('top', ring(count))
  for (const [make, most] of [[wide, 50], [chain, 400], [ring, 5], [list, 4], [nested, 4]]) {
    t.strictSame([isInPlace(make(most)), isInPlace(make(most + 1))], [true, false], make.name)
  }
})

t.test('recursive copies that do not multiply stay in place', async t => {
  const Tree = entity().expose('kids', listOf(() => Tree))
  const Team = entity().expose('members', listOf(() => Member)).expose('parts', listOf(() => Team))
  const Member = entity().expose({ team: Team, friends: listOf(() => Member) })
  const Owner = holding(100, () => Owned)
  const Owned = entity().expose({ owner: Owner, copies: listOf(() => Owned) })
  for (const present of [holding(2000, Tree), holding(200, Team), Owner]) t.ok(isInPlace(present))
})

t.test('a long cycle is not walked to the end of the stack', async t => {
  const all = times(300, index => entity().expose('next', () => all[(index + 1) % 300]))
  t.strictSame([all[0], listOf(all[0])].map(isInPlace), [true, false])
})

t.test('many copies of an entity that refers to itself can be taken apart', async t => {
  const User = entity('User').expose('id', Type.Integer())
    .expose('manager', () => User, { nullable: true })
  const { schema } = holding(13, entity().expose({ createdBy: User, updatedBy: User }))
  const user = { id: 1, manager: { id: 2, manager: null } }
  const part = { createdBy: user, updatedBy: user }
  const row = { ...Object.fromEntries(times(13, index => [`f${index}`, part])), token: 't' }
  const token = Type.String()
  for (const [response, data] of [
    [Type.Composite([schema, Type.Object({ token })]), row],
    [Type.Object({ ...schema.properties, token }), row],
    [schema.properties.f0, part]
  ]) {
    const route = { schema: { response: { 200: response } } }
    t.strictSame((await respond(t, () => data, { route })).json(), ok(data))
  }
})

const [First, Second] = ringOf(LARGE)
for (const [name, { schema }, wrap = row => row] of [
  ['an entity', First],
  ['a list', listOf(First), row => [row]],
  ['a root', First.root({ singular: 'one' }), one => ({ one })],
  ['a oneOf', oneOf('kind', { First, Second })],
  ['a Partial', { schema: Type.Partial(First.schema) }],
  ['a Pick', { schema: Type.Pick(First.schema, ['b']) }, ({ b }) => ({ b })]
]) {
  t.test(`a large one is read as any other, for ${name}`, async t => {
    t.notOk(isInPlace({ schema }))
    const compiled = TypeCompiler.Compile(schema)
    for (const check of [
      new Ajv().compile(schema), value => Value.Check(schema, value), value => compiled.Check(value)
    ]) t.strictSame([4, 'text'].map(id => check(wrap(ringRow(id)))), [true, false])

    const row = ringRow(4)
    row.b.c[0].b.secret = true
    const route = { schema: { response: { 200: schema } } }
    const response = await respond(t, () => wrap(row), { route })
    t.strictSame(response.json(), ok(wrap(ringRow(4))))
  })
}

t.test('@fastify/swagger alone makes a valid document of a large one', async t => {
  const app = bareApp(t)
  await app.register(swagger, { openapi: {} })
  app.get('/', { schema: { response: { 200: First.schema } } }, () => ringRow(4))
  const document = JSON.parse(JSON.stringify((await app.ready()).swagger()))
  t.equal(Object.keys(document.components.schemas).length, LARGE)
  t.strictSame(await new Validator().validate(document), { valid: true })
})

t.test("a large one filters as a field's schema, and beside a local reference", async t => {
  const all = times(LARGE, index => entity().expose({
    id: Type.Integer(), ...times(3, step => listOf(() => all[(index + step + 1) % LARGE]))
  }))
  const [{ schema }] = all
  t.notOk(isInPlace({ schema }))
  const row = more => ({ id: 1, 0: [{ id: 2, 0: [], 1: [], 2: [], ...more }], 1: [], 2: [] })
  t.strictSame(entity('Holder').expose('row', schema).represent({ row: row({ secret: 1 }) }),
    { row: row() })

  const data =
    { ...objectOf({ row: schema, id: { $ref: '#/$defs/Id' } }), $defs: { Id: Type.Integer() } }
  const Odd = defineFail('ODD', { data })
  t.strictSame(new Odd({ row: row({ secret: 1 }), id: 1 }).data, { code: 'ODD', row: row(), id: 1 })
})

t.test('each part of a large one has its marks', async t => {
  const { schema } = First
  const parts = [schema, ...Object.values(schema.definitions.entities.$defs)]
  t.strictSame(new Set(parts.map(({ properties }) => properties[kComponent].name)).size, LARGE)
  t.ok(parts.every(({ properties }) => properties[kHasConditions] && properties.a[kMadeBy]))
})

t.test('a large one has the same cache key, whatever ids the process has counted out', async t => {
  const [one, other] = times(2, () => ringOf(LARGE)[0])
  t.not(textOf(one), textOf(other))
  t.equal(fingerprint(one.schema, {}), fingerprint(other.schema, {}))
})

t.test('an entity that leads to new ones without end is refused, by its name', async t => {
  const owners = [['Tree', "The entity 'Tree'"], [undefined, 'The unnamed entity { next }']]
  for (const [name, owner] of owners) {
    const tree = () => entity(name).expose('next', tree)
    t.throws(() => tree().schema,
      { code: 'FST_JSEND_INVALID_ENTITY', message: `${owner}: it leads to more than 20000 entities` })
  }
})
