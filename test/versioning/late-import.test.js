import Fastify from 'fastify'
import t from 'tap'

t.test('it works in an app that was made before it was imported', async t => {
  const app = Fastify()
  const routes = async api => { api.get('/', () => 1) }
  const options = { using: 'accept-version', versions: [{ name: 'v1', routes }] }
  app.register(import('fastify-jsend/versioning'), options)
  t.has(await app.inject('/'), { body: '1', headers: { vary: 'Accept-Version' } })
})
