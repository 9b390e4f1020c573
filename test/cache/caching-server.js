// One of the two server processes of redis.test.js.
import { pathToFileURL } from 'node:url'
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'

const [name, redisUrl, recipe] = process.argv.slice(2)
const { cacheInRedis } = await import(pathToFileURL(recipe))
const app = Fastify({ logger: { level: 'warn' } })
cacheInRedis(app.register(jsendPlugin), redisUrl)
app.get(
  '/:key', (request, reply) => reply.cache({ key: request.params.key }, () => ({ loadedBy: name }))
)
app.get('/tagged/:tag', ({ params }, reply) =>
  reply.cache({ audience: 'everyone', tags: [params.tag] }, () => ({ loadedBy: name })))
// Only the process named `a` still sends `email`.
const Named = entity('User').expose({ loadedBy: { type: 'string' } })
const present = name === 'a' ? Named.expose({ email: { type: 'string' } }) : Named
let loads = 0
app.get('/users/me', { config: { present } }, (_request, reply) =>
  reply.cache({ audience: 'all', tags: ['users'] }, () => ({ loadedBy: name + ++loads, email: 'e' })))
app.get('/users/same/:key', { config: { present: Named } }, (_request, reply) =>
  reply.cache({ audience: 'everyone' }, () => ({ loadedBy: name })))
app.delete('/tagged/:tag', ({ params }) => app.invalidateCache(params.tag))
process.once('SIGTERM', () => app.close().then(() => console.log('closed')))
console.log(await app.listen({ host: '127.0.0.1', port: 0 }))
