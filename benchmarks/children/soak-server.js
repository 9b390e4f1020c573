import { once } from 'node:events'
import { createServer } from 'node:http'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import axios from 'axios'
import Fastify from 'fastify'
import jsendPlugin, { defineFail, endpoint, JSendFail, jsendServerOptions } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf, streamOf } from 'fastify-jsend/entity'
import { localePlugin } from 'fastify-jsend/locale'
import { cursorPageOf, pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { adaptBody, versioningPlugin } from 'fastify-jsend/versioning'
import { NamedPost, Post, postRows, Row } from '../fixtures.js'
import { serve } from '../processes.js'
import { deployments } from './soak-deployments.js'

const rows = postRows(42)
const Taken = defineFail('TAKEN', { statusCode: 409, data: Type.Object({ slug: Type.String() }) })

const [id, text] = [Type.Integer(), Type.String()]
const author = [entity('User').expose({ id, name: text }), {
  load: { by: 'authorId', match: 'id', rows: findUsers }
}]
const Comment = entity('Comment').expose({ id }).expose('author', ...author)
const Issue = entity('Issue').expose({ id }).expose('author', ...author)
  .expose('comments', listOf(Comment), {
    load: { by: 'id', match: 'id', rows: ids => tick(ids.map(rowOf)) }, optIn: true
  })
const rowOf = id => ({ id, authorId: id % 20, token: 'secret' })

async function findUsers (ids) {
  if (ids.includes(-1)) throw new Error('secret')
  return tick(ids.map(id => ({ id, name: `User ${id}`, password: 'secret' })))
}

const Note = entity('Note')
  .expose('title', text, { removedIn: 'v2' })
  .expose('title', text, { as: 'summary', addedIn: 'v2' })
const toV1 = adaptBody('POST /notes', Type.Object({ summary: text }),
  ({ summary }) => ({ title: summary }))
const toV2 = adaptBody('POST /notes', Type.Object({ note: Type.Object({ text }) }),
  ({ note }) => ({ summary: note.text }))

// Another server, whose refusal must not reach our clients.
const upstream = createServer((_request, response) =>
  response.writeHead(401, { 'set-cookie': 'secret=1' }).end('secret'))
await once(upstream.listen(0, '127.0.0.1'), 'listening')
const askUpstream = () => axios.get(`http://127.0.0.1:${upstream.address().port}`, { proxy: false })

const NewNote = Note.input('NewNote').accept('title')

const Posts = cursorPageOf(NamedPost, {
  previous: true,
  sort: { by: ['views', 'subtitle'], default: '-createdAt', unique: 'id' },
  filter: { title: 'contains', views: 'range' }
})

let openSources = 0

/** With a negative count, it fails after so many rows. */
async function * issues (count) {
  openSources++
  try {
    for (let id = 0; id < Math.abs(count); id++) yield id % 50 === 0 ? await tick(rowOf(id)) : rowOf(id)
    if (count <= 0) throw new Error('secret')
  } finally {
    openSources--
  }
}

async function v1 (app) {
  app.post('/inputs', endpoint({ input: NewNote, present: Note }), async ({ body }) => body)
  app.get('/sorted', endpoint({ present: Posts }), (_, reply) => reply.paginate(rows))
  app.get('/export/:count', endpoint({ present: streamOf(Issue) }), ({ params }) =>
    issues(Number(params.count)))
  app.get('/posts', { config: { present: listOf(Post) } }, (_, reply) => reply.paginate(rows))
  app.post('/posts', { schema: { body: Type.Pick(Row, ['title']) } }, request => request.body)
  app.get('/cached/:id', { config: { present: Post } }, (_, reply) =>
    reply.cache({ key: 'post', etag: 1 }, () => tick(rows[0])))
  app.get('/fail', async () => { throw new JSendFail({ token: 'is required' }) })
  app.get('/error', async () => { throw new Error('secret') })
  app.post('/notes', endpoint({ schema: { body: Type.Object({ title: text }) }, present: Note }),
    async ({ body }) => ({ ...body, token: 'secret' }))
  app.get('/upstream', askUpstream)
  app.get('/slow', { handlerTimeout: 2 }, ({ signal }) => sleep(5000, 'secret', { signal }))
}

async function v2 (app) {
  app.get('/posts/:id', { schema: { response: { 200: Row } } }, () => rows[0])
  app.put('/posts/:id', endpoint({ present: NamedPost, fails: [Taken] }), async ({ params }) => {
    throw new Taken({ slug: params.id, secret: 1 })
  })
  const feed = endpoint({ present: cursorPageOf(NamedPost, { previous: true }) })
  app.get('/feed', feed, (_, reply) => reply.paginateByCursor({
    by: Type.Object({ id }),
    load: ({ after }) => rows.slice(after?.id + 1 || 0),
    loadBefore: ({ before }) => rows.slice(0, before.id).reverse()
  }))
  app.get('/issues/:id', endpoint({ present: listOf(Issue), fields: true }),
    async ({ params }) => [rowOf(Number(params.id))])
  app.get('/prices/:id', ({ headers }, reply) => reply.cache({ audience: 'everyone' }, () => {
    reply.header('vary', 'X-Currency')
    return tick({ currency: headers['x-currency'] })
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
  versions: [
    { name: 'v1', routes: v1 },
    { name: 'v2', extends: 'v1', routes: v2, adapt: [toV1] },
    { name: 'v3', extends: 'v2', adapt: [toV2] }
  ]
})
app.register(deployments)
await serve(app)

process.on('message', async () => {
  // The last clients have only just hung up.
  await sleep(500)
  globalThis.gc()
  process.send({ heapUsed: process.memoryUsage().heapUsed, openSources })
})
