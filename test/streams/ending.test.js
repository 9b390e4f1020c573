// However an answer ends, its source is closed, and no client takes a part for the whole.
import { once } from 'node:events'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import compress from '@fastify/compress'
import { Type } from '@sinclair/typebox'
import { Kysely, PostgresDialect, sql } from 'kysely'
import pg from 'pg'
import Cursor from 'pg-cursor'
import QueryStream from 'pg-query-stream'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, streamOf } from 'fastify-jsend/entity'
import { buildApp, listen, MASKED, throwing, timeoutTakesOver } from '../helpers.js'
import { recipe } from '../manual.js'
import { startPostgres, withoutPostgres } from '../postgres.js'
import { ACCEPTS_ROWS, open, settled, until, watched } from './sources.js'

const Row = entity('Row').expose({ id: Type.Integer(), text: Type.String() })
const present = streamOf(Row)
const GZIP = { 'accept-encoding': 'gzip' }

/** `sourceOf(last)` gives `last` rows, or fails after so many if that is negative. */
async function tryEndings (t, server, sourceOf, isReleased) {
  async function serving (t, last, route) {
    const app = await buildApp(t, undefined, server)
    await app.register(compress)
    return app.get('/', endpoint({ present, ...route }), () => sourceOf(last))
  }
  const ENDLESS = 100_000_000

  await t.test('a whole answer', async t => {
    t.equal(JSON.parse(await text(await open(await serving(t, 2500), '/'))).data.length, 2500)
    await until(isReleased)
  })
  for (const [name, headers] of [['a client that leaves', {}],
    ['one that leaves a compressed answer', GZIP]]) {
    await t.test(name, async t => {
      const app = await serving(t, ENDLESS)
      const body = await open(app, '/', headers)
      t.notOk(await isReleased())
      body.destroy()
      await until(isReleased)
      t.strictSame(app.errorLogs().filter(({ msg }) => /cut off/.test(msg)), [])
    })
  }
  await t.test('HEAD', async t => {
    const { statusCode, headers, body } =
      await (await serving(t, ENDLESS)).inject({ method: 'HEAD', url: '/' })
    t.strictSame([statusCode, headers['content-length'], body], [200, undefined, ''])
    await until(isReleased)
  })
  for (const headers of [{}, ACCEPTS_ROWS, GZIP]) {
    await t.test(`a source that throws, under ${JSON.stringify(headers)}`, async t => {
      const app = await serving(t, -3000)
      await t.rejects(open(app, '/', headers).then(text))
      t.match(app.errorLogs().find(({ msg }) => /cut off/.test(msg)),
        { level: 50, err: { message: /by zero/ } })
      await until(isReleased)
    })
  }
  await t.test('a timeout, while the client has stalled', { skip: !timeoutTakesOver }, async t => {
    const body = await open(await serving(t, ENDLESS, { handlerTimeout: 1500 }), '/')
    await until(isReleased)
    await t.rejects(text(body))
  })
  await t.test('a closing server', async t => {
    const app = await serving(t, ENDLESS)
    const body = await open(app, '/', ACCEPTS_ROWS)
    const closed = app.close()
    await until(isReleased)
    await t.rejects(text(body))
    await closed
    t.match(app.warnings(), [{ err: { code: 'FST_JSEND_SERVER_CLOSING' } }])
  })
}

const PROTOCOLS = { 'HTTP/1': {}, 'HTTP/2': { http2: true } }

for (const [protocol, server] of Object.entries(PROTOCOLS)) {
  t.test(`a generator over ${protocol}`, async t => {
    let watch
    const sourceOf = last => (watch = watched(last < 0 ? Infinity : last, id => {
      if (id === -last) throw new Error('division by zero')
    })).rows
    await tryEndings(t, server, sourceOf, () => watch.isClosed)

    await t.test('a slow client slows the source', async t => {
      const app = (await buildApp(t, undefined, server)).get('/', endpoint({ present }), () =>
        sourceOf(Infinity))
      const body = await open(app, '/')
      const given = await settled(() => watch.given)
      t.ok(given < 100_000, "no more than the sockets' buffers hold")
      body.resume()
      await until(() => watch.given > given)
      body.destroy()
    })
  })
}

t.test('from Postgres', { skip: withoutPostgres }, async t => {
  const { url, stop } = await startPostgres()
  const pool = new pg.Pool({ connectionString: url, max: 1 })
  t.teardown(() => pool.end().then(stop))
  const db = new Kysely({ dialect: new PostgresDialect({ pool, cursor: Cursor }) })
  const folder = t.testdir({ 'cursor.js': recipe('reference/streams', 'cursor.ts') })
  const { rowsOf } = await import(pathToFileURL(join(folder, 'cursor.js')))
  const queryOf = last =>
    `select id, repeat(md5(id::text), 6 + 0 * (1 / (id + ${Math.min(last, 0)}))) as text
    from (select generate_series(1, ${last < 0 ? 10_000 : last}) as id) ids`

  const sources = {
    "Kysely's stream()": last =>
      db.selectFrom(sql.raw(`(${queryOf(last)})`).as('all')).selectAll().stream(),
    "the manual's pg cursor": last => rowsOf(pool, queryOf(last)),
    async 'pg-query-stream' (last) {
      const client = await pool.connect()
      return client.query(new QueryStream(queryOf(last))).once('close', () => client.release())
    }
  }
  for (const [name, sourceOf] of Object.entries(sources)) {
    for (const [protocol, server] of Object.entries(PROTOCOLS)) {
      await t.test(`${name} over ${protocol}`, async t => {
        await tryEndings(t, server, sourceOf, () => pool.idleCount === pool.totalCount)
        t.strictSame((await pool.query('select 1 as one')).rows, [{ one: 1 }], 'the pool still works')
      })
    }
  }

  await t.test("the manual's cursor ends its answer when the database drops the connection", async t => {
    const body = await open(await appOver(t, () => rowsOf(pool, queryOf(100_000_000))), '/')
    const other = new pg.Client(url)
    await other.connect()
    await other.query(`select pg_terminate_backend(pid) from pg_stat_activity
      where query like 'select id%'`)
    await other.end()
    await t.rejects(text(body))
    await until(() => pool.totalCount === 0)
  })
})

async function appOver (t, source, route) {
  return (await buildApp(t)).get('/', endpoint({ present, ...route }), source)
}

t.test("a slow source's rows do not wait for a batch to fill", async t => {
  const source = new PassThrough({ objectMode: true })
  source.write({ id: 1, text: 'a' })
  const body = (await open(await appOver(t, () => source), '/', ACCEPTS_ROWS)).setEncoding('utf8')
  t.strictSame(await once(body, 'data'), ['{"id":1,"text":"a"}\n'])
  source.write({ id: 2, text: 'b' })
  t.strictSame(await once(body, 'data'), ['{"id":2,"text":"b"}\n'])
  body.destroy()
  await until(() => source.destroyed)
})

t.test('rows that came while the last were loading do not wait either', async t => {
  const source = new PassThrough({ objectMode: true })
  const rows = async ([id]) => {
    if (id === 1) await new Promise(resolve => source.write({ id: 2 }, () => setImmediate(resolve)))
    return []
  }
  const Item = entity().expose('id', Type.Integer()).expose('row', Row,
    { load: { by: 'id', match: 'id', rows }, exposeNull: false })
  source.write({ id: 1 })
  const body = await open(await appOver(t, () => source, { present: streamOf(Item) }), '/', ACCEPTS_ROWS)
  let received = ''
  body.on('data', chunk => { received += chunk })
  await until(() => received.includes('2'))
  t.equal(received, '{"id":1}\n{"id":2}\n')
  body.destroy()
})

t.test('a source that has no row yet is closed too', async t => {
  let isCancelled = false
  const source = new ReadableStream({ cancel () { isCancelled = true; throw new Error('cannot') } })
  let isAsked = false
  const app = await appOver(t, () => (isAsked = true) && source)
  const leaving = new AbortController()
  const response = fetch(await listen(app), leaving)
  await until(() => isAsked)
  leaving.abort()
  await t.rejects(response)
  await until(() => isCancelled && app.warnings().length > 0)
  t.match(app.warnings(), [{ msg: 'A stream failed to close' }])
})

t.test('a client that leaves during a load gets no further query', async t => {
  let [calls, proceed] = [0]
  const rows = () => ++calls === 2 ? new Promise(resolve => { proceed = () => resolve([]) }) : []
  const Item = entity().expose('row', Row, { load: { by: 'id', match: 'id', rows }, nullable: true })
  const watch = watched()
  const body = await open(await appOver(t, () => watch.rows, { present: streamOf(Item) }), '/')
  await until(() => proceed)
  body.destroy()
  await until(() => watch.isClosed)
  proceed()
  t.equal(await settled(() => calls), 2)
})

t.test('a timeout before the first row is an envelope', { skip: !timeoutTakesOver }, async t => {
  const source = new PassThrough({ objectMode: true })
  const app = await appOver(t, () => source, { handlerTimeout: 20 })
  t.has((await app.inject('/')).json(), { status: 'error', code: 503 })
  await until(() => source.destroyed)
})

t.test('a server that closes before the first row answers 503', async t => {
  const sources = [0, 1].map(() => new PassThrough({ objectMode: true }))
  const app = await buildApp(t)
  let asked = 0
  const closing = new Promise(resolve => app.addHook('preClose', async () => resolve()))
  app.get('/:index', endpoint({ present }), async ({ params }) => {
    asked++
    if (params.index === '1') await closing
    return sources[params.index]
  })
  await listen(app)
  const bodies = [0, 1].map(index => open(app, `/${index}`).then(text))
  await until(() => asked === 2)
  await app.close()
  for (const body of bodies) t.has(JSON.parse(await body), { status: 'error', code: 503 })
  t.ok(sources.every(source => source.destroyed))
})

t.test('a source that comes after a timeout is closed', { skip: !timeoutTakesOver }, async t => {
  const ways =
    [rows => rows, ...['send', 'success', 'present'].map(name => (rows, reply) => { reply[name](rows) })]
  for (const way of ways) {
    let isClosed = false
    const rows = Object.assign([1, 2].values(), { return: () => { isClosed = true } })
    const app = await appOver(t, (_, reply) =>
      sleep(50).then(() => way(rows, reply)), { handlerTimeout: 10 })
    t.equal((await app.inject('/')).statusCode, 503)
    await until(() => isClosed)
  }
})

t.test('a timeout also ends the answer to a POST, and is logged', { skip: !timeoutTakesOver },
  async t => {
    const watch = watched(Infinity, () => sleep(10))
    const app = (await buildApp(t)).post('/', endpoint({ present, handlerTimeout: 300 }), () =>
      watch.rows)
    await t.rejects(fetch(await listen(app), { method: 'POST', body: 'a' }).then(response =>
      response.text()))
    t.match(app.errorLogs()[0], { level: 50, err: { code: 'FST_JSEND_STREAM_TIMEOUT' } })
    await until(() => watch.isClosed)
  })

t.test('a handler that goes on cannot replace the answer', async t => {
  for (const after of [() => {}, () => 'other', throwing(new Error('late'))]) {
    const app = await buildApp(t)
    await app.register(compress)
    app.get('/', endpoint({ present }), async (_, reply) => {
      reply.present(watched(3, id => id > 0 && sleep(60)).rows)
      return sleep(50).then(after)
    })
    const response = await fetch(await listen(app), { headers: { 'accept-encoding': 'br' } })
    t.equal((await response.json()).data.length, 3)
    app.server.closeAllConnections()
  }
})

t.test('the sources of pipelined requests are closed with their connection', async t => {
  const watches = [watched(), watched(), watched()]
  let [asked, proceed] = [0]
  const left = new Promise(resolve => { proceed = resolve })
  const app = await appOver(t, async () => {
    const index = asked++
    if (index === 2) await left
    return watches[index].rows
  })
  await listen(app)
  const socket = connect(app.server.address().port, '127.0.0.1')
  socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(3))
  await until(() => watches[1].given > 0)
  socket.destroy()
  await until(() => watches[0].isClosed && watches[1].isClosed)
  proceed()
  await until(() => watches[2].isClosed)
  t.strictSame(app.errorLogs().filter(({ level }) => level >= 50), [])
})

t.test('a hook that reads the whole body is told of a failure', async t => {
  let isTold = false
  const onSend = (_, _reply, body) => typeof body === 'string'
    ? Promise.resolve(body)
    : text(body).catch(() => { isTold = true })
  const app = await appOver(t, () =>
    watched(9, id => { if (id === 2) throw new Error('x') }).rows, { onSend })
  await t.rejects(fetch(await listen(app)))
  await until(() => isTold)
})

t.test('a hook that fails the answer closes the source', async t => {
  const watch = watched()
  let calls = 0
  const onSend = async () => { if (calls++ === 0) throw new Error('secret') }
  t.strictSame((await (await appOver(t, () => watch.rows, { onSend })).inject('/')).json(), MASKED)
  await until(() => watch.isClosed)
})

t.test('in HTTP/1.0, which has no chunks, a failure resets the connection', async t => {
  // Node takes a reset for an end if it comes in one read with the data.
  const failing = () =>
    watched(Infinity, id => id === 2 && sleep(300).then(throwing(new Error('x')))).rows
  const app = await appOver(t, failing)
  const request = where => connect(where).setEncoding('utf8').on('connect', function () {
    this.write('GET / HTTP/1.0\r\nAccept: application/x-ndjson\r\n\r\n')
  })
  await listen(app)
  await t.rejects(text(request({ host: '127.0.0.1', port: app.server.address().port })),
    { code: 'ECONNRESET' })

  // A socket's path has about 100 characters at most.
  const path = join(tmpdir(), `fastify-jsend-${process.pid}.sock`)
  const local = await appOver(t, failing)
  await local.listen({ path })
  t.match(await text(request({ path })), /^HTTP\/1.1 200/, 'a local socket only ends')
})
