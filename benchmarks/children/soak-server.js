import { setImmediate as tick } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin, { JSendFail, jsendServerOptions } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { listOf } from 'fastify-jsend/entity'
import { localePlugin } from 'fastify-jsend/locale'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { Post, postRows, Row } from '../fixtures.js'
import { serve } from '../processes.js'

const rows = postRows(42)

async function v1 (app) {
  app.get('/posts', { config: { present: listOf(Post) } }, (_, reply) => reply.paginate(rows))
  app.post('/posts', { schema: { body: Type.Pick(Row, ['title']) } }, request => request.body)
  app.get('/cached/:id', { config: { present: Post } }, (_, reply) =>
    reply.cache({ key: 'post', etag: 1 }, () => tick(rows[0])))
  app.get('/fail', async () => { throw new JSendFail({ token: 'is required' }) })
  app.get('/error', async () => { throw new Error('secret') })
}

async function v2 (app) {
  app.get('/posts/:id', { schema: { response: { 200: Row } } }, () => rows[0])
}

const app = Fastify({ ...jsendServerOptions, bodyLimit: 1000 })
app.register(jsendPlugin).register(paginationPlugin).register(cachePlugin)
app.register(localePlugin, { locales: ['en', 'de', 'zh-Hant'] })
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
