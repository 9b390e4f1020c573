import { readFileSync } from 'node:fs'
import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import { cachePlugin } from 'fastify-jsend/cache'
import { localePlugin } from 'fastify-jsend/locale'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, ok } from '../helpers.js'
import { cachingApp, spyStore } from './apps.js'
import { declareRoutes, REQUESTS } from './fixtures/released-app.js'

const released = JSON.parse(readFileSync('test/cache/fixtures/released-entries.json', 'utf8'))

t.test('what the first release stored is still a hit, with the same answer', async t => {
  const store = spyStore()
  for (const [key, entry] of released.entries) store.entries.set(key, entry)
  const plugins = { cachePlugin, localePlugin, paginationPlugin, versioningPlugin }
  const app = declareRoutes(await buildApp(t), plugins, store, () => t.fail('loaded'))
  for (const [index, request] of REQUESTS.entries()) {
    t.has(await app.inject(request), released.answers[index], request.url)
  }
})

t.test('a page that it stored under a key without the page is no hit for another', async t => {
  const store = spyStore()
  const app = await cachingApp(t, { store })
  await app.register(paginationPlugin)
  await app.cached('/', {}, reply => reply.paginate([1, 2])).inject('/').then(() => tick())
  const [, secondPage] = released.entries.find(([, { headers }]) => headers['x-page'] === '2')
  store.entries.set([...store.entries.keys()][0], secondPage)
  answers(t, await app.inject('/?page=2&per_page=1'), 200, ok([2]))
  t.equal(app.loads, 1)
  answers(t, await app.inject('/?page=2'), 200, ok([]))
  answers(t, await app.inject('/'), 200, ok([1, 2]))
})

t.test('format 2, and the record of a tag, which every later release must read', async t => {
  const store = spyStore()
  const app = await cachingApp(t, { store })
  app.get('/', (_, reply) => reply.cache({ audience: 'everyone', tags: ['b', 'a'] }, () => 1))
  await app.inject('/?q=1').then(() => tick())
  const keys = [
    'fastify-jsend:tag:rI2DQruyNi0T8KVZo2IbtAcBE2iJUWS2KKVPf8M_xDw',
    'fastify-jsend:tag:wQD5XBkT-ccvwfTvCEfh5yP_4L3gs25fNsE_gf6MJu0',
    'fastify-jsend:VBVO6kyldZy346cj9gfV97RGOyKdwRO9A6CZ12sbCsI'
  ]
  t.strictSame([...store.entries.keys()], keys)
  const tokens = keys.slice(0, 2).map(key => store.entries.get(key))
  const entry = { format: 2, statusCode: 200, headers: {}, data: '1', tokens }
  t.strictSame(store.entries.get(keys[2]), entry)

  store.entries.set(keys[0], 'x').set(keys[1], 'y')
    .set(keys[2], { ...entry, data: '2', tokens: ['x', 'y'] })
  answers(t, await app.inject('/?q=1'), 200, ok(2))
  for (const other of [{ format: 1 }, { format: 3 }, { tokens: undefined }, { tokens: ['y', 'x'] }]) {
    await tick()
    store.entries.set(keys[2], { ...entry, data: '2', tokens: ['x', 'y'], ...other })
    answers(t, await app.inject('/?q=1'), 200, ok(1))
  }
})
