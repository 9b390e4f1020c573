import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import Keyv from 'keyv'
import t from 'tap'
import { cachePlugin } from 'fastify-jsend/cache'
import { answers, ok, throwing } from '../helpers.js'
import { cachingApp, spyStore } from './apps.js'

const dataOf = async (app, url = '/') => (await app.inject(url).finally(() => tick())).json().data

t.test('invalidation ends the entries of its tags, and no others', async t => {
  for (const options of [{}, { store: new Keyv() }, { store: spyStore() }]) {
    const app = await cachingApp(t, options)
    app.cached('/a', { tags: ['a'] }).cached('/ab', { tags: ['b', 'a', 'a'] })
      .cached('/none', { tags: [] })
    const all =
      async () => [await dataOf(app, '/a'), await dataOf(app, '/ab'), await dataOf(app, '/none')]
    t.strictSame([await all(), await all()], [[1, 2, 3], [1, 2, 3]])
    await app.invalidateCache('b', 'unused')
    t.strictSame(await all(), [1, 4, 3])
    await app.invalidateCache(['a'])
    await app.invalidateCache([])
    t.strictSame(await all(), [5, 6, 3])
  }
})

t.test('concurrent misses share a load, but not one that began before an invalidation', async t => {
  const app = await cachingApp(t)
  await app.cached('/', { tags: ['a'] }, () => sleep(50, app.loads)).ready()
  const before = [dataOf(app), dataOf(app)]
  while (app.loads === 0) await tick()
  await app.invalidateCache('a')
  t.strictSame(await Promise.all([...before, dataOf(app)]), [1, 1, 2])
  t.equal(await dataOf(app), 2)
})

t.test('a tagged hit is one read, and an invalidation one write and one read', async t => {
  const calls = []
  const entries = new Map()
  const store = {
    get: key => calls.push('get') && entries.get(key),
    getMany: async keys => calls.push('getMany') && keys.map(key => entries.get(key)),
    set: (key, value) => calls.push('set') && entries.set(key, value)
  }
  const app = await cachingApp(t, { store })
  await dataOf(app.cached('/', { tags: ['a', 'b', 'c'] }))
  calls.length = 0
  t.equal(await dataOf(app), 1)
  await app.invalidateCache('a')
  t.strictSame(calls, ['getMany', 'set', 'get'])
})

t.test("a tag's record that is lost revives nothing, and tags do not fill the memory", async t => {
  const app = await cachingApp(t)
  t.equal(await dataOf(app.cached('/', { tags: ['a'] })), 1)
  await app.invalidateCache('a')
  t.equal(await dataOf(app), 2)
  await app.invalidateCache(Array.from({ length: 5000 }, (_, index) => `one ${index}`))
  await app.invalidateCache(Array.from({ length: 5000 }, (_, index) => `two ${index}`))
  t.equal(await dataOf(app), 3, 'the oldest records made room')
  await t.resolves(app.invalidateCache(Array.from({ length: 10_001 }, (_, index) => `many ${index}`)))
})

t.test('a token whose write was slow to be confirmed is not handed to a later request', async t => {
  const store = spyStore()
  const { set } = store
  store.set = (...args) => { set(...args); store.set = set; return sleep(100) }
  const app = await cachingApp(t, { store })
  let revision = 1
  await app.cached('/', { tags: ['a'] }, () => sleep(200, revision)).ready()
  const earlier = [dataOf(app), sleep(20).then(() => dataOf(app))]
  while (app.loads === 0) await tick()
  revision++
  await app.invalidateCache('a')
  store.entries.clear()
  t.equal(await dataOf(app), 2)
  await Promise.all(earlier)
})

t.test('an invalidation changes the ETag', async t => {
  const app = await cachingApp(t)
  const { etag } = (await app.cached('/', { tags: ['a'], etag: 1 }).inject('/')).headers
  const again = () => app.inject({ url: '/', headers: { 'if-none-match': etag } })
  t.equal((await again()).statusCode, 304)
  await app.invalidateCache('a')
  answers(t, await again(), 200, ok(2))
})

t.test('if the store fails, requests are served and invalidation rejects', async t => {
  const down = throwing(new Error('down'))
  const never = () => new Promise(() => {})
  for (const [store, message] of [
    [{ get: down, set: down }, /down/],
    [{ get: never, set: never }, /did not answer/],
    // As a Keyv does when its backend is down, or read-only.
    [{ get () {}, set () {} }, /did not keep what was written/],
    [{ get: () => 'old', set () {} }, /did not keep what was written/]
  ]) {
    const app = await cachingApp(t, { store })
    app.cached('/', { tags: ['a'], etag: 1 })
    t.strictSame([await dataOf(app), await dataOf(app)], [1, 2])
    await t.rejects(app.invalidateCache('a'), { code: 'FST_JSEND_CANNOT_INVALIDATE', message })
  }
})

t.test('invalidations of one tag at once all resolve', async t => {
  const app = await cachingApp(t, { store: new Keyv() })
  await t.resolves(Promise.all(Array.from({ length: 20 }, () => app.invalidateCache('a'))))
})

t.test('invalidation reaches each registration in the app', async t => {
  const app = await cachingApp(t)
  app.register(async child => { await child.register(cachePlugin); child.cached('/', { tags: ['a'] }) })
  t.strictSame([await dataOf(app), await dataOf(app)], [1, 1])
  await app.invalidateCache('a')
  t.equal(await dataOf(app), 2)
})

t.test('what is no tag is refused', async t => {
  const app = await cachingApp(t)
  for (const tags of [[], [''], ['a', undefined], [[1]]]) {
    await t.rejects(app.invalidateCache(...tags), /A tag of invalidateCache must be a name/)
  }
})
