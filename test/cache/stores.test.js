// Stores that are full, layered, clustered or closed.
import { once } from 'node:events'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import Keyv from 'keyv'
import t from 'tap'
import { cachePlugin } from 'fastify-jsend/cache'
import { buildApp, listen, throwing } from '../helpers.js'
import { cachingApp, spyStore } from './apps.js'

const dataOf = async app => (await app.inject('/').finally(tick)).json().data
const CANNOT = { code: 'FST_JSEND_CANNOT_INVALIDATE' }

t.test('a store that rejects writes is invalidated by deleting', async t => {
  const store = spyStore()
  store.delete = key => store.entries.delete(key)
  const app = (await cachingApp(t, { store })).cached('/', { tags: ['a'] })
  t.strictSame([await dataOf(app), await dataOf(app)], [1, 1])
  store.set = throwing(new Error('full'))
  await app.invalidateCache('a', 'unused')
  t.equal(await dataOf(app), 2)
})

t.test('a deletion that is in doubt is no invalidation', async t => {
  const down = throwing(new Error('down'))
  // A Keyv turns each of these faults into an event, or hides it.
  const unreachable = new Keyv({ store: { get: down, set: down, delete: down, clear: down } })
  const keeping = { get: () => 'old', set: down, delete: () => true }
  for (const store of [unreachable, keeping, { get () {}, set () {}, delete: () => false }]) {
    await t.rejects((await cachingApp(t, { store })).invalidateCache('a'), CANNOT)
  }
})

t.test('45,000 tags are invalidated with few commands under way at once', async t => {
  const store = spyStore()
  const { set } = store
  let [underWay, most] = [0, 0]
  store.set = async (...args) => {
    most = Math.max(most, ++underWay)
    set(...await tick(args))
    underWay--
  }
  const app = await cachingApp(t, { store })
  await app.invalidateCache(Array.from({ length: 45_000 }, (_, index) => `tag ${index}`))
  t.strictSame([store.entries.size, most], [45_000, 250])
})

t.test("a Cacheable's layer of memory is passed by", async t => {
  const secondary = new Keyv()
  const layered = () => ({ ...spyStore(), secondary })
  const [one, other] = await Promise.all([1, 2].map(() => cachingApp(t, { store: layered() })))
  t.equal(await dataOf(one.cached('/', { tags: ['a'] })), 1)
  await other.invalidateCache('a')
  t.equal(await dataOf(one), 2)
})

t.test('a cluster that refuses keys of several slots is asked for each', async t => {
  const store = spyStore()
  let refusals = 0
  store.getMany = async () => {
    throw new Error(refusals++ === 0 ? 'down' : "CROSSSLOT Keys in request don't hash to the same slot")
  }
  const app = (await cachingApp(t, { store })).cached('/', { tags: ['a'] })
  t.strictSame([await dataOf(app), await dataOf(app), await dataOf(app), refusals], [1, 2, 2, 2])
})

t.test('memcached is given at most 30 days, and any other store what was asked', async t => {
  const DAY = 86_400
  for (const [name, days] of [['KeyvMemcache', 30], ['KeyvRedis', 40]]) {
    const store = { ...spyStore(), store: { constructor: { name } } }
    const ttls = []
    store.set = (_key, _value, ttl) => ttls.push(ttl / 1000 / DAY)
    await dataOf((await cachingApp(t, { store })).cached('/', { ttl: 40 * DAY, tags: ['a'] }))
    t.strictSame(ttls, [days, days])
  }
})

t.test('nothing touches the store once the app has closed', async t => {
  const store = spyStore()
  const app = await cachingApp(t, { store })
  const client = new AbortController()
  const finishes = []
  let closed
  app.cached('/', {}, reply => {
    closed = once(reply.raw, 'close')
    client.abort()
    return new Promise(resolve => finishes.push(resolve))
  })
  await t.rejects(fetch(await listen(app), { signal: client.signal }))
  await closed
  app.server.closeAllConnections()
  await app.close()

  finishes[0](1)
  await sleep(20)
  t.strictSame([store.reads, store.entries.size], [1, 0])
})

t.test("an app's own onClose hook can still invalidate", async t => {
  const store = spyStore()
  const app = await buildApp(t)
  app.addHook('onClose', () => app.invalidateCache('a'))
  await app.register(cachePlugin, { store })
  await app.close()
  t.equal(store.entries.size, 1)
})

t.test('a refusal long ago does not vouch for a deletion now', async t => {
  const store = { get () {}, set: throwing(new Error('full')), delete: () => false }
  const app = await cachingApp(t, { store })
  await app.invalidateCache('a')
  store.set = () => {}
  await t.rejects(app.invalidateCache('a'), CANNOT)
})

t.test('of two late loads, the one that began later stays, whichever ends first', async t => {
  for (const order of [[0, 1], [1, 0]]) {
    const finishes = []
    const app = (await cachingApp(t)).cached('/', {}, reply => {
      reply.raw.destroy()
      return new Promise(resolve => finishes.push(resolve))
    })
    for (let count = 0; count < 2; count++) await t.rejects(app.inject('/')).then(() => sleep(20))
    for (const index of order) await sleep(20, finishes[index](index))
    t.equal(await dataOf(app), 1)
  }
})

t.test('a load that ends late is stored, unless a later one has been', async t => {
  for (const [isReplaced, expected] of [[true, 'newer'], [false, 'older']]) {
    const store = new Keyv()
    const [slow, other] = [await cachingApp(t, { store }), await cachingApp(t, { store })]
    let finish
    // Its request is over, which ends the others' wait as being overdue does.
    slow.cached('/', {}, reply => {
      reply.raw.destroy()
      return new Promise(resolve => { finish = resolve })
    })
    other.cached('/', {}, () => 'newer')
    await t.rejects(slow.inject('/'))
    await sleep(20)
    if (isReplaced) await dataOf(other)
    finish('older')
    await sleep(20)
    t.equal(await dataOf(other), expected)
  }
})
