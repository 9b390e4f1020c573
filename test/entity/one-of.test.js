import { Type } from '@sinclair/typebox'
import { Value } from '@sinclair/typebox/value'
import swagger from '@fastify/swagger'
import t from 'tap'
import { z } from 'zod'
import { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { jsendTransform } from 'fastify-jsend/openapi'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, MASKED, ok, respond } from '../helpers.js'

const Text = Type.String()
const User = entity('User').expose('kind', Type.Literal('user'))
  .expose('email', Text, { formatWith: email => email.replace(/^[^@]+/, '***') })
const Bot = entity('Bot').expose({ kind: Type.Literal('bot'), id: Text })
const Actor = oneOf('kind', { user: User, bot: Bot })
const ROWS = ['user', 'bot'].map(kind => ({ kind, id: 1n, email: 'ann@example.com' }))
const SENT = [{ kind: 'user', email: '***@example.com' }, { kind: 'bot', id: '1' }]

t.test('each model is presented by the member of its tag', async t => {
  t.strictSame(Actor.represent(ROWS[0]), SENT[0])
  t.strictSame(Actor.represent([...ROWS, null]), [...SENT, null])
  t.strictSame(entity().expose({ by: Actor, all: listOf(Actor) }).represent({ by: ROWS[1], all: ROWS }),
    { by: SENT[1], all: SENT })
})

t.test('a function picks by the model and the options, and tags are compared as text', async t => {
  const Seen = oneOf((row, { viewer }) => row.kind === viewer, { true: User, false: entity() })
  t.strictSame(Seen.represent(ROWS, { viewer: 'user' }), [SENT[0], {}])
})

t.test("members get the caller's options and selection, and drop their roots", async t => {
  const Member = entity().root({ singular: 'a' }).expose({ kind: Text, email: Text })
    .expose('isListed', Type.Boolean(), { value: (_row, { collection }) => collection })
  const Any = oneOf(() => 1, { 1: Member })
  t.strictSame(Any.represent([ROWS[0]], { except: ['email'] }), [{ kind: 'user', isListed: true }])
  t.strictSame(Any.represent(ROWS[0], { only: ['isListed'] }), { isListed: false })
})

t.test('it serves an endpoint, a page and reply.present', async t => {
  const app = await buildApp(t)
  await app.register(paginationPlugin)
  app.get('/one', endpoint({ present: Actor }), () => ROWS[0])
  app.get('/page', endpoint({ present: pageOf(Actor) }), (_request, reply) => reply.paginate(ROWS))
  app.get('/with', (_request, reply) => reply.present(ROWS, { with: Actor }))
  answers(t, await app.inject('/one'), 200, ok(SENT[0]))
  t.strictSame((await app.inject('/page')).json().data.items, SENT)
  answers(t, await app.inject('/with'), 200, ok(SENT))
})

t.test('a tag with no member is an error that names the place', async t => {
  const Event = entity().expose('all', listOf(Actor))
  for (const [kind, got] of [
    ['team', "'team'"], ['constructor', "'constructor'"], [undefined, 'undefined'],
    [['user'], 'of type object']
  ]) {
    t.throws(() => Event.represent({ all: [{ kind }] }), {
      code: 'FST_JSEND_CANNOT_PRESENT',
      message: `Cannot present 'all.0': its 'kind' is ${got}, and oneOf has only 'user', 'bot'`
    })
  }
  t.throws(() => Event.represent({ all: ['k7'] }), /'all.0': it is a string/)
  t.throws(() => oneOf(() => null, { User }).represent({}), /the function gave null/)
  t.throws(() => oneOf(async () => 'User', { User }).represent({}), /it is a promise/)
  answers(t, await respond(t, () => ({ kind: 'team' }), { route: endpoint({ present: Actor }) }),
    500, MASKED)
})

t.test('members may be oneOfs, and may hold the oneOf itself', async t => {
  const Team = entity().expose({ kind: Type.Literal('team'), members: listOf(() => Any) })
  const Any = oneOf('kind', { team: () => Team, user: Actor, bot: Actor })
  const team = { kind: 'team', members: [{ kind: 'team', members: ROWS }] }
  const sent = Any.represent(team)
  t.strictSame(sent, { kind: 'team', members: [{ kind: 'team', members: SENT }] })
  t.strictSame([sent, team].map(value => Value.Check(Any.schema, value)), [true, false])
  team.members.push(team)
  t.throws(() => Any.represent(team), /'members.1': the data has a cycle there/)
})

t.test('a bad declaration says what is wrong', async t => {
  t.throws(() => oneOf({ user: User }), /oneOf: expected a key of the model or a function/)
  for (const members of [[User], {}]) t.throws(() => oneOf('kind', members), /an object of entities/)
  t.throws(() => oneOf('kind', { user: User.schema }), /member 'user': expected an entity/)
  t.throws(() => oneOf('kind', { user: listOf(User) }), /member 'user': expected an entity, got a list/)
  t.throws(() => entity().expose('by', Actor, { merge: true }), /a oneOf cannot be merged/)
})

async function documented (t, present) {
  const app = await buildApp(t)
  await app.register(swagger, { openapi: {}, transform: jsendTransform })
  app.get('/', endpoint({ present }), () => ROWS[0])
  const { responses } = (await app.ready()).swagger().paths['/'].get
  return responses[200].content['application/json'].schema.properties.data
}

t.test('the discriminator is the output name that has different literals', async t => {
  const A = entity('A').expose('v', Type.Literal('1')).expose('kind', z.enum(['a', 'b']), { as: 'type' })
  const C = entity('C')
    .expose({ v: Type.Literal('1'), type: Type.Union([Type.Literal('c'), Type.Literal('d')]) })
  const { oneOf: members, discriminator } = await documented(t, oneOf('kind', { a: A, b: A, c: C }))
  const [a, c] = members.map(({ $ref }) => $ref)
  t.strictSame(discriminator, { propertyName: 'type', mapping: { a, b: a, c, d: c } })
  const unnamed = ['a', 'b'].map(tag => entity().expose('kind', Type.Literal(tag)))
  t.equal((await documented(t, oneOf('kind', { ...unnamed }))).discriminator, undefined)
})

t.test('there is none unless every member is sure to send a literal of its own', async t => {
  const other = Type.Literal('other')
  for (const Other of [
    entity(), entity().expose('kind', Text), entity().expose('kind', Type.Literal('bot')),
    entity().expose('kind', Type.Literal(1)), entity().expose('kind', Type.Union([other, Text])),
    entity().expose('kind', other, { if: 'a' }), entity().expose('kind', other, { nullable: true }),
    entity().expose('kind', other, { exposeNull: false }), entity().expose('kind', User)
  ]) {
    t.strictSame(Object.keys(await documented(t, oneOf('kind', { Bot, Other }))), ['anyOf'])
  }
})
