import fc from 'fast-check'
import t from 'tap'
import { cachePlugin } from 'fastify-jsend/cache'
import { localePlugin } from 'fastify-jsend/locale'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { remembering } from '../dist/esm/test/internals.js'
import { buildApp } from './helpers.js'

const piece = fc.oneof(fc.string({ maxLength: 4 }), fc.constantFrom(
  ',', ';', '"', '\\', '=', ' ', '*', '/', '-', '_', 'q=0', ';q=', 'NaN', 'W/', 'en', 'zh-Hant', 'ÿ',
  'application/vnd.acme-v1+json', '__proto__', 'constructor'
))
const header = fc.tuple(fc.array(piece, { minLength: 1, maxLength: 8 }), fc.constantFrom(1, 1, 16_000))
  .map(([pieces, times]) => pieces.join('').repeat(times).slice(0, 16_000))

t.test('no Accept, Accept-Language or If-None-Match value causes a 500', async t => {
  const app = await buildApp(t)
  const routes = async scope => {
    scope.get('/', (_, reply) => reply.cache({ key: 1, etag: 1 }, () => 1))
  }
  app.register(localePlugin, { locales: ['en', 'zh-Hant'] }).register(cachePlugin)
  app.register(versioningPlugin, { using: 'header', vendor: 'acme', versions: [{ name: 'v1', routes }] })
  await t.resolves(fc.assert(fc.asyncProperty(header, header, header, async (accept, language, tags) => {
    const headers = { accept, 'accept-language': language, 'if-none-match': tags }
    return [200, 304, 406].includes((await app.inject({ url: '/', headers })).statusCode)
  }), { seed: 20261220, numRuns: 200 }))
})

t.test('what is remembered of headers is bounded in number and in length', async t => {
  let reads = 0
  const read = remembering(() => ++reads)
  t.strictSame([read('a'), read('a')], [1, 1])
  t.strictSame([read('x'.repeat(257)), read('x'.repeat(257))], [2, 3])
  for (let index = 0; index < 500; index++) read(String(index))
  t.equal(read('a'), 504)
})
