import { Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import Type1 from 'typebox'
import { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { answers, buildApp, MASKED, ok, respond } from '../helpers.js'

const Text = Type.String()
const Team = entity('Team').expose('name', Text)
process.removeAllListeners('warning')

t.test('an id where a model should be is an error that names the field', async t => {
  for (const [spec, team, options, path] of [
    [Team, 'k7', {}, 'team'], [Team, 7, { nullable: true }, 'team'], [listOf(Team), [7n], {}, 'team.0'],
    [Team, 'k7', { merge: true }, 'team'], [entity().expose('link', Text), 'k7', {}, 'team']
  ]) {
    t.throws(() => entity().expose('team', spec, options).represent({ team }),
      { code: 'FST_JSEND_CANNOT_PRESENT', message: new RegExp(`'${path}': it is a .+ Is it loaded`) })
  }
})

t.test('an entity over a scalar may compute its fields, or read a key that it has', async t => {
  const Tag = entity('Tag').expose('name', Text, { value: text => text })
    .expose('length', Type.Integer()).expose('id', Text, { if: tag => typeof tag === 'object' })
  t.strictSame(Tag.represent(['ab']), [{ name: 'ab', length: 2 }])
  t.strictSame(Team.represent(class Red {}), { name: 'Red' })
})

t.test('a cycle is refused before its lists are presented many times', async t => {
  let reads = 0
  const User = entity().expose('teams', listOf(Team)).expose('manager', () => User)
  const user = { teams: [{ get name () { return String(reads++) } }] }
  user.manager = user
  t.throws(() => User.represent(user), /'manager': the data has a cycle there/)
  t.equal(reads, 2)
})

t.test('a cycle that a selection or a condition ends is presented', async t => {
  const user = { name: 'a' }
  user.manager = user
  const User = entity().expose({ name: Text, manager: () => User })
  t.strictSame(User.represent(user, { only: ['manager.manager.manager.name'] }),
    { manager: { manager: { manager: { name: 'a' } } } })
  t.throws(() => User.represent(user, { except: ['name'] }), /cycle/)
  const Once = entity().expose('manager', () => Once, {
    if: (row, { seen }) => !seen.has(row) && seen.add(row)
  })
  t.strictSame(Once.represent(user, { seen: new Set() }), { manager: {} })
})

async function * rows () { yield { name: 'a' } }

t.test('an async iterator is a logged 500', async t => {
  for (const [route, handler] of [
    [{}, () => ({ [Symbol.asyncIterator]: rows })],
    [endpoint({ present: entity().expose('team', Team) }), () => ({ team: Readable.from([]) })],
    [{}, rows], [endpoint({ present: Team }), rows], [endpoint({ present: listOf(Team) }), rows],
    [endpoint({ present: entity().expose('all', Type.Array(Text)) }), () => ({ all: rows() })]
  ]) {
    const response = await respond(t, handler, { route })
    answers(t, response, 500, MASKED)
    t.match(response.logs, [{ msg: /it is an async iterator/ }])
  }
})

t.test('unless a hook collects it', async t => {
  const preSerialization = async (_request, _reply, all) => [(await all.next()).value]
  answers(t, await respond(t, rows, { route: { preSerialization } }), 200, ok([{ name: 'a' }]))
})

t.test('an unexpected null is sent, and logged once for each route and field', async t => {
  const app = await buildApp(t)
  const Row = entity('Row')
    .expose({ name: Text, team: Team, inner: entity().expose('id', Text) })
    .expose({ any: Type.Unknown(), either: Type.Union([Text, Type.Null()]) })
    .expose('flagged', { type: 'string', nullable: true })
    .expose('note', Text, { nullable: true }).expose('left', Text, { exposeNull: false })
  const handler = () => [{ inner: {} }, { inner: {} }]
  for (const url of ['/a', '/b']) app.get(url, endpoint({ present: listOf(Row) }), handler)
  app.get('/unnamed', endpoint({ present: entity().expose('name', Text) }), handler)
  for (const url of ['/a', '/a', '/b', '/unnamed']) {
    t.equal((await app.inject(url)).json().data[0].name, null)
  }
  t.strictSame(app.warnings().map(({ code, msg }) => `${code} ${msg.split(' is null')[0]}`),
    ['/a', '/b'].flatMap(url => ["'name' of Row", "'team' of Row", "'id' of an entity"]
      .map(field => `FST_JSEND_UNEXPECTED_NULL GET ${url}: The field ${field}`)))
})

async function warningsOf (declare) {
  const warnings = []
  const listener = warning => warnings.push(warning)
  await setImmediate()
  process.on('warning', listener)
  declare()
  await setImmediate()
  process.off('warning', listener)
  return warnings
}

const Masked = Team.named('Masked').expose('email', Text, { formatWith: () => '***' })
const Guarded = Team.named('Guarded').expose('email', Text, { if: 'isAdmin' })

t.test("an entity's schema as a spec warns, if the entity does more than pick keys", async t => {
  const others = [{ as: 'mail' }, { value: () => '' }, { default: '' }, { exposeNull: false }]
    .map(options => entity().expose('email', Type1.String(), options))
  for (const spec of [
    Type.Union([Masked.schema, Team.schema]), Type.Omit(Guarded.schema, ['name']),
    Type.Partial(Guarded.schema), Type.Composite([Guarded.schema, Type.Object({})]),
    Type1.Array(Type1.Optional(Masked.schema)), entity().expose('inner', Masked).schema,
    entity().expose('by', oneOf('kind', { Team })).schema, ...others.map(other => other.schema)
  ]) {
    t.match(await warningsOf(() => entity('Event').expose('actor', spec)),
      [{ code: 'FST_JSEND_ENTITY_BYPASSED', message: /^expose\('actor'\): .* or oneOf$/ }])
  }
})

t.test('it does not warn where no work is skipped, or the field makes its own data', async t => {
  t.strictSame(await warningsOf(() => entity('Event')
    .expose('a', entity().expose('team', Team, { nullable: true }).schema)
    .expose('b', Type.Omit(Guarded.schema, ['email']))
    .expose('c', Masked.schema, { value: row => Masked.represent(row) })
    .expose('d', Masked.schema, { formatWith: row => Masked.represent(row) })), [])
})

t.test('such a field is sent as it was, and is a 500 under checkOutput', async t => {
  const route = endpoint({ present: entity('Event').expose('actor', Masked.schema) })
  const event = { actor: { name: 'a', email: '***' } }
  answers(t, await respond(t, () => event, { route }), 200, ok(event))
  const checked = await respond(t, () => event, { route, options: { checkOutput: true } })
  answers(t, checked, 500, MASKED)
  t.match(checked.logs, [{ msg: /Cannot present 'actor': .* 'email' of Masked/ }])
})

t.test('an option that a condition names cannot be a promise', async t => {
  for (const condition of [{ if: 'role' }, { unless: { role: 'guest' } }]) {
    const Guarded = entity().expose('secret', {}, condition)
    t.throws(() => Guarded.represent({ secret: 1 }, { role: Promise.reject(new Error()) }),
      { code: 'FST_JSEND_INVALID_ENTITY', message: "expose('secret'): the option 'role' is a promise" })
    t.strictSame(Guarded.represent({ secret: 1 }, { role: {} }), { secret: 1 })
  }
})
