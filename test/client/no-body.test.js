// Over real connections, since what a response without a body looks like is up to each client.
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import createClient from 'openapi-fetch'
import { chromium } from 'playwright-core'
import t from 'tap'
import { InvalidEnvelopeError, JSendResponseError, unwrap } from 'fastify-jsend/client'
import { buildApp, errored, listen } from '../helpers.js'
import { findOnPath } from '../processes.js'

const app = await buildApp(t, {}, { forceCloseConnections: true })
const raw = (url, status, headers, body) => app.get(url, (_, reply) => {
  reply.hijack().raw.writeHead(status, headers).end(body)
})
app.get('/book', async () => ({ id: 1 }))
app.get('/private', (_, reply) => reply.code(403).fail({ book: 'is private' }))
app.get('/same', (_, reply) => reply.code(304).send())
app.get('/moved', (_, reply) => reply.redirect('/book'))
raw('/empty', 200, { 'content-length': 0 })
raw('/empty-chunked', 200, {})
raw('/empty-gzip', 200, { 'content-encoding': 'gzip', 'content-length': 20 }, gzipSync(''))
raw('/empty-502', 502, { 'content-length': 0 })
raw('/html', 200, { 'content-type': 'text/html', 'content-length': 4 }, '<h1>')
raw('/html-chunked', 200, { 'content-type': 'text/html' }, '<h1>')
const NO_ENVELOPES = [200, 502].flatMap(status => ['null', '""'].map((text, index) => {
  const path = `/json-${status}-${index}`
  raw(path, status, { 'content-type': 'application/json', 'content-length': text.length }, text)
  return path
}))
const baseUrl = await listen(app)

const EMPTY = 'InvalidEnvelopeError: Not a JSend envelope: the text is empty'
const OUTCOMES = {
  'HEAD /book': null,
  'HEAD /private': 'JSendResponseError: The server answered HTTP 403',
  'GET /same': 'JSendResponseError: The server answered HTTP 304',
  'HEAD /same': 'JSendResponseError: The server answered HTTP 304',
  'GET /empty': `${EMPTY} (HTTP 200)`,
  'GET /empty-chunked': `${EMPTY} (HTTP 200)`,
  'GET /empty-502': `${EMPTY} (HTTP 502)`,
  'GET /html': 'InvalidEnvelopeError: Not a JSend envelope: the text is not JSON',
  'GET /html-chunked': 'InvalidEnvelopeError: Not a JSend envelope: the text is not JSON'
}

/** What `unwrap` makes of a request through each client. It runs in the browser too. */
function outcomesOf ([baseUrl, request], { unwrap, createClient } = globalThis.bundled) {
  const [method, path] = request.split(' ')
  const calls = [fetch(baseUrl + path, { method }), createClient({ baseUrl })[method](path)]
  return Promise.all(calls.map(call => unwrap(call).catch(String)))
}

async function checkAll (t, run) {
  for (const [request, outcome] of Object.entries(OUTCOMES)) {
    // openapi-fetch throws on HTML, and keeps the response back.
    const ofFetch = request.includes('/html') ? `${outcome} (HTTP 200)` : outcome
    t.strictSame(await run([baseUrl, request]), [ofFetch, outcome], request)
  }
}

t.test('in Node, with fetch and with openapi-fetch', async t => {
  await checkAll(t, target => outcomesOf(target, { unwrap, createClient }))
  t.strictSame(await outcomesOf([baseUrl, 'HEAD /empty'], { unwrap, createClient }), [null, null])
})

const executablePath = findOnPath('chromium')
const skip = executablePath === undefined && 'chromium is not on PATH'

t.test('in a browser, where such a response has an empty stream', { skip }, async t => {
  const contents = `
    export { unwrap } from 'fastify-jsend/client'
    export { default as createClient } from 'openapi-fetch'`
  const { outputFiles: [bundle] } = await build({
    stdin: { contents, resolveDir: '.' }, bundle: true, globalName: 'bundled', write: false
  })
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
  t.teardown(() => browser.close())
  const page = await browser.newPage()
  await page.goto(`${baseUrl}/html`)
  await page.addScriptTag({ content: bundle.text })
  await checkAll(t, target => page.evaluate(outcomesOf, target))
})

t.test('the error for a status alone has the response, and nothing that Fastify would send', async t => {
  for (const [path, status] of [['/same', 304], ['/moved', 302]]) {
    const response = await fetch(baseUrl + path, { redirect: 'manual' })
    const error = await unwrap(response).catch(error => error)
    t.ok(error instanceof JSendResponseError)
    t.equal(error.response, response)
    t.strictSame(error.envelope, errored(`The server answered HTTP ${status}`, status))
    t.strictSame(['status', 'statusCode', 'headers'].filter(key => key in error), [])
  }
})

t.test('an empty text is no HEAD for having a length when it is compressed', async t => {
  await t.rejects(unwrap(fetch(`${baseUrl}/empty-gzip`)), { name: 'InvalidEnvelopeError' })
})

t.test("openapi-fetch's SyntaxError is the cause, and other rejections pass as they are", async t => {
  const error = await unwrap(createClient({ baseUrl }).GET('/html')).catch(error => error)
  t.ok(error instanceof InvalidEnvelopeError)
  t.ok(error.cause instanceof SyntaxError)

  const signal = AbortSignal.abort()
  t.equal(await unwrap(fetch(baseUrl, { signal })).catch(error => error), signal.reason)
})

t.test('a body of `null` or `""` is no HEAD for being parsed already', async t => {
  for (const path of NO_ENVELOPES) {
    await t.rejects(unwrap(createClient({ baseUrl }).GET(path)), { name: 'InvalidEnvelopeError' }, path)
  }
})
