import { once } from 'node:events'
import { Readable } from 'node:stream'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import Keyv from 'keyv'
import t from 'tap'
import { fail, JSendFail } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity } from 'fastify-jsend/entity'
import { localePlugin } from 'fastify-jsend/locale'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, bareApp, failed, ID_ONLY, listen, MASKED, ok, ROW, throwing } from '../helpers.js'
import { cachingApp, spyStore } from './apps.js'

const Id = entity().expose('id', Type.Integer())

t.test('it stores the data as serialized, and replays it', async t => {
  for (const [load, route, data] of [
    [() => ROW, { schema: { response: { 200: ID_ONLY } } }, { id: 1 }],
    [async () => ROW, { config: { present: Id } }, { id: 1 }],
    [reply => reply.present(ROW, { with: Id }), {}, { id: 1 }],
    [() => ROW, { preSerialization: async (_request, _reply, { id }) => ({ id }) }, { id: 1 }],
    [() => ':text', {}, ':text'],
    [() => {}, {}, null]
  ]) {
    const app = await cachingApp(t, { store: new Keyv() })
    app.cached('/', {}, load, route)
    for (let round = 0; round < 2; round++) answers(t, await app.inject('/'), 200, ok(data))
    t.equal(app.loads, 1)
  }
})

t.test('format 1 of the stored entry, which every release must read', async t => {
  const key = 'fastify-jsend:qa4rfBs3PWwCifMubGFFyPrkAWyryfZRZhx_Ay_5lbk'
  const store = spyStore()
  const app = await cachingApp(t, { store })
  app.cached('/posts/:id', { etag: 'e' }, () => ROW)
  await app.inject('/posts/1')
  await tick()
  const entry = { format: 1, statusCode: 200, headers: {}, data: '{"id":1,"secret":"hidden"}' }
  t.strictSame([...store.entries], [[key, entry]])
  t.equal(store.ttl, 7_200_000)

  store.entries.set(key, { format: 1, statusCode: 203, headers: { 'x-a': 'b' }, data: '[ 1e400 ]' })
  t.has(await app.inject('/posts/1'),
    { statusCode: 203, headers: { 'x-a': 'b' }, body: '{"status":"success","data":[ 1e400 ]}' })

  for (const unreadable of [null, 'text', { ...entry, format: 2, data: '0' }, { ...entry, data: 0 }]) {
    await tick()
    store.entries.set(key, unreadable)
    answers(t, await app.inject('/posts/1'), 200, ok(ROW))
  }
})

t.test('an entry is scoped by route, parameters, version, locale, key and etag', async t => {
  const app = await cachingApp(t)
  const routes = async scope => {
    scope.cached('/a/:id').cached('/b/:id')
    scope.get('/c', (request, reply) => reply.cache({ key: request.query.key }, () => ++app.loads))
  }
  const versions = [{ name: 'v1', routes }, { name: 'v2', extends: 'v1', routes: async () => {} }]
  app.register(localePlugin, { locales: ['en', 'de'] }).register(versioningPlugin, { versions })
  const urls = [
    '/v1/a/1', '/v1/b/1', '/v1/a/2', '/v2/a/1', '/v1/a/1?locale=de', '/v1/a/1?etag=x', '/v1/c?key=a',
    '/v1/c?key=b'
  ]
  for (const url of [...urls, ...urls]) answers(t, await app.inject(url), 200, ok(urls.indexOf(url) + 1))
  t.equal((await app.inject().head('/v1/a/1')).statusCode, 200)
  t.equal(app.loads, urls.length)
})

t.test('a BigInt parameter scopes an entry too', async t => {
  const app = await cachingApp(t)
  const preHandler = async ({ params }) => { params.id = BigInt(params.id) }
  app.cached('/:id', {}, undefined, { preHandler })
  for (const id of [1, 2, 1]) answers(t, await app.inject(`/${id}`), 200, ok(id))
})

t.test('entries expire', async t => {
  const app = await cachingApp(t)
  answers(t, await app.cached('/', { ttl: 0.02 }).inject('/'), 200, ok(1))
  await sleep(60)
  answers(t, await app.inject('/'), 200, ok(2))
})

t.test('the memory store does not keep what would overfill it', async t => {
  const app = await cachingApp(t)
  app.cached('/', {}, () => 'x'.repeat(32_000_000))
  for (let round = 0; round < 2; round++) await app.inject().head('/').then(() => tick())
  t.equal(app.loads, 2)
})

t.test('only successes are stored, or labelled as cacheable', async t => {
  for (const [load, statusCode] of [
    [throwing(new JSendFail()), 400], [() => fail(), 400], [reply => reply.code(404).send(ROW), 404],
    [() => ({ big: 1n }), 500], [reply => reply.redirect('/'), 302], [() => Readable.from('a'), 200]
  ]) {
    const app = await cachingApp(t)
    app.cached('/', { etag: 1, public: true }, load)
    for (let round = 0; round < 2; round++) {
      const response = await app.inject('/')
      t.equal(response.statusCode, statusCode)
      t.notOk(response.headers.etag ?? response.headers['cache-control'])
    }
    t.equal(app.loads, 2)
  }
})

t.test('Cache-Control, and the headers that load sets', async t => {
  const app = await cachingApp(t)
  await app.register(paginationPlugin)
  app.cached('/public', { public: true })
  app.cached('/own', {}, reply => { reply.header('cache-control', 'max-age=5') })
  app.cached('/paged', {}, reply => reply.header('set-cookie', 'a=1').paginate([1, 2]))
  for (const cookie of ['a=1', undefined]) {
    t.equal((await app.inject('/public')).headers['cache-control'], 'public')
    t.equal((await app.inject('/own')).headers['cache-control'], 'private, max-age=5')
    const { headers } = await app.inject('/paged')
    t.strictSame([headers['cache-control'], headers['x-total'], headers['set-cookie']],
      ['private', '2', cookie])
  }
})

t.test('a matching If-None-Match is a 304 that touches nothing', async t => {
  const store = spyStore()
  const app = await cachingApp(t, { store })
  app.cached('/', { etag: new Date(0) }).cached('/untagged')
  app.post('/', (_, reply) => reply.cache({ key: 1, etag: 1 }, () => 1))
  const { etag } = (await app.inject('/')).headers
  const ask = (url, tags, method) =>
    app.inject({ url, method, headers: { 'if-none-match': tags, 'cache-control': 'no-cache' } })
  for (const tags of [etag, `W/${etag}`, `"a", W/${etag}, "b"`, '*']) {
    t.has(
      await ask('/', tags), { statusCode: 304, body: '', headers: { etag, 'cache-control': 'private' } }
    )
  }
  t.equal((await ask('/', etag, 'HEAD')).statusCode, 304)
  t.strictSame([store.reads, app.loads], [1, 1])
  t.equal((await ask('/?etag=changed', etag)).statusCode, 200)
  t.equal((await ask('/untagged', '*')).statusCode, 200)
  t.equal((await ask('/', '*', 'POST')).statusCode, 200)
})

t.test('concurrent misses load once, and share a success or a throw', async t => {
  for (const [finish, statusCode, body, loads] of [
    [() => ROW, 200, ok(ROW), 1],
    [throwing(new Error('secret')), 500, MASKED, 1],
    [reply => reply.fail(1), 400, failed(1), 3]
  ]) {
    const app = await cachingApp(t)
    await app.cached('/', {}, reply => sleep(50).then(() => finish(reply))).ready()
    for (const response of await Promise.all([1, 2, 3].map(() => app.inject('/')))) {
      answers(t, response, statusCode, body)
    }
    t.equal(app.loads, loads)
  }
})

t.test('a load that never ends does not hold its key once its client has gone', async t => {
  const app = await cachingApp(t)
  const client = new AbortController()
  let closed
  app.cached('/', {}, reply => {
    if (app.loads > 1) return ROW
    closed = once(reply.raw, 'close')
    client.abort()
    return new Promise(() => {})
  })
  await t.rejects(fetch(await listen(app), { signal: client.signal }))
  await closed
  answers(t, await app.inject('/'), 200, ok(ROW))
  app.server.closeAllConnections()
})

t.test('a store that fails or hangs is logged, and done without', async t => {
  for (const [operation, message] of [
    [throwing(new Error('down')), /down/], [() => new Promise(() => {}), /did not answer within 500 ms/]
  ]) {
    const app = await cachingApp(t, { store: { get: operation, set: operation } })
    answers(t, await app.cached('/').inject('/'), 200, ok(1))
    await tick()
    answers(t, await app.inject('/'), 200, ok(2))
    t.match(app.errorLogs()[0].err.message, message)
  }
})

t.test('misuse names its cause', async t => {
  for (const store of [{}, new Map(), 'redis']) {
    await t.rejects(cachingApp(t, { store }), /cachePlugin: option 'store' must be a Keyv/)
  }
  const app = await cachingApp(t)
  app.cached('/key', { key: {} }).cached('/ttl', { ttl: 0 }).cached('/etag', { etag: [] })
  app.cached('/off', {}, undefined, { config: { jsend: false } })
  app.get('/load', (_, reply) => reply.cache({ key: 1 }))
  for (const url of ['/key', '/ttl', '/etag', '/off', '/load']) await app.inject(url)
  t.match(app.errorLogs().map(line => line.msg),
    [/'key' must be/, /'ttl' must be/, /'etag' must be/, /answers in envelopes/, /`load`/])

  const bare = bareApp(t).register(cachePlugin).get('/', (_, reply) => reply.cache({ key: 1 }, () => 1))
  t.equal((await bare.inject('/')).json().code, 'FST_JSEND_NEEDS_ENVELOPES')
})
