import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { unwrap } from 'fastify-jsend/client'
import { ADDRESS, findOnPath, freePort, start } from '../processes.js'

const redisServer = findOnPath('redis-server')
const skip = redisServer === undefined && 'redis-server is not on PATH'

t.test('two processes share one Redis, outlive it, and find it again', { skip }, async t => {
  const port = await freePort()
  async function startRedis () {
    const redis = start(t, redisServer, ['--bind', '127.0.0.1', '--port', port, '--save', ''])
    await redis.printed(/Ready to accept connections/)
    return redis
  }
  const redis = await startRedis()

  const [a, b] = await Promise.all(['a', 'b'].map(async name => {
    const args = ['test/cache/caching-server.js', name, `redis://127.0.0.1:${port}`]
    const server = start(t, process.execPath, args)
    const [address] = await server.printed(ADDRESS)
    return { server, loader: async key => (await unwrap(fetch(`${address}/${key}`))).loadedBy }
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

  t.ok(await isShared('first'), 'b replays what a loaded')
  await once(redis.kill('SIGKILL') && redis, 'close')
  t.strictSame([await a.loader('down'), await b.loader('down')], ['a', 'b'])
  await t.resolves(a.server.printed(/The cache store failed/))
  await startRedis()
  t.ok(await isShared('again'), 'they share again')
})
