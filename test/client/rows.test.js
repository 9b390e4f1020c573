import { Type } from '@sinclair/typebox'
import { build } from 'esbuild'
import fc from 'fast-check'
import createClient from 'openapi-fetch'
import { chromium } from 'playwright-core'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { readRows } from 'fastify-jsend/client'
import { entity, streamOf } from 'fastify-jsend/entity'
import { buildApp, failed, listen, ok } from '../helpers.js'
import { findOnPath } from '../processes.js'
import { ACCEPTS_ROWS as headers, rowsOf, until, watched } from '../streams/sources.js'

const Row = entity('Row').expose({ id: Type.Integer(), text: Type.String() })
const SENT = Row.represent(rowsOf(2500))
const NDJSON = { 'content-type': 'application/x-ndjson' }

async function all (rows) {
  const list = []
  for await (const row of rows) list.push(row)
  return list
}

async function serve (t) {
  const app = await buildApp(t, undefined, { forceCloseConnections: true })
  const present = streamOf(Row)
  app.decorate('endless', watched())
  return app
    .get('/rows', endpoint({ present }), () => rowsOf(2500))
    .get('/rooted', endpoint({ present: streamOf(Row.root({ plural: 'rows' })) }), () => rowsOf(2500))
    .get('/endless', endpoint({ present }), () => app.endless.rows)
    .get('/refused', endpoint({ present }), (_, reply) => reply.fail({ why: 'no' }))
    .get('/cut', endpoint({ present }), () =>
      watched(Infinity, id => { if (id === 2500) throw new Error('x') }).rows)
}

t.test('it reads the rows of fetch and of openapi-fetch, in either media type', async t => {
  const app = await serve(t)
  const baseUrl = await listen(app)
  const client = createClient({ baseUrl })
  for (const path of ['/rows', '/rooted']) {
    const results = [
      fetch(baseUrl + path, { headers }), fetch(baseUrl + path), client.GET(path),
      client.GET(path, { headers, parseAs: 'stream' }), client.GET(path, { parseAs: 'stream' })
    ]
    for (const result of results) {
      t.equal(JSON.stringify(await all(readRows(result))), JSON.stringify(SENT))
    }
  }
  t.strictSame(await all(readRows(fetch(`${baseUrl}/rows`, { headers, method: 'HEAD' }))), [])
  await t.rejects(all(readRows(client.GET('/rows', { headers, parseAs: 'text' }))), /parseAs: 'stream'/)

  for (const result of [fetch(`${baseUrl}/refused`, { headers }),
    client.GET('/refused', { parseAs: 'stream' })]) {
    await t.rejects(all(readRows(result)),
      { name: 'JSendResponseError', envelope: failed({ why: 'no' }) })
  }
  for (const init of [{ headers }, {}]) await t.rejects(all(readRows(fetch(`${baseUrl}/cut`, init))))

  for await (const { id } of readRows(fetch(`${baseUrl}/endless`, { headers }))) if (id === 5) break
  await until(() => app.endless.isClosed)
})

t.test('a row may be split anywhere', async t => {
  await fc.assert(fc.asyncProperty(fc.array(fc.jsonValue()), fc.integer({ min: 1, max: 9 }),
    async (rows, size) => {
      const bytes =
      Buffer.from(`\uFEFF${[...rows, '😀'].map(row => `${JSON.stringify(row)}\r\n\n`).join('')}`)
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size))
      const read = await all(readRows(new Response(ReadableStream.from(chunks), { headers: NDJSON })))
      return JSON.stringify(read) === JSON.stringify([...rows, '😀'])
    }), { seed: 32, numRuns: 50 })
  t.pass()
})

t.test('what is no whole stream of rows is an error', async t => {
  const invalid = message => ({ name: 'InvalidEnvelopeError', message })
  await t.rejects(all(readRows(new Response('1\n23', { headers: NDJSON }))),
    invalid(/the last row is cut off/))
  await t.rejects(all(readRows(new Response('<html>\n', { headers: NDJSON }))),
    invalid(/a line is not JSON/))
  await t.rejects(all(readRows(Response.json(ok({ items: [], paging: {} })))),
    invalid(/the data is no list/))
  await t.rejects(all(readRows(Promise.resolve().then(() => JSON.parse('1\n2')))), /parseAs: 'stream'/)
  await t.rejects(all(readRows({})), /readRows takes the whole result/)
  t.strictSame(await all(readRows(new Response(null, { status: 204 }))), [])
})

const executablePath = findOnPath('chromium')

t.test('in a browser', { skip: executablePath === undefined && 'chromium is not on PATH' }, async t => {
  const { outputFiles: [bundle] } = await build({
    stdin: { contents: "export * from 'fastify-jsend/client'", resolveDir: '.' },
    bundle: true,
    globalName: 'jsend',
    write: false
  })
  const app = (await serve(t)).get('/', (_, reply) =>
    reply.type('text/html').send(`<script>${bundle.text}</script>`))
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
  t.teardown(() => browser.close())
  const page = await browser.newPage()
  await page.goto(await listen(app))
  const read = (path, most) => page.evaluate(async ([path, most, headers]) => {
    const rows = []
    try {
      for await (const row of globalThis.jsend.readRows(fetch(path, { headers }))) {
        if (rows.push(row) === most) break
      }
      return JSON.stringify(rows)
    } catch (error) {
      return error.name
    }
  }, [path, most, headers])
  t.ok(await read('/rows') === JSON.stringify(SENT))
  t.equal(await read('/refused'), 'JSendResponseError')
  t.equal(await read('/cut'), 'TypeError')
  t.equal(JSON.parse(await read('/endless', 3)).length, 3)
  await until(() => app.endless.isClosed)
})
