import t from 'tap'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { buildApp, isOldestFastify } from '../helpers.js'

const declaring = (...paths) => async api => { for (const path of paths) api.get(path, () => path) }

async function answersOf (t, v1, v2, urls, routerOptions = {}) {
  const app = await buildApp(t, {}, isOldestFastify ? routerOptions : { routerOptions })
  const versions = [{ name: 'v1', routes: declaring(...v1) }, { name: 'v2', extends: 'v1', ...v2 }]
  app.register(versioningPlugin, { versions })
  return Promise.all(urls.map(async url => (await app.inject(`/v2${url}`)).json().data ?? 404))
}

t.test('an escaped colon starts no parameter', async t => {
  const v1 = ['/jobs::cancel', '/jobs::pause', '/a::apiVersion']
  const v2 = { routes: declaring('/jobs::retry'), remove: ['GET /jobs::pause'] }
  t.strictSame(await answersOf(t, v1, v2, ['/jobs:cancel', '/jobs:pause', '/jobs:retry']),
    ['/jobs::cancel', 404, '/jobs::retry'])
})

t.test('a colon in a regular expression starts none either', async t => {
  const [a, b] = ['/:id(^(?:a)$)/x', '/:id(^(?:b)$)/x']
  t.strictSame(await answersOf(t, [a], { routes: declaring(b) }, ['/a/x', '/b/x']), [a, b])
})

t.test('an expression ends at its own parenthesis', async t => {
  const pathOf = name => `/r/:a(^\\(?\\d+)-:${name}(^\\d+)`
  t.strictSame(await answersOf(t, [pathOf('b')], {}, ['/r/1-2']), [pathOf('b')])
  t.strictSame(await answersOf(t, [pathOf('b')], { remove: [`GET ${pathOf('to')}`] }, ['/r/1-2']), [404])
})

t.test("a parameter's name may have any character that the router allows", async t => {
  t.strictSame(await answersOf(t, ['/a/:$id'], { remove: ['GET /a/:key'] }, ['/a/1']), [404])
})

t.test("paths are compared under the router's options", async t => {
  const options = { caseSensitive: false, ignoreDuplicateSlashes: true }
  t.strictSame(await answersOf(t, ['/Old//one'], { remove: ['GET /old/one'] }, ['/old/one'], options),
    [404])
})

t.test('the last of 300 versions inherits from the first, less what any has removed', async t => {
  const app = await buildApp(t)
  const versions = Array.from({ length: 300 }, (_, at) => ({
    name: `v${at}`,
    routes: declaring(`/own${at}`),
    ...at > 0 && { extends: `v${at - 1}` },
    ...at === 200 && { remove: ['GET /own100'] }
  }))
  app.register(versioningPlugin, { versions })
  const urls = ['/v299/own0', '/v199/own100', '/v299/own100', '/v0/own1']
  t.strictSame(await Promise.all(urls.map(async url => (await app.inject(url)).statusCode)),
    [200, 200, 404, 404])
})

t.test("removing `/` does not take a version's not-found handler with it", async t => {
  const app = await buildApp(t)
  const answering = text => async api => api.get('/', () => text)
    .setNotFoundHandler((_request, reply) => reply.code(404).send(text))
  const versions = [
    { name: 'v1', routes: answering('first') }, { name: 'v2', routes: answering('second') },
    { name: 'v3', extends: 'v2', remove: ['GET /'] }
  ]
  t.equal((await app.register(versioningPlugin, { versions }).inject('/v3')).json().message, 'second')
})
