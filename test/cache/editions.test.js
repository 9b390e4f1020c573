// Pins the digests in the keys of format 3: each entry here is found only if its digest is unchanged.
import { readFileSync } from 'node:fs'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import * as cache from 'fastify-jsend/cache'
import * as entities from 'fastify-jsend/entity'
import * as pagination from 'fastify-jsend/pagination'
import * as versioning from 'fastify-jsend/versioning'
import { buildApp, isOldestFastify } from '../helpers.js'
import { spyStore } from './apps.js'
import { declareRoutes, REQUESTS } from './fixtures/edition-app.js'

const PACKAGES = { ...cache, ...entities, ...pagination, ...versioning, endpoint }
const released = JSON.parse(readFileSync('test/cache/fixtures/edition-entries.json', 'utf8'))

async function upgraded (t, change = entry => entry) {
  const store = spyStore()
  for (const [key, value] of released.entries) {
    store.entries.set(key, value.data ? change(value) : value)
  }
  const app = (await buildApp(t)).decorate('loads', 0)
  return declareRoutes(app, PACKAGES, store, () => app.loads++)
}

t.test('what 52ad9aa stored is still a hit, with the same answer and ETag', async t => {
  const app = await upgraded(t)
  for (const [index, request] of REQUESTS.entries()) {
    // The oldest TypeBox writes a schema's keywords in another order than the one that was stored.
    if (isOldestFastify && request.url === '/schema') continue
    const answer = released.answers[index]
    t.has(await app.inject(request), answer, request.url)
    if (answer.headers.etag === undefined) continue
    const headers = { ...request.headers, 'if-none-match': answer.headers.etag }
    t.equal((await app.inject({ ...request, headers })).statusCode, 304)
  }
  t.equal(app.loads, 0)
})

t.test("what it stored for an admin is a miss for a visitor, and stays the admin's hit", async t => {
  const app = await upgraded(t)
  t.notMatch((await app.inject('/keyed')).body, 'contact')
  t.match((await app.inject({ url: '/keyed', headers: { role: 'admin' } })).body, 'contact')
  t.equal(app.loads, 1)
})

t.test('and what cannot be checked is a miss for all', async t => {
  const app = await upgraded(t, entry => ({ ...entry, data: '{' }))
  t.strictSame([(await app.inject('/user')).body, app.loads], [released.answers[0].body, 1])
})
