// What the cache owes to HTTP's rules: Vary, no-store, Age and validators.
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import compress from '@fastify/compress'
import Keyv from 'keyv'
import t from 'tap'
import { cachingApp, spyStore } from './apps.js'

const ask = (app, headers) => app.inject({ url: '/', headers }).finally(tick)
const dataOf = async (app, headers) => (await ask(app, headers)).json().data
const inCurrency = reply => reply.header('vary', 'X-Currency').request.headers['x-currency'] ?? 'none'
const [EUR, USD] = ['EUR', 'USD'].map(currency => ({ 'x-currency': currency }))

t.test('each value of a header that load names in Vary has its own entry', async t => {
  for (const options of [{}, { store: new Keyv() }]) {
    const app = (await cachingApp(t, options)).cached('/', {}, inCurrency)
    for (const headers of [EUR, USD, {}, { 'x-currency': '' }, EUR, USD, {}]) {
      t.equal(await dataOf(app, headers), headers['x-currency'] ?? 'none')
    }
    t.equal(app.loads, 4)
  }
})

t.test('a hit that varies takes two round trips', async t => {
  const store = spyStore()
  const app = (await cachingApp(t, { store })).cached('/', {}, inCurrency)
  await ask(app, EUR)
  store.reads = 0
  t.strictSame([await dataOf(app, EUR), store.reads, app.loads], ['EUR', 2, 1])
})

t.test('concurrent misses share a load only with the same headers', async t => {
  const app = (await cachingApp(t)).cached('/', {}, reply => sleep(30).then(() => inCurrency(reply)))
  await app.ready()
  const all = await Promise.all([EUR, USD, EUR, USD].map(headers => dataOf(app, headers)))
  t.strictSame([all, app.loads], [['EUR', 'USD', 'EUR', 'USD'], 2])
})

t.test("a request that waited does not get another variant's error", async t => {
  const app = (await cachingApp(t)).cached('/', {}, async reply => {
    const currency = await sleep(30, inCurrency(reply))
    if (currency === 'USD') throw new Error('no such currency')
    return currency
  })
  await app.ready()
  const all = await Promise.all([USD, EUR].map(headers => ask(app, headers)))
  t.strictSame(all.map(({ statusCode }) => statusCode), [500, 200])
})

t.test("load's Vary and no-store count, though a hook has set the same", async t => {
  for (const headers of [{ vary: 'Origin' }, { vary: '*' }, { 'cache-control': 'no-store' }]) {
    const app = await cachingApp(t)
    app.addHook('onRequest', async (_request, reply) => { reply.headers(headers) })
    app.cached('/', {}, reply => reply.headers(headers).request.headers.origin)
    for (const origin of ['a', 'b']) t.equal(await dataOf(app, { origin }), origin)
  }
})

t.test('one variant may vary by a further header', async t => {
  const app = (await cachingApp(t)).cached('/', {}, reply => {
    if (inCurrency(reply) !== 'USD') return 0
    return reply.header('vary', 'x-state, x-currency').request.headers['x-state']
  })
  const [inOhio, inUtah] = ['OH', 'UT'].map(state => ({ ...USD, 'x-state': state }))
  for (const headers of [EUR, inOhio, inUtah, inOhio, inUtah, EUR]) {
    t.equal(await dataOf(app, headers), headers['x-state'] ?? 0)
  }
  t.equal(app.loads, 3)
})

t.test("one variant's ETag is not another's", async t => {
  const app = (await cachingApp(t)).cached('/', { etag: 1 }, inCurrency)
  const condition = { 'if-none-match': (await ask(app, EUR)).headers.etag }
  for (const [headers, statusCode] of [[USD, 200], [USD, 200], [EUR, 304]]) {
    t.equal((await ask(app, { ...headers, ...condition })).statusCode, statusCode)
  }
})

t.test('a Vary from before the call counts, but not the names that hooks give every answer', async t => {
  const store = spyStore()
  const app = await cachingApp(t, { store })
  app.addHook('onRequest', async (_, reply) => { reply.header('vary', 'Origin, Cookie, X-Currency') })
  app.cached('/', {}, reply => reply.request.headers['x-currency'])
  for (const headers of [EUR, USD, { ...EUR, origin: 'https://a.test', cookie: 'a=1' }]) {
    t.equal(await dataOf(app, headers), headers['x-currency'])
  }
  t.strictSame([app.loads, store.reads], [2, 3])
})

t.test("a Vary that names the user counts beside the audience 'everyone'", async t => {
  for (const [audience, second] of [['everyone', 'two'], ['admin', 'one']]) {
    const app = (await cachingApp(t)).get('/', ({ headers }, reply) =>
      reply.header('vary', 'Authorization').cache({ audience }, () => headers.authorization))
    await ask(app, { authorization: 'one' })
    t.equal(await dataOf(app, { authorization: 'two' }), second)
  }
})

t.test("a miss and a hit both have a hook's Vary beside load's", async t => {
  const app = await cachingApp(t)
  app.addHook('onRequest', async (_request, reply) => { reply.header('vary', 'Origin') })
  app.cached('/', {}, inCurrency)
  for (let count = 0; count < 2; count++) {
    t.strictSame((await ask(app, EUR)).headers.vary.split(', ').sort(), ['Origin', 'X-Currency'])
  }
})

t.test('what load marks with no-store or `Vary: *` is neither stored nor shared', async t => {
  for (const headers of [
    { 'cache-control': 'no-store' }, { 'cache-control': ['private', 'No-Store'] }, { vary: '*' }
  ]) {
    const store = spyStore()
    const app = await cachingApp(t, { store })
    await app.cached('/', {}, reply => reply.headers(headers) && sleep(20, app.loads)).ready()
    t.strictSame((await Promise.all([dataOf(app), dataOf(app)])).sort(), [1, 2])
    t.equal(store.entries.size, 0)
  }
})

t.test('a hit has its Age, and a miss has none', async t => {
  let now = Date.now()
  t.capture(Date, 'now', () => now)
  for (const [options, headers, age] of [
    [{}, {}, '90'],
    [{ store: spyStore(), release: 'a' }, {}, '90'],
    [{ store: spyStore() }, { 'cache-control': 'public, max-age=600' }, '90'],
    [{ store: spyStore() }, { 'cache-control': 's-maxage=600', age: 5 }, '95'],
    [{ store: spyStore() }, { expires: 'Fri, 01 Jan 2100 00:00:00 GMT' }, '90'],
    [{ store: spyStore() }, {}, undefined]
  ]) {
    const app = (await cachingApp(t, options)).cached('/', {}, reply => reply.headers(headers) && 1)
    t.equal((await ask(app)).headers.age, headers.age?.toString())
    now += 90_500
    t.equal((await ask(app)).headers.age, age)
    now -= 100_000
    t.equal((await ask(app)).headers.age, age && String(headers.age ?? 0), 'with a clock that is behind')
  }
})

t.test('an invalid Date is no etag', async t => {
  const app = (await cachingApp(t)).cached('/', { etag: new Date(NaN) })
  t.equal((await ask(app)).statusCode, 500)
  t.match(app.errorLogs()[0].msg, "'etag' must be a string, a number or a valid Date, got Invalid Date")
})

t.test('a tagged miss with a matching If-None-Match is a 304, until an invalidation', async t => {
  const app = (await cachingApp(t)).cached('/', { etag: 1, tags: ['a'], ttl: 0.01 })
  const { etag } = (await ask(app)).headers
  await sleep(40)
  t.has(await ask(app, { 'if-none-match': etag }), { statusCode: 304, headers: { etag } })
  t.equal(app.loads, 1)
  await app.invalidateCache('a')
  t.equal((await ask(app, { 'if-none-match': etag })).statusCode, 200)
})

t.test('`private` is added to a Cache-Control that does not say who may store the answer', async t => {
  for (const [given, sent = given, entry = {}] of [
    ['max-age=60', 'private, max-age=60'], [['no-cache', 'max-age=1'], 'private, no-cache,max-age=1'],
    ['private="set-cookie", max-age=1', 'private, private="set-cookie", max-age=1'],
    ['no-cache="a, public, b"', 'private, no-cache="a, public, b"'],
    ['max-age=60, Private'], ['public, max-age=60'], ['max-age=1, s-maxage=60'], ['no-store'],
    ['max-age=60', 'max-age=60', { public: true }]
  ]) {
    const app = await cachingApp(t)
    const set = reply => reply.header('cache-control', given)
    app.cached('/load', { etag: 1, ...entry }, reply => set(reply) && 1)
    app.get('/before', (_, reply) => set(reply).cache({ audience: 1, etag: 1, ...entry }, () => 1))
    for (const url of ['/load', '/before']) {
      const miss = await app.inject(url).finally(tick)
      const later = [{}, { 'if-none-match': miss.headers.etag }]
        .map(headers => app.inject({ url, headers }))
      t.strictSame([miss, ...await Promise.all(later)].map(({ headers }) => headers['cache-control']),
        [sent, sent, sent])
    }
  }
})

t.test('under @fastify/compress, a 304 has the Vary of the 200', async t => {
  for (const [length, own] of [[5000, {}], [1, {}], [5000, { vary: 'X-Plan' }]]) {
    const app = await (await cachingApp(t)).register(compress)
    app.cached('/', { etag: 1 }, reply => reply.headers(own) && 'x'.repeat(length))
    const accepting = { 'accept-encoding': 'gzip' }
    const { etag, vary } = (await ask(app, accepting)).headers
    t.equal(vary, [own.vary ?? [], 'accept-encoding'].flat().join(', '))
    t.has(await ask(app, { ...accepting, 'if-none-match': etag }),
      { statusCode: 304, headers: { vary } })
  }
})

t.test('an ETag that load sets is on each hit, and answers If-None-Match', async t => {
  const app = await cachingApp(t, { store: new Keyv() })
  app.cached('/', {}, reply => reply.header('etag', 'W/"7"') && 1)
  for (const [headers, statusCode] of [
    [{}, 200], [{}, 200], [{ 'if-none-match': 'W/"7"' }, 304], [{ 'if-none-match': '"6"' }, 200]
  ]) t.has(await ask(app, headers), { statusCode, headers: { etag: 'W/"7"' } })
  t.equal(app.loads, 1)
})
