// What the cache, OpenAPI and the versions learn from Fastify's initialization channel.
import { execFileSync } from 'node:child_process'
import { createRequire } from 'node:module'
import swagger from '@fastify/swagger'
import t from 'tap'
import jsendPlugin from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { jsendTransform } from 'fastify-jsend/openapi'
import { answers, bareApp, ID_ONLY, metaFormat, ok } from './helpers.js'
import { cleanEnv } from './processes.js'

const require = createRequire(import.meta.url)

function printedBy (code) {
  const args = ['--input-type=module', '--eval', code]
  return execFileSync(process.execPath, args, { env: cleanEnv, encoding: 'utf8' })
}

const SUBPATHS = ['cache', 'entity', 'openapi', 'versioning']
const importsOf = names => names.map(name => `await import('fastify-jsend/${name}')`).join('\n')

t.test('an app that registers none of the plugins is the same with the imports as without', async t => {
  const describeApp = `
    const { default: Fastify } = await import('fastify')
    const keysOf = value => Reflect.ownKeys(value ?? {}).map(String)
    const app = Fastify()
    await app.register(import('@fastify/swagger'), { exposeHeadRoutes: true })
    const routes = []
    const seen = []
    app.addHook('onRoute', route => { routes.push(route); seen.push(keysOf(route)) })
    const handler = async request => keysOf(request.routeOptions.config)
    app.get('/', { schema: { operationId: 'a' } }, handler)
    app.get('/', { constraints: { host: 'a' }, config: { own: 1 } }, handler)
    const { body } = await app.inject({ url: '/', headers: { host: 'a' } })
    console.log(JSON.stringify([seen, routes.map(keysOf), routes.map(it => keysOf(it.config))]))
    console.log(body, keysOf(app).join(), app.printRoutes({ includeHooks: true, includeMeta: true }))`
  t.equal(printedBy(`${importsOf(SUBPATHS)}\n${describeApp}`), printedBy(describeApp))
})

t.test('the root entry does not subscribe', async t => {
  t.equal(printedBy(`
    import { hasSubscribers } from 'node:diagnostics_channel'
    import 'fastify-jsend'
    console.log(String(hasSubscribers('fastify.initialization')))`), 'false\n')
})

t.test('four subpaths in two builds add one onRoute hook', async t => {
  t.equal(printedBy(`
    import { channel } from 'node:diagnostics_channel'
    import { createRequire } from 'node:module'
    ${importsOf(SUBPATHS)}
    const require = createRequire(import.meta.url)
    for (const name of ${JSON.stringify(SUBPATHS)}) require('fastify-jsend/' + name)
    const fastify = { initialConfig: {}, addHook: name => console.log(name) }
    channel('fastify.initialization').publish({ fastify })`), 'onRoute\nonReady\n')
})

t.test("one build's invalidateCache reaches the other build's cache", async t => {
  const app = bareApp(t)
  await app.register(jsendPlugin)
  let loads = 0
  let invalidate
  app.register(async scope => {
    await scope.register(cachePlugin)
    scope.get('/', (_, reply) => reply.cache({ audience: 'everyone', tags: ['a'] }, () => ++loads))
  })
  app.register(async scope => {
    await scope.register(require('fastify-jsend/cache').cachePlugin)
    invalidate = scope.invalidateCache
  })
  await app.inject('/')
  answers(t, await app.inject('/'), 200, ok(1))
  await invalidate('a')
  answers(t, await app.inject('/'), 200, ok(2))
})

const OPERATION = { schema: { operationId: 'read', response: { 200: ID_ONLY } } }
const handler = () => ({ id: 1 })

/** The routes that are declared next miss the plugin's `onRoute` hook. */
async function unawaitedApp (t, transform, options) {
  const app = bareApp(t)
  await app.register(swagger, { openapi: {}, exposeHeadRoutes: true, transform })
  app.register(jsendPlugin, options)
  return { app }
}

async function documentedKeys (app, method, path = '/') {
  await app.ready()
  const { schema } = app.swagger().paths[path][method].responses[200].content['application/json']
  return Object.keys(schema.properties)
}

t.test('a route declared after an unawaited register is documented in its envelope', async t => {
  const transforms = {
    'by the same build': jsendTransform,
    'by the other build': require('fastify-jsend/openapi').jsendTransform,
    "through the app's copy of its options": input =>
      jsendTransform({ ...input, route: { ...input.route, url: '/other' } })
  }
  for (const [name, transform] of Object.entries(transforms)) {
    const { app } = await unawaitedApp(t, transform)
    t.strictSame(await documentedKeys(app.get('/', OPERATION, handler), 'get'), ['status', 'data'], name)
  }
})

t.test("Swagger's copy of a HEAD route leads to its own app, of two that share a handler", async t => {
  const { app: first } = await unawaitedApp(t, jsendTransform)
  first.get('/', OPERATION, handler)
  const { app: second } = await unawaitedApp(t, jsendTransform, { format: metaFormat })
  second.get('/', OPERATION, handler)
  t.strictSame(await documentedKeys(first, 'head'), ['status', 'data'])
  t.strictSame(await documentedKeys(second, 'head'), ['data', 'meta'])
})

t.test("Swagger's copy of a HEAD route leads to its scope when it is the only route", async t => {
  const { app } = await unawaitedApp(t, jsendTransform)
  t.strictSame(await documentedKeys(app.head('/', OPERATION, handler), 'head'), ['status', 'data'])
})

t.test("Swagger's copy of a HEAD route leads to its scope after a hook has moved it", async t => {
  const app = bareApp(t).addHook('onRoute', route => { route.url = '/moved' })
  await app.register(swagger, { openapi: {}, exposeHeadRoutes: true, transform: jsendTransform })
  app.register(jsendPlugin)
  app.head('/', OPERATION, handler)
  t.strictSame(await documentedKeys(app, 'head', '/moved'), ['status', 'data'])
})

t.test('options that no app declared are left as they are', async t => {
  const route = { method: 'HEAD', url: '/', handler () {} }
  t.strictSame(jsendTransform({ ...OPERATION, url: '/', route }).schema, OPERATION.schema)
})

t.test('a handler that outlives its app does not keep the app', async t => {
  t.equal(printedBy(`
    import { setTimeout as sleep } from 'node:timers/promises'
    import { setFlagsFromString } from 'node:v8'
    import { runInNewContext } from 'node:vm'
    import Fastify from 'fastify'
    import 'fastify-jsend/openapi'
    setFlagsFromString('--expose-gc')
    globalThis.handler = () => 1
    const apps = []
    for (let made = 0; made < 5; made++) {
      apps.push(new WeakRef(Fastify().get('/' + made, globalThis.handler)))
      await apps.at(-1).deref().ready()
      await apps.at(-1).deref().close()
    }
    await sleep(1)
    runInNewContext('gc')()
    console.log(String(apps.filter(app => app.deref()).length < 3))`), 'true\n')
})
