// What an entity can read of its endpoint's options scopes the entry.
import { randomBytes } from 'node:crypto'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { runInNewContext } from 'node:vm'
import Keyv from 'keyv'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { circular } from '../helpers.js'
import { cachingApp } from './apps.js'

const ROW = { id: 1, kind: 'a', email: 'a@example.com' }
const Id = entity().expose('id', {})
const withEmail = options => Id.expose('email', {}, options)
const Guarded = withEmail({ if: 'isAdmin' })
const roleOf = ({ headers }) => ({ isAdmin: headers.role === 'admin' })

/** `ask(role)` gives the body. The route's cache is shared with any other app of that store. */
async function serving (t, present, options = roleOf, load = () => ROW, store = new Keyv()) {
  const app = await cachingApp(t, { store })
  await app.register(paginationPlugin)
  app.cached('/', { etag: 1, tags: ['a'] }, load, endpoint({ ...present && { present }, options }))
  app.send = (role, headers) => app.inject({ url: '/', headers: { role, ...headers } }).finally(tick)
  app.ask = async role => (await app.send(role)).body
  return app
}

async function partsByRole (t, app, loads = 2) {
  for (let round = 0; round < 2; round++) {
    t.match(await app.ask('admin'), ROW.email)
    t.notMatch(await app.ask('visitor'), ROW.email)
  }
  t.equal(app.loads, loads)
}

const byRole = (row, { isAdmin }) => isAdmin ? row.email : null
const endless = () => Guarded.expose('next', endless, { exposeNull: false })

for (const [name, [present, load]] of Object.entries({
  "an option's name": [Guarded],
  pairs: [withEmail({ unless: { isAdmin: false } })],
  'a nested entity': [entity().expose('own', () => Guarded, { value: row => row })],
  'a merge': [entity().expose('own', withEmail(), { value: row => row, merge: true, if: 'isAdmin' })],
  'a page': [pageOf(Guarded), reply => reply.paginate([ROW])],
  'a function': [withEmail({ if: (_, { isAdmin }) => isAdmin })],
  'a parameter with a default': [withEmail({ value: (row, options = {}) => byRole(row, options) })],
  'a rest': [withEmail({ value: (...given) => byRole(...given) })],
  arguments: [withEmail({ value (row) { return byRole(row, arguments[1]) } })],
  'a bound function': [withEmail({ value: byRole.bind(null) })],
  'a format': [withEmail({ formatWith: (email, options) => byRole({ email }, options) })],
  'a load': [listOf(entity().expose('own', withEmail(), {
    load: { by: 'id', match: 'id', rows: (_, { isAdmin }) => isAdmin ? [ROW] : [] }
  })), () => [ROW]],
  'a choice': [oneOf((_, { isAdmin }) => isAdmin, { true: withEmail(), false: Id })],
  'a view': [byRole],
  'an entity with no end': [endless()],
  'a part that fails':
    [Guarded.expose('lost', entity().expose('a', () => undefined), { if: 'no' })],
  'the entity that `load` chooses': [undefined, reply => reply.present(ROW, { with: Guarded })]
})) {
  t.test(`a visitor never gets the admin's entry: ${name}`, async t => {
    await partsByRole(t, await serving(t, present, roleOf, load))
  })
}

t.test("nor where `load` presents by another entity than the route's", async t => {
  const app = await serving(t, Id, roleOf, reply => reply.present(ROW, { with: Guarded }))
  // The first load shows that any option may be read, and is not kept.
  await partsByRole(t, app, 3)
  t.strictSame(app.warnings(), [])
})

t.test('nor where the options select the fields', async t => {
  await partsByRole(t, await serving(t, withEmail(), ({ headers }) =>
    headers.role === 'admin' ? undefined : { except: ['email'] }))
})

t.test('nor its ETag, nor its load', async t => {
  const app = await serving(t, Guarded, roleOf, () => sleep(20, ROW))
  await app.ready()
  const [admin, visitor] = await Promise.all([app.send('admin'), app.send('visitor')])
  t.strictSame([admin.json().data, visitor.json().data], [{ id: 1, email: ROW.email }, { id: 1 }])
  const condition = { 'if-none-match': admin.headers.etag }
  t.equal((await app.send('visitor', condition)).statusCode, 200)
  t.equal((await app.send('admin', condition)).statusCode, 304)
})

/** A user of teams whose members are in all of them, which has a great many paths. */
function withTeams (role) {
  const teams = []
  const members = Array.from({ length: 30 }, () => ({ role, teams }))
  teams.push(...Array.from({ length: 10 }, () => ({ members: [...members] })))
  return members[0]
}

t.test('each kind of data tells viewers apart, and is alike in another process', async t => {
  class Holder { constructor (held) { this.held = held } }
  class User { db = new Holder(new Holder(Math.random())); constructor (role) { this.role = role } }
  class Private {
    #role
    constructor (role) { this.#role = role }
    get role () { return this.#role }
    get broken () { throw new Error() }
    get later () { return Promise.reject(new Error()) }
  }
  class Document { #role; constructor (role) { this.#role = role } toJSON () { return this.#role } }
  const present = withEmail({ if: (_, { request }) => request.headers.role === 'admin' })
  for (const make of [
    role => ({ roles: [role] }), role => new Set([role]), role => new Map([[role, 1]]), Buffer.from,
    role => new User(role), role => new Document(role), role => new Date(role.length), RegExp, Symbol,
    role => new Holder(new Holder(role)), role => new Private(role), withTeams,
    role => new Headers({ role }), role => new URLSearchParams({ role }),
    role => [role, randomBytes(5000)],
    role => new Holder([role, ...Array(5000).keys()]),
    role => role === 'admin' ? 1n : '1', role => Object.assign(circular(), { role }),
    role => runInNewContext('({ role })', { role }), role => Object.assign(Object.create(null), { role })
  ]) {
    const store = new Keyv()
    const options = request => ({ viewer: make(request.headers.role), request, log: request.log, make })
    await partsByRole(t, await serving(t, present, options, undefined, store))
    await partsByRole(t, await serving(t, present, options, undefined, store), 0)
  }
})

t.test('and so does what a condition compares by identity', async t => {
  const ROLES = { admin: {}, visitor: {} }
  const present = withEmail({ if: { role: ROLES.admin } })
  await partsByRole(t, await serving(t, present, ({ headers }) => ({ role: ROLES[headers.role] })))
})

t.test('options that the entity cannot read, and the counters of a service, part nothing', async t => {
  const Formatted = Guarded.expose('a', {}, { value: ({ id }) => id, formatWith: String })
    .expose('b', {}, { value: row => row.id, formatWith: function (id) { return id } })
  await partsByRole(t, await serving(t, Formatted, request => ({ ...roleOf(request), id: request.id })))

  const database = new (class { queries = 0 })()
  await partsByRole(t, await serving(t, byRole, request => ({ ...roleOf(request), database }), () =>
    ++database.queries && ROW))
})

t.test('options that only `load` provides are never stored, and the log says so once', async t => {
  for (const options of [({ viewer }) => viewer, ({ viewer }) => ({ isAdmin: viewer.isAdmin })]) {
    const app = await serving(t, Guarded, options, ({ request }) => {
      request.viewer = roleOf(request)
      return ROW
    })
    await partsByRole(t, app, 4)
    t.notOk((await app.send('admin')).headers.etag)
    t.match(app.warnings(), [{ code: 'FST_JSEND_NOT_CACHED', msg: /^GET \/: .* stores nothing/ }])
    t.equal(app.warnings().length, 1)
  }
})

t.test('nor are options that are too large to compare', async t => {
  const large = Array(100_001).fill(1)
  const app = await serving(t, byRole, request => ({ ...roleOf(request), large }))
  await partsByRole(t, app, 4)
  t.match(app.warnings(), [{ code: 'FST_JSEND_NOT_CACHED' }])
})
