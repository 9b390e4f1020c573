// One of the two server processes of redis.test.js.
import { pathToFileURL } from 'node:url'
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'

const [name, redisUrl, recipe] = process.argv.slice(2)
const { cacheInRedis } = await import(pathToFileURL(recipe))
const app = Fastify({ logger: { level: 'warn' } })
cacheInRedis(app.register(jsendPlugin), redisUrl)
app.get(
  '/:key', (request, reply) => reply.cache({ key: request.params.key }, () => ({ loadedBy: name }))
)
app.get('/tagged/:tag', ({ params }, reply) =>
  reply.cache({ audience: 'everyone', tags: [params.tag] }, () => ({ loadedBy: name })))
app.delete('/tagged/:tag', ({ params }) => app.invalidateCache(params.tag))
process.once('SIGTERM', () => app.close().then(() => console.log('closed')))
console.log(await app.listen({ host: '127.0.0.1', port: 0 }))
