import { readFileSync } from 'node:fs'
import { setImmediate as tick } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import { serializerCompiler } from 'fastify-type-provider-zod'
import Keyv from 'keyv'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { z as z3 } from 'zod/v3'
import { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { buildApp } from '../helpers.js'
import { cachingApp, spyStore } from './apps.js'
import { declareRoutes, URLS } from './fixtures/shaped-app.js'

const Text = Type.String()
const ROW = { kind: 'a', name: 'Henry', email: 'h@example.com', boss: null }
const named = () => entity('User').expose({ name: Text })
const withEmail = options => named().expose('email', Text, options)
const presenting = present => ({ config: { present } })
const responding = schema => ({ schema: { response: { 200: schema } } })
const unchecked = schema => ({ ...responding(schema), serializerCompiler: () => JSON.stringify })
const byZod = schema => ({ ...responding(schema), serializerCompiler })

/** An app of one cached route. `routeFor` is called anew, as another process would run it. */
async function deploy (t, store, routeFor, options) {
  const app = await cachingApp(t, { store, ...options })
  await app.register(paginationPlugin)
  const { load = () => ROW, ...route } = routeFor(app)
  app.cached('/', { etag: 1, tags: ['users'] }, load, route)
  app.ask = etag => app.inject({ url: '/', headers: etag && { 'if-none-match': etag } }).finally(tick)
  return app
}

function recursive (inner) {
  const Node = inner.expose('boss', () => Node, { nullable: true })
  return presenting(Node)
}
const sharing = (schema, reference) => app => app.addSchema(schema) && responding({ $ref: reference })
const object = (...keys) => ({ type: 'object', properties: Object.fromEntries(keys.map(k => [k, {}])) })
const loading = rows => entity().expose('boss', named(), { load: { by: 'name', match: 'name', rows } })
const paged = item => ({ ...presenting(pageOf(item)), load: reply => reply.paginate([ROW]) })

// Each makes a route as it was, or as it is now.
const CHANGES = {
  'a field is dropped': now => presenting(now ? named() : withEmail()),
  'a field is added': now => presenting(now ? withEmail() : named()),
  'an entity is added': now => now ? presenting(named()) : {},
  'a schema is added': now => now ? responding(object('name')) : {},
  'a field is renamed': now => presenting(withEmail({ as: now ? 'mail' : 'email' })),
  'a root is added': now => presenting(now ? named().root({ singular: 'user' }) : named()),
  "a condition's name": now => presenting(withEmail({ if: now ? 'isOwner' : 'isAdmin' })),
  'if for unless': now => presenting(withEmail({ [now ? 'if' : 'unless']: 'isAdmin' })),
  "a condition's text": now => presenting(withEmail({ unless: now ? () => true : () => false })),
  "a format's text": now => presenting(withEmail({ formatWith: now ? () => '*' : text => text })),
  'a default': now => presenting(withEmail({ default: now ? 1n : new Set([/a/]) })),
  'a default that is a Map': now => presenting(withEmail({ default: new Map([['a', now]]) })),
  'a version': now => presenting(withEmail({ [now ? 'removedIn' : 'addedIn']: 'v2' })),
  "a load's text": now => presenting(loading(now ? () => [] : () => [ROW])),
  'a nested entity': now => presenting(entity().expose('boss', now ? named() : withEmail())),
  'a merged entity': now =>
    presenting(entity().expose('self', now ? named() : withEmail(), { merge: true, value: row => row })),
  'a recursive entity': now => recursive(now ? named() : withEmail()),
  'a member': now => presenting(oneOf('kind', { a: named(), b: now ? named() : withEmail() })),
  "a list's item": now => ({ ...presenting(listOf(now ? named() : withEmail())), load: () => [ROW] }),
  "a page's item": now => paged(now ? named() : withEmail()),
  "a view's text": now => presenting(now ? row => row.name : row => row.email),
  "the text of an endpoint's options": now =>
    endpoint({ present: withEmail({ if: 'a' }), options: now ? () => ({}) : () => ({ a: true }) }),
  'a response schema': now => responding(now ? object('name') : object('name', 'email')),
  'a local definition': now =>
    responding({ definitions: { a: object(now ? 'name' : 'email') }, $ref: '#/definitions/a' }),
  'a recursive schema': now => responding(Type.Recursive(This =>
    Type.Object({ [now ? 'name' : 'email']: Text, others: Type.Optional(Type.Array(This)) }))),
  'a shared schema': (now, app) => sharing({ $id: 'u', ...object(now ? 'name' : 'email') }, 'u#')(app),
  'a schema inside a shared one': (now, app) =>
    app.addSchema({ $id: 'all', definitions: { u: { $id: 'u', ...object(now ? 'name' : 'email') } } }) &&
    unchecked({ $ref: 'u' }),
  'a Zod schema': now => byZod(z.object({ [now ? 'name' : 'email']: z.string() })),
  'a Zod transform': now => unchecked(z.string().transform(now ? () => '*' : text => text)),
  "a Zod codec's input": now =>
    unchecked(z.codec(z.object({ [now ? 'name' : 'email']: z.string() }), z.any(), {})),
  "a Zod check's text": now => unchecked(z.string().overwrite(now ? () => '*' : text => text)),
  'a lazy Zod schema': now => unchecked(z.lazy(() => z.object({ [now ? 'name' : 'email']: z.any() }))),
  'a Zod default': now =>
    unchecked(z.object({ id: z.number().default(Math.random), a: z.boolean().default(now) })),
  'a Zod 3 schema': now => unchecked(z3.object({ [now ? 'name' : 'email']: z3.string() })),
  'an ArkType schema': now => unchecked(type({ [now ? 'name' : 'email']: 'string' })),
  'a lazy Valibot schema': now =>
    unchecked(v.lazy(() => v.object({ [now ? 'name' : 'email']: v.string() }))),
  'a symbol in a condition': now =>
    presenting(withEmail({ unless: { role: now ? undefined : Symbol.for('guest') } }))
}

for (const [name, routeFor] of Object.entries(CHANGES)) {
  t.test(`only the same shape shares entries and ETags: ${name}`, async t => {
    const store = new Keyv()
    const [old, twin, next] = await Promise.all([false, false, true]
      .map(now => deploy(t, store, app => routeFor(now, app))))
    const { statusCode, headers: { etag } } = await old.ask()
    t.equal(statusCode, 200)
    t.strictSame([(await twin.ask()).headers.etag, twin.loads], [etag, 0], 'the same code')
    t.strictSame([(await next.ask(etag)).statusCode, next.loads], [200, 1], 'the changed code')
    await next.ask()
    t.equal(next.loads, 1, 'which has its own entry')
  })
}

t.test('a schema that has been used has the shape of one that has not', async t => {
  for (const library of [z, z3]) {
    const store = new Keyv()
    for (const isUsed of [false, true]) {
      const Node = library.object({
        name: library.string().min(1), boss: library.lazy(() => Node).nullable()
      })
      if (isUsed) Node.parse({ ...ROW, boss: ROW })
      const app = await deploy(t, store, () => unchecked(Node))
      await app.ask()
      t.equal(app.loads, isUsed ? 0 : 1)
    }
  }
})

t.test('two shapes side by side keep their entries, and one invalidation ends both', async t => {
  const store = new Keyv()
  const apps = [
    await deploy(t, store, () => presenting(withEmail())),
    await deploy(t, store, () => presenting(named())),
    await deploy(t, store, () => presenting(named()), { release: 'b' })
  ]
  const loadsAfterAsking = async () => {
    for (const app of [...apps, ...apps]) await app.ask()
    return apps.map(app => app.loads)
  }
  t.strictSame(await loadsAfterAsking(), [1, 1, 1])
  await apps[2].invalidateCache('users')
  t.strictSame(await loadsAfterAsking(), [2, 2, 2])
})

t.test('a release matches no entry and no ETag of another, or of none', async t => {
  const store = new Keyv()
  const etags = []
  for (const [release, loads] of [[undefined, 1], ['', 0], ['a', 1], ['a', 0], ['b', 1]]) {
    const app = await deploy(t, store, () => ({}), { release })
    const { statusCode, headers } = await app.ask(etags.at(-1))
    t.strictSame([statusCode, app.loads], [loads ? 200 : 304, loads], `release ${release}`)
    etags.push(headers.etag)
  }
  await t.rejects(cachingApp(t, { release: 1 }), /option 'release' must be a string/)
})

t.test('a new namespace ends the ETags of the old', async t => {
  const [old, next] = await Promise.all(['a', 'b'].map(async namespace =>
    (await cachingApp(t, { store: new Keyv({ namespace }) })).cached('/', { etag: 1 })))
  const headers = { 'if-none-match': (await old.inject('/')).headers.etag }
  t.equal((await old.inject({ url: '/', headers })).statusCode, 304)
  t.equal((await next.inject({ url: '/', headers })).statusCode, 200)
})

t.test('a version that comes to extend another has another shape', async t => {
  const store = new Keyv()
  const dataOfV3 = async parent => {
    const app = await cachingApp(t, { store })
    const present = withEmail({ removedIn: 'v2' })
    const routes = async scope => scope.cached('/', {}, () => ROW, presenting(present))
    const versions =
      [{ name: 'v1', routes }, { name: 'v2', extends: 'v1' }, { name: 'v3', extends: parent }]
    return (await app.register(versioningPlugin, { versions }).inject('/v3').finally(tick)).json().data
  }
  t.strictSame(await dataOfV3('v1'), { name: ROW.name, email: ROW.email })
  t.strictSame(await dataOfV3('v2'), { name: ROW.name })
})

t.test('an entity with no end, or a part that fails and is not reached, is cached', async t => {
  const endless = () => named().expose('boss', endless, { nullable: true })
  const broken = () => named().expose('boss', entity().expose('lost', () => undefined), { if: 'never' })
  for (const make of [endless, broken]) {
    const app = await deploy(t, new Keyv(), () => presenting(make()))
    t.strictSame([(await app.ask()).statusCode, (await app.ask()).statusCode, app.loads], [200, 200, 1])
  }
})

t.test('a shape that cannot be read is cached, and shared with no other process', async t => {
  const store = new Keyv()
  const unreadable = { toJSON () { throw new Error('no') } }
  for (let count = 0; count < 2; count++) {
    const app = await deploy(t, store, () => presenting(withEmail({ default: unreadable })))
    t.strictSame([(await app.ask()).statusCode, (await app.ask()).statusCode, app.loads], [200, 200, 1])
  }
})

t.test('a hit of a shaped, tagged route is one round trip', async t => {
  const store = spyStore()
  let trips = 0
  store.getMany = async keys => ++trips && keys.map(key => store.entries.get(key))
  const app = await deploy(t, store, () => presenting(named()))
  await app.ask()
  await app.ask()
  t.strictSame([trips, store.reads, app.loads], [2, 0, 1])
})

const released = JSON.parse(readFileSync('test/cache/fixtures/shaped-entries.json', 'utf8'))

async function upgraded (t, without, change = entry => entry) {
  const store = spyStore()
  for (const [key, value] of released.entries) store.entries.set(key, value.data ? change(value) : value)
  const packages = { cachePlugin, entity, listOf, pageOf, paginationPlugin }
  const app = (await buildApp(t)).decorate('loads', 0)
  return declareRoutes(app, packages, store, () => app.loads++, without)
}

t.test('what 39f3925 stored is still a hit, with the same answer and ETag', async t => {
  const app = await upgraded(t)
  for (const [index, url] of URLS.entries()) {
    const answer = released.answers[index]
    t.has(await app.inject(url), answer, url)
    const again = await app.inject({ url, headers: { 'if-none-match': answer.headers.etag } })
    t.equal(again.statusCode, 304)
  }
  t.equal(app.loads, 0)
})

t.test('what 39f3925 stored is a miss if it has a field that is now withheld', async t => {
  for (const without of ['email', 'budget']) {
    const app = await upgraded(t, without)
    for (const url of URLS) t.notMatch((await app.inject(url)).body, without, url)
    t.equal(app.loads, URLS.length - 1)
  }
})

t.test("where the app's serializer replaces the schemas, they do not judge an old entry", async t => {
  const store = spyStore()
  for (const [key, value] of released.entries) store.entries.set(key, value)
  const app = (await buildApp(t)).setReplySerializer(data => JSON.stringify(data))
  const packages = { cachePlugin, entity, listOf, pageOf, paginationPlugin }
  declareRoutes(app, packages, store, () => t.fail('loaded'), 'email')
  t.has(await app.inject('/schema'), released.answers[URLS.indexOf('/schema')])
})

t.test('what a release should not have stored, or what cannot be checked, is a miss', async t => {
  for (const wrong of [
    { headers: { vary: 'x-currency' } }, { headers: { 'cache-control': 'no-store' } }, { data: '{' },
    { data: '"text"' }
  ]) {
    const app = await upgraded(t, undefined, entry => ({ ...entry, ...wrong }))
    t.strictSame([(await app.inject('/user')).body, app.loads], [released.answers[0].body, 1])
  }
})

t.test('format 3, which every later release must read', async t => {
  const store = spyStore()
  const app = await cachingApp(t, { store, release: 'r1' })
  app.cached('/', { tags: ['a'] }, reply => reply.header('vary', 'X-Plan') && 1)
  const ask = () => app.inject({ url: '/', headers: { 'x-plan': 'gold' } }).finally(tick)
  const before = Date.now()
  await ask()

  const [[, token], [key, { loadedAt, ...entry }], signpost] = store.entries
  const scope = 'fastify-jsend:XTr05LL13o55nmvQM42NuSAWx13e4Tn1B20VCbcx40c'
  const edition = 'z_tDVoPpOIVgldGljyyrqrmNXzd2QoZEImoC_USq6EY'
  t.strictSame(signpost,
    [`${scope}.KXPAMBMlsIMVUdLgl_519CYeIJsT2Ww4PG-CvUf6aCs`, { format: 3, vary: ['x-plan'] }])
  t.equal(key, `${scope}.${edition}`)
  t.strictSame(entry,
    { format: 3, statusCode: 200, headers: { vary: 'X-Plan' }, data: '1', tokens: [token], edition })
  t.ok(loadedAt >= before && loadedAt <= Date.now())

  const stored = { ...entry, loadedAt, data: '2' }
  store.entries.set(key, stored)
  t.equal((await ask()).json().data, 2)
  const others = [{ format: 4 }, { edition: 'x' }, { tokens: [token, token] }, { loadedAt: null }]
  for (const other of others) {
    store.entries.set(key, { ...stored, ...other })
    t.equal((await ask()).json().data, 1, JSON.stringify(other))
  }
})
