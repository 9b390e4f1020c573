import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import cors from '@fastify/cors'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity } from 'fastify-jsend/entity'
import { cursorPageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, errorWith, getOver, listen, MASKED, ok, ROW } from '../helpers.js'
import { cachingApp } from './apps.js'

const Id = entity().expose('id', Type.Integer())

t.test('an entry is scoped by its audience, the host and the whole URL', async t => {
  const app = await cachingApp(t)
  app.get('/*', ({ headers }, reply) => reply.cache({ audience: headers.role ?? 7n }, () => ++app.loads))
  const requests = [
    { url: '/a' }, { url: '/b' }, { url: '/a?q=1' }, { url: '/a?q=1&q=2' },
    { url: '/a', headers: { role: 'admin' } }, { url: '/a', headers: { host: 'b.test' } }
  ]
  for (const request of [...requests, ...requests]) {
    answers(t, await app.inject(request), 200, ok(requests.indexOf(request) + 1))
  }
})

t.test('a call that does not say who shares its answer is refused', async t => {
  for (const [options, message, method] of [
    [{}, /option 'audience' must be who sees the same answer.*neither it nor a `key`/],
    ...[undefined, null, '', {}].map(audience => [{ audience }, /option 'audience' must be/]),
    [{ audience: undefined, key: 1 }, /option 'audience' must be/],
    [{ audience: 1 }, /option 'key' must be given on a POST route/, 'POST'],
    ...['a', [''], [1], Array(101).fill('a')].map(tags => [{ key: 1, tags }, /option 'tags' must be/])
  ]) {
    const app = await cachingApp(t)
    app.all('/', (_, reply) => reply.cache(options, () => 1))
    answers(t, await app.inject({ url: '/', method }), 500, MASKED)
    t.match(app.errorLogs()[0].msg, message)
  }
  const app = await buildApp(t)
  await app.get('/', (_, reply) => reply.cache({ key: 1 }, () => 1)).inject('/')
  t.match(app.errorLogs()[0].msg, /Register cachePlugin/)
})

t.test('a page is never served for another, and has the links of its own request', async t => {
  const app = await cachingApp(t)
  await app.register(cors, { exposedHeaders: ['X-Own'] }).register(paginationPlugin, { perPage: 1 })
  const onRequest = async ({ query }, reply) => { reply.header('link', `</${query.key}>; rel="me"`) }
  app.cached('/', {}, reply => reply.header('link', [reply.getHeader('link'), '</help>; rel="help"'])
    .paginate([1, 2, 3]), { onRequest })
  const rows = [{ id: 1 }, { id: 2 }]
  const byCursor =
    { by: Type.Object({ id: Type.Integer() }), load: ({ after }) => rows.slice(after?.id) }
  app.cached('/feed', {}, reply =>
    reply.paginateByCursor(byCursor), endpoint({ present: cursorPageOf(Id) }))

  const pages = [['', [1]], ['page=2', [2]], ['per_page=2', [1, 2]], ['offset=2', [3]]]
  for (const key of ['A', 'B']) {
    for (const [query, data] of pages) {
      const response = await app.inject(`/?key=${key}&${query}`)
      answers(t, response, 200, ok(data))
      t.match(response.headers.link, `</${key}>; rel="me", </help>; rel="help", </?key=${key}&`)
      t.notMatch(response.headers.link, key === 'A' ? 'B' : 'A')
      t.match(response.headers['access-control-expose-headers'], /^X-Own, X-Total, .*Link$/)
    }
    const { link } = (await app.inject(`/feed?key=${key}`)).headers
    t.equal(link, `</feed?key=${key}>; rel="first", </feed?key=${key}&cursor=eyJpZCI6MX0>; rel="next"`)
    t.strictSame((await app.inject('/feed?cursor=eyJpZCI6MX0')).json().data.items, [{ id: 2 }])
  }
  t.equal(app.loads, 6)
})

t.test("only load's headers are stored, however it sends", async t => {
  const preSerialization = async ({ headers }, reply, data) => {
    if (headers.user) reply.header('x-token', headers.user)
    return data
  }
  for (const send of [
    () => ROW, reply => reply.present(ROW, { with: Id }), reply => reply.success(ROW)
  ]) {
    const app = await cachingApp(t)
    app.cached('/', {}, reply => send(reply.header('x-source', 'db')), { preSerialization })
    t.equal((await app.inject({ url: '/', headers: { user: 'a' } })).headers['x-token'], 'a')
    t.has((await app.inject('/')).headers, { 'x-token': undefined, 'x-source': 'db' })
  }
})

t.test('routes that differ only in a constraint share no entry', async t => {
  for (const [name, header, values, constraints = values] of [
    ['version', 'accept-version', ['1.0.0', '2.0.0']], ['host', 'host', ['a', 'b'], [/a/, /b/]]
  ]) {
    const app = await buildApp(t)
    app.register(cachePlugin)
    values.forEach((value, index) => app.get('/', { constraints: { [name]: constraints[index] } },
      (_, reply) => reply.cache({ key: 1 }, () => value)))
    for (const value of values) {
      answers(t, await app.inject({ url: '/', headers: { [header]: value } }), 200, ok(value))
    }
  }
})

t.test('a client that leaves before its load, which sends an error, holds no key', async t => {
  const app = await cachingApp(t)
  const client = new AbortController()
  const preHandler = async (_, reply) => {
    if (app.loads > 0) return
    client.abort()
    await once(reply.raw, 'close')
  }
  const onSend = async () => { await sleep(5) }
  app.cached('/', {}, reply => app.loads > 1 ? ROW : reply.send(errorWith('No', { statusCode: 404 })),
    { preHandler, onSend })
  await t.rejects(fetch(await listen(app), { signal: client.signal }))
  while (app.loads === 0) await sleep(5)
  answers(t, await app.inject('/'), 200, ok(ROW))
  app.server.closeAllConnections()
})

t.test('when the leading load is aborted, the others load for themselves', async t => {
  const app = await cachingApp(t)
  await app.cached('/', {}, () =>
    app.loads > 1 ? ROW : sleep(5000, 0, { signal: AbortSignal.timeout(50) })).ready()
  const [leader, ...others] = await Promise.all([1, 2, 3].map(() => app.inject('/')))
  answers(t, leader, 500, MASKED)
  for (const response of others) answers(t, response, 200, ok(ROW))
  t.equal(app.loads, 2)
})

t.test('a request that was answered while it waited is left alone', async t => {
  for (const finish of [() => ROW, () => Promise.reject(errorWith('Left', { name: 'AbortError' }))]) {
    const app = await cachingApp(t)
    const preHandler = async ({ query }, reply) => {
      if (query.impatient) setTimeout(() => reply.code(503).send(), 10)
    }
    await app.cached('/', {}, () => sleep(80).then(finish), { preHandler }).ready()
    const [, impatient] = await Promise.all([app.inject('/'), app.inject('/?impatient=1')])
    await sleep(10)
    t.strictSame([impatient.statusCode, app.loads], [503, 1])
    t.notOk(app.errorLogs().some(({ err }) => err.code === 'FST_ERR_REP_ALREADY_SENT'))
  }
})

t.test('it answers over HTTP/2', async t => {
  const app = await buildApp(t, {}, { http2: true })
  let loads = 0
  app.register(cachePlugin)
    .get('/', (_, reply) => reply.cache({ audience: 1 }, () => sleep(50, ++loads)))
  await listen(app)
  const responses = await Promise.all([getOver(app, '/'), getOver(app, '/')])
  for (const response of responses) answers(t, response, 200, ok(1))
})

t.test('a 304 never contradicts the 200', async t => {
  const app = await cachingApp(t)
  const headers = { 'cache-control': 'public, max-age=600', vary: 'X-Plan' }
  app.cached('/', { etag: 1 }, reply => { reply.headers(headers) })
  app.cached('/gone', { etag: 1 }, reply => reply.code(404).fail())
  const { etag } = (await app.inject('/')).headers
  const ask = (url, tag) => app.inject({ url, headers: { 'if-none-match': tag } })
  for (const tag of [etag, '*']) {
    t.has(await ask('/', tag),
      { statusCode: 304, headers: { ...headers, etag } })
  }
  t.equal((await ask('/gone', '*')).statusCode, 404)
})

t.test('of nested calls, only the inner one stores', async t => {
  const app = await cachingApp(t)
  app.get('/', ({ headers: { user } }, reply) => reply.cache({ audience: 'everyone' }, () =>
    reply.cache({ audience: user }, () => [user, ++app.loads])))
  for (const data of [['a', 1], ['a', 1], ['b', 2]]) {
    answers(t, await app.inject({ url: '/', headers: { user: data[0] } }), 200, ok(data))
  }
})

t.test('a handler that forgets to return is told so, and its empty answer is not stored', async t => {
  const app = await cachingApp(t)
  const warnings = []
  app.get('/', async ({ query }, reply) => {
    reply.log.warn = message => warnings.push(message)
    const answering = reply.cache({ key: 1 }, () => sleep(30, ROW))
    if (query.waits) return answering
    if (query.pauses) await sleep(10)
  })
  for (const url of ['/', '/?pauses=1']) answers(t, await app.inject(url), 200, ok(null))
  answers(t, await app.inject('/?waits=1'), 200, ok(ROW))
  t.match(warnings, [/Return its promise/])
  t.strictSame(app.errorLogs(), [])
})

t.test('an error that answers while the store is read needs no such warning', async t => {
  const app = await cachingApp(t, { store: { get: () => sleep(30), set () {} } })
  const warnings = []
  app.get('/', (_, reply) => {
    reply.log.warn = message => warnings.push(message)
    setTimeout(() => reply.send(new Error('Late')), 5)
    return reply.cache({ key: 1 }, () => ++app.loads)
  })
  answers(t, await app.inject('/'), 500, MASKED)
  await sleep(60)
  t.strictSame([warnings, app.loads], [[], 0])
})

t.test('a load that is stuck holds the others for a while only', async t => {
  const app = await cachingApp(t)
  const { setTimeout: usual } = globalThis
  t.capture(globalThis, 'setTimeout', (run, ms, ...args) => usual(run, ms === 10_000 ? 20 : ms, ...args))
  let finish
  await app.cached('/', {}, () => app.loads > 1 ? ROW : new Promise(resolve => { finish = resolve }))
    .ready()
  const stuck = app.inject('/').then(response => response.json())
  while (app.loads === 0) await sleep(1)
  const [second] = await Promise.all([app.inject('/'), sleep(50)])
  answers(t, second, 200, ok(ROW))
  finish(1)
  t.strictSame(await stuck, ok(1))
})

t.test('a load may send an envelope that has nothing to serialize', async t => {
  const app = await cachingApp(t)
  app.cached('/', {}, reply => reply.header('x-source', 'db').success('text'))
  for (let round = 0; round < 2; round++) t.has(await app.inject('/'), { headers: { 'x-source': 'db' } })
  t.equal(app.loads, 1)
})
