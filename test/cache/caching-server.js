// One of the two server processes of redis.test.js.
import KeyvRedis from '@keyv/redis'
import Fastify from 'fastify'
import Keyv from 'keyv'
import jsendPlugin from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'

const [name, redisUrl] = process.argv.slice(2)
const app = Fastify({ logger: { level: 'warn' } })
app.register(jsendPlugin)
app.register(cachePlugin, { store: new Keyv(new KeyvRedis(redisUrl)) })
app.get(
  '/:key', (request, reply) => reply.cache({ key: request.params.key }, () => ({ loadedBy: name }))
)
console.log(await app.listen({ host: '127.0.0.1', port: 0 }))
