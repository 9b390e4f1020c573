import { createReadStream } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import acceptsSerializer from '@fastify/accepts-serializer'
import compress from '@fastify/compress'
import cors from '@fastify/cors'
import etag from '@fastify/etag'
import jwt from '@fastify/jwt'
import multipart from '@fastify/multipart'
import rateLimit from '@fastify/rate-limit'
import responseValidation from '@fastify/response-validation'
import sensible from '@fastify/sensible'
import serveStatic from '@fastify/static'
import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import scalar from '@scalar/fastify-api-reference'
import t from 'tap'
import YAML from 'yaml'
import jsendPlugin, { endpoint, error, fail, rawJson, SuccessSchema } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import {
  answers, bareApp, buildApp, errored, failed, getOver, ID_ONLY, MASKED, objectOf, ok, ROW,
  throwing
} from '../helpers.js'

/** Runs a test with the plugins registered before, and then after, this one. */
function inBothOrders (name, plugins, test) {
  for (const isFirst of [true, false]) {
    t.test(`${name}, registered ${isFirst ? 'after' : 'before'} the plugin`, async t => {
      const app = bareApp(t)
      const others = typeof plugins === 'function' ? plugins(t) : plugins
      const order = isFirst ? [[jsendPlugin], ...others] : [...others, [jsendPlugin]]
      for (const [plugin, options] of order) await app.register(plugin, options)
      await test(t, app.get('/row', () => ROW))
    })
  }
}

inBothOrders('sensible', [[sensible]], async (t, app) => {
  app.get('/reply', (_, reply) => reply.notFound('No such post'))
  app.get('/thrown', throwing(app.httpErrors.badGateway('secret')))
  answers(t, await app.inject('/reply'), 404, errored('No such post', 404))
  answers(t, await app.inject('/thrown'), 502, errored('Bad Gateway', 502))
})

inBothOrders('cors', [[cors, { optionsSuccessStatus: 200 }]], async (t, app) => {
  const headers = { origin: 'http://localhost', 'access-control-request-method': 'GET' }
  const preflight = await app.inject({ method: 'OPTIONS', url: '/row', headers })
  t.has(preflight, { statusCode: 200, body: '' })
  const response = await app.inject({ url: '/nope', headers })
  t.equal(response.headers['access-control-allow-origin'], '*')
  t.equal(response.json().status, 'error')
})

inBothOrders('etag', [[etag]], async (t, app) => {
  app.get('/decorator', (_, reply) => reply.success(ROW)).get('/text', () => 'a')
  app.get('/raw/:id', request => rawJson(request.params.id))
  t.not((await app.inject('/raw/1')).headers.etag, (await app.inject('/raw/2')).headers.etag)
  for (const [url, data] of [['/row', ROW], ['/decorator', ROW], ['/text', 'a']]) {
    const first = await app.inject(url)
    answers(t, first, 200, ok(data))
    const second = await app.inject({ url, headers: { 'if-none-match': first.headers.etag } })
    t.has(second, { statusCode: 304, body: '' })
  }
})

inBothOrders('compress', [[compress, { threshold: 0 }]], async (t, app) => {
  app.get('/error', throwing(new Error('secret')))
  for (const [url, body] of [['/row', ok(ROW)], ['/error', MASKED]]) {
    const { rawPayload } = await app.inject({ url, headers: { 'accept-encoding': 'gzip' } })
    t.strictSame(JSON.parse(gunzipSync(rawPayload)), body)
  }
})

inBothOrders('compress, and a file that is missing', [[compress]], async (t, app) => {
  app.get('/file', (_, reply) => reply.type('text/plain').send(createReadStream('no-such-file')))
  answers(t, await getOver(app, '/file', { 'accept-encoding': 'gzip' }), 500, MASKED)
})

const serializers = [
  { regex: /yaml$/, serializer: body => YAML.stringify(body) },
  { regex: /x-byte$/, serializer: byte => Buffer.from([byte]) }
]
inBothOrders('accepts-serializer', [[acceptsSerializer, { serializers }]], async (t, app) => {
  app.get('/success', (_, reply) => reply.success({ a: 1 })).get('/return', () => ({ a: 1 }))
  app.get('/byte', (_, reply) => reply.success(49))
  const accepting = (accept, url) => app.inject({ url, headers: { accept } })
  for (const url of ['/success', '/return']) {
    t.has(await accepting('application/yaml', url),
      { body: 'a: 1\n', headers: { 'content-type': 'application/yaml' } })
    answers(t, await accepting('application/json', url), 200, ok({ a: 1 }))
  }
  t.equal((await accepting('application/x-byte', '/byte')).body, '1')
})

inBothOrders('rate-limit', [[rateLimit, { max: 1 }]], async (t, app) => {
  answers(t, await app.inject('/row'), 200, ok(ROW))
  const response = await app.inject('/row')
  t.matchOnly(response.json(), errored(/^Rate limit exceeded/, 429))
  t.ok(response.headers['retry-after'])
})

inBothOrders('jwt', [[jwt, { secret: 'only for this test' }]], async (t, app) => {
  app.get('/me', { onRequest: request => request.jwtVerify() }, request => request.user.name)
  t.matchOnly((await app.inject('/me')).json(),
    errored(/No Authorization/, 401, { code: 'FST_JWT_NO_AUTHORIZATION_IN_HEADER' }))
  const headers = { authorization: `Bearer ${app.jwt.sign({ name: 'a' })}` }
  answers(t, await app.inject({ url: '/me', headers }), 200, ok('a'))
})

const withFiles = t => [[serveStatic, { root: t.testdir({ 'a.json': '[1]', 'a.txt': 'ab' }) }]]
inBothOrders('static', withFiles, async (t, app) => {
  t.equal((await app.inject('/a.json')).body, '[1]')
  t.equal((await app.inject('/a.txt')).body, 'ab')
  t.equal((await app.inject().head('/a.json')).headers['content-length'], '3')
  answers(t, await app.inject('/b.txt'), 404, errored('Route GET:/b.txt not found', 404))
  t.has((await app.inject('/a%00.txt')).json(), { status: 'error' })
})

inBothOrders('multipart', [[multipart, { limits: { fileSize: 4 } }]], async (t, app) => {
  app.post('/', async request => String(await (await request.file()).toBuffer()))
  const upload = content => {
    const payload = new FormData()
    payload.set('file', new Blob([content]), 'a.txt')
    return app.inject({ method: 'POST', url: '/', payload })
  }
  answers(t, await upload('abc'), 200, ok('abc'))
  answers(t, await upload('too long'), 413,
    errored('request file too large', 413, { code: 'FST_REQ_FILE_TOO_LARGE' }))
})

inBothOrders('response-validation', [[responseValidation]], async (t, app) => {
  app.addHook('preSerialization', async (_request, _reply, payload) => ({ ...payload }))
  const Small = objectOf({ id: { type: 'integer', maximum: 5 } })
  for (const [name, schema] of Object.entries({ data: Small, envelope: SuccessSchema(Small) })) {
    app.get(`/${name}/:id`, { schema: { params: ID_ONLY, response: { 200: schema } } },
      request => ({ id: request.params.id }))
  }
  for (const name of ['data', 'envelope']) {
    answers(t, await app.inject(`/${name}/1`), 200, ok({ id: 1 }))
    answers(t, await app.inject(`/${name}/9`), 500, MASKED)
  }
})

inBothOrders('response-validation, where no schema applies', [[responseValidation]], async (t, app) => {
  const cases = [
    [() => error('Down'), 500, errored('Down')],
    [() => fail('No'), 400, failed('No')],
    [() => rawJson('[1]'), 200, ok([1])],
    [(_, reply) => reply.code(404).send(null), 404, errored('Not Found', 404)]
  ]
  app.addHook('onRequest', async (_, reply) => { reply.header('cache-control', 'max-age=5') })
  cases.forEach(([handler], index) => {
    app.get(`/${index}`, { schema: { response: { default: ID_ONLY } } }, handler)
  })
  for (const [index, [, statusCode, body]] of cases.entries()) {
    const response = await app.inject(`/${index}`)
    answers(t, response, statusCode, body)
    t.equal(response.headers['cache-control'], 'max-age=5')
  }
})

inBothOrders('response-validation skips an entity', [[responseValidation]], async (t, app) => {
  const Small = entity('Small').expose({ id: { type: 'integer', maximum: 5 } })
  app.get('/', endpoint({ present: Small }), () => ({ id: 9 }))
  answers(t, await app.inject('/'), 200, ok({ id: 9 }))
})

inBothOrders("an app's own document needs `hide`", [[swagger, { openapi: {} }]], async (t, app) => {
  app.get('/shown', () => app.swagger()).get('/hidden', { schema: { hide: true } }, () => app.swagger())
  t.ok((await app.inject('/shown')).json().data.paths['/row'])
  t.ok((await app.inject('/hidden')).json().paths['/row'])
})

const documentation = [[swagger, { openapi: {} }], [swaggerUi], [scalar]]
inBothOrders('swagger, Swagger UI and Scalar', documentation, async (t, app) => {
  for (const url of ['/documentation/json', '/reference/openapi.json']) {
    t.ok((await app.inject(url)).json().paths['/row'], url)
  }
  t.match((await app.inject('/documentation/yaml')).body, /^openapi:/)
  t.match((await app.inject('/documentation')).body, /<html/)
})

t.test('HTTP/2', async t => {
  const app = await buildApp(t, {}, { http2: true })
  app.get('/row', () => ROW).get('/broken', { onSend: throwing(new Error('secret')) }, () => ROW)
  for (const [path, statusCode, body] of [
    ['/row', 200, ok(ROW)], ['/broken', 500, MASKED],
    ['/nope', 404, errored('Route GET:/nope not found', 404)]
  ]) answers(t, await getOver(app, path), statusCode, body)
})
