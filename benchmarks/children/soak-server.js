import { once } from 'node:events'
import { createServer } from 'node:http'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import axios from 'axios'
import Fastify from 'fastify'
import jsendPlugin, { defineFail, endpoint, JSendFail, jsendServerOptions } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { listOf } from 'fastify-jsend/entity'
import { localePlugin } from 'fastify-jsend/locale'
import { cursorPageOf, pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { NamedPost, Post, postRows, Row } from '../fixtures.js'
import { serve } from '../processes.js'

const rows = postRows(42)
const Taken = defineFail('TAKEN', { statusCode: 409, data: Type.Object({ slug: Type.String() }) })

// Another server, whose refusal must not reach our clients.
const upstream = createServer((_request, response) =>
  response.writeHead(401, { 'set-cookie': 'secret=1' }).end('secret'))
await once(upstream.listen(0, '127.0.0.1'), 'listening')
const askUpstream = () => axios.get(`http://127.0.0.1:${upstream.address().port}`, { proxy: false })

async function v1 (app) {
  app.get('/posts', { config: { present: listOf(Post) } }, (_, reply) => reply.paginate(rows))
  app.post('/posts', { schema: { body: Type.Pick(Row, ['title']) } }, request => request.body)
  app.get('/cached/:id', { config: { present: Post } }, (_, reply) =>
    reply.cache({ key: 'post', etag: 1 }, () => tick(rows[0])))
  app.get('/fail', async () => { throw new JSendFail({ token: 'is required' }) })
  app.get('/error', async () => { throw new Error('secret') })
  app.get('/upstream', askUpstream)
  app.get('/slow', { handlerTimeout: 2 }, ({ signal }) => sleep(5000, 'secret', { signal }))
}

async function v2 (app) {
  app.get('/posts/:id', { schema: { response: { 200: Row } } }, () => rows[0])
  app.put('/posts/:id', endpoint({ present: NamedPost, fails: [Taken] }), async ({ params }) => {
    throw new Taken({ slug: params.id, secret: 1 })
  })
  app.get('/feed', endpoint({ present: cursorPageOf(NamedPost) }), (_, reply) => reply.paginateByCursor({
    by: Type.Object({ id: Type.Integer() }),
    load: ({ after }) => rows.slice(after?.id + 1 || 0)
  }))
  app.get('/tagged/:id', endpoint({ present: pageOf(NamedPost) }), ({ params: { id } }, reply) =>
    reply.cache({ audience: id, tags: ['posts', id] }, () => reply.paginate(rows.slice(0, 2))))
  app.post('/tagged/:id', ({ params: { id } }) => app.invalidateCache('posts', id))
}

const app = Fastify({ ...jsendServerOptions, bodyLimit: 1000 })
app.register(jsendPlugin).register(paginationPlugin).register(cachePlugin)
app.register(localePlugin, { locales: ['en-US', 'en-GB', 'de', 'zh-Hant'] })
app.register(versioningPlugin, {
  using: 'header',
  vendor: 'acme',
  versions: [{ name: 'v1', routes: v1 }, { name: 'v2', extends: 'v1', routes: v2 }]
})
await serve(app)

process.on('message', () => {
  globalThis.gc()
  process.send(process.memoryUsage().heapUsed)
})
