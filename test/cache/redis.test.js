import { once } from 'node:events'
import { get } from 'node:http'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { createClient } from '@keyv/redis'
import t from 'tap'
import { recipe } from '../manual.js'
import { ADDRESS, findOnPath, freePort, start } from '../processes.js'

const redisServer = findOnPath('redis-server')
const skip = redisServer === undefined && 'redis-server is not on PATH'

async function startAll (t, releases = {}) {
  const port = await freePort()
  async function startRedis () {
    const redis = start(t, redisServer, ['--bind', '127.0.0.1', '--port', port, '--save', ''])
    await redis.printed(/Ready to accept connections/)
    return redis
  }
  const redis = await startRedis()

  const folder = t.testdir({ 'store.js': recipe('cache', 'store.ts') })
  const [a, b] = await Promise.all(['a', 'b'].map(async name => {
    const args =
      ['test/cache/caching-server.js', name, `redis://127.0.0.1:${port}`, `${folder}/store.js`]
    const server = start(t, process.execPath, args, { env: { GIT_SHA: releases[name] } })
    const [address] = await server.printed(ADDRESS)
    // Under one host name, as behind a load balancer.
    const ask = async (path, method) =>
      json((await once(get(`${address}/${path}`, { method, headers: { host: 'a' } }), 'response'))[0])
    return { server, ask, loader: async key => (await ask(key)).data.loadedBy }
  }))

  // An entry is written after its answer is sent, and a connection takes a moment to be made.
  async function isShared (prefix) {
    for (let attempt = 0; attempt < 100; attempt++) {
      await a.loader(prefix + attempt)
      await sleep(100)
      if (await b.loader(prefix + attempt) === 'a') return true
    }
    return false
  }

  return { a, b, port, redis, startRedis, isShared }
}

t.test('two processes share one Redis, outlive it, and find it again', { skip }, async t => {
  const { a, b, redis, startRedis, isShared } = await startAll(t)
  t.ok(await isShared('first'), 'b replays what a loaded')

  t.ok(await isShared('tagged/warm'))
  for (const [loader, writer] of [[a, b], [b, a]]) {
    const own = await loader.loader('unshared-' + (loader === a))
    await writer.ask('tagged/posts', 'DELETE')
    t.equal(await loader.loader('tagged/posts'), own, "the other process's invalidation is seen")
    await sleep(100)
    t.equal(await writer.loader('tagged/posts'), own, 'and the new entry is shared')
  }

  await once(redis.kill('SIGKILL') && redis, 'close')
  t.strictSame([await a.loader('down'), await b.loader('down')], ['a', 'b'])
  await t.resolves(a.server.printed(/The cache store failed/))
  t.equal((await a.ask('tagged/posts', 'DELETE')).code, 500, 'invalidation rejects')
  const second = await startRedis()
  t.ok(await isShared('again'), 'they share again')

  await once(second.kill('SIGKILL') && second, 'close')
  await a.loader('queued')
  const exit = once(a.server, 'exit')
  a.server.kill('SIGTERM')
  await t.resolves(a.server.printed(/^closed$/m), 'the app closes while Redis is down')
  t.strictSame(await exit, [0, null])
})

t.test('two deployments share what has the same shape, and nothing else', { skip }, async t => {
  const { a, b, isShared } = await startAll(t)
  t.ok(await isShared('users/same/'))
  for (const round of [1, 1, 2]) {
    if (round === 2) await b.ask('tagged/users', 'DELETE')
    t.strictSame((await a.ask('users/me')).data, { loadedBy: `a${round}`, email: 'e' })
    await sleep(100)
    t.strictSame((await b.ask('users/me')).data, { loadedBy: `b${round}` })
    await sleep(100)
  }
})

t.test('two releases share no entry', { skip }, async t => {
  const { a, b } = await startAll(t, { a: 'one', b: 'two' })
  // It resolves once that process is connected.
  for (const server of [a, b]) while ((await server.ask('tagged/warm', 'DELETE')).code) await sleep(100)
  await a.loader('users/same/1')
  await sleep(100)
  t.equal(await b.loader('users/same/1'), 'b')
})

t.test('a Redis that is full can still be invalidated', { skip }, async t => {
  const { a, b, port, isShared } = await startAll(t)
  t.ok(await isShared('tagged/warm'))
  await a.loader('tagged/posts')
  await sleep(100)
  t.equal(await b.loader('tagged/posts'), 'a')

  const client = await createClient({ url: `redis://127.0.0.1:${port}` }).connect()
  await client.configSet('maxmemory', '1')
  await t.rejects(client.set('a', 'b'), /OOM/)
  await client.close()
  for (const tag of ['posts', 'unused']) {
    t.equal((await a.ask(`tagged/${tag}`, 'DELETE')).status, 'success')
  }
  t.equal(await b.loader('tagged/posts'), 'b')
})
