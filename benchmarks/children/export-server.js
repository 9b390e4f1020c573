// One export, three ways. It answers a message with what it has measured since the last one.
import { once } from 'node:events'
import { setImmediate as roundTrip } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { entity, listOf, streamOf } from 'fastify-jsend/entity'
import { jsendApp, postRows } from '../fixtures.js'
import { serve } from '../processes.js'

const samples = postRows(100)
const findUsers = ids => roundTrip(ids.map(id => ({ ...samples[id % 20].author, id })))

function rowAt (id) {
  const { title, summary, views, createdAt, ip } = samples[id % 100]
  return { id, title, summary, views, createdAt: new Date(+createdAt + id), ip, authorId: id * 7 % 300 }
}

/** As a driver's cursor: new rows, 100 for each trip to the database. */
async function * cursor (count) {
  for (let id = 0; id < count; id++) {
    if (id % 100 === 0) await roundTrip()
    yield rowAt(id)
  }
}

const [id, text] = [Type.Integer(), Type.String()]
const Post = entity('Post')
  .expose({ id, title: text, summary: text, views: id, createdAt: Type.String({ format: 'date-time' }) })
  .expose('author', entity('User').expose({ id, name: text }),
    { load: { by: 'authorId', match: 'id', rows: findUsers } })

async function byHand ({ params }, reply) {
  const { raw } = reply.hijack()
  raw.writeHead(200, { 'content-type': 'application/json; charset=utf-8' })
  let before = '{"status":"success","data":['
  async function write (rows) {
    const users = new Map((await findUsers([...new Set(rows.map(row => row.authorId))])).map(user =>
      [user.id, user]))
    const data = rows.map(({ id, title, summary, views, createdAt, authorId }) =>
      ({
        id, title, summary, views, createdAt, author: { id: authorId, name: users.get(authorId).name }
      }))
    if (!raw.write(before + JSON.stringify(data).slice(1, -1))) await once(raw, 'drain')
    before = ','
  }
  const batch = []
  for await (const row of cursor(Number(params.count))) {
    if (batch.push(row) === 1000) await write(batch.splice(0))
  }
  raw.end(']}')
}

let all
await serve(await jsendApp(app => app
  .get('/stream/:count', endpoint({ present: streamOf(Post) }), ({ params }) =>
    cursor(Number(params.count)))
  .get('/list/:count', endpoint({ present: listOf(Post) }), ({ params }) =>
    (all ??= Array.from({ length: params.count }, (_, id) => rowAt(id))))
  .get('/by-hand/:count', byHand)))

let [last, longestStall] = [performance.now(), 0]
setInterval(() => {
  longestStall = Math.max(longestStall, performance.now() - last)
  last = performance.now()
}, 1)

process.on('message', () => {
  process.send({ longestStall, peakMegabytes: process.resourceUsage().maxRSS / 1024 })
  longestStall = 0
})
