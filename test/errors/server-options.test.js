import t from 'tap'
import { jsendServerOptions } from 'fastify-jsend'
import {
  answers, bareApp, buildApp, errored, failed, isOldestFastify, listen, metaFormat, rawGet, ROW,
  sendRaw
} from '../helpers.js'

async function serve (t, options) {
  const http = { requestTimeout: 200, headersTimeout: 200, connectionsCheckingInterval: 50 }
  const app = await buildApp(t, options, { ...jsendServerOptions, http, requestTimeout: 200 })
  await listen(app.get('/:id', () => ROW))
  return app
}

t.test('errors from before routing are envelopes, and are logged', async t => {
  const app = await serve(t)
  answers(t, await sendRaw(app, rawGet('/%zz')), 400,
    errored("'/%zz' is not a valid url component", 400, { code: 'FST_ERR_BAD_URL' }))
  const long = await sendRaw(app, rawGet(`/${'a'.repeat(200)}`))
  const code = isOldestFastify ? 404 : 414
  t.has([long.statusCode, JSON.parse(long.body)], [code, { status: 'error', code }])
  answers(t, await sendRaw(app, 'nonsense\r\n\r\n'), 400, errored('Bad Request', 400))
  answers(t, await sendRaw(app, rawGet('/1', `X: ${'a'.repeat(20_000)}\r\n`)), 431,
    errored('Request Header Fields Too Large', 431))
  answers(t, await sendRaw(app, 'GET /1 HTTP/1.1\r\n'), 408, errored('Request Timeout', 408))
  t.equal(app.errorLogs().length, isOldestFastify ? 4 : 5)
})

t.test("they follow the root registration's options", async t => {
  const app = await serve(t, { clientErrors: 'fail', format: metaFormat, ignore: ['/theirs'] })
  answers(t, await sendRaw(app, 'nonsense\r\n\r\n'), 400,
    { ...failed({ message: 'Bad Request' }), meta: {} })
  t.has((await app.inject('/%zz')).json(), { status: 'fail', meta: { requestId: 'req-1' } })
  t.equal((await app.inject('/theirs/%zz')).json().error, 'Bad Request')
})

t.test('with no root registration they use the defaults', async t => {
  const app = bareApp(t, jsendServerOptions)
  await listen(app.get('/:id', () => ROW))
  t.equal((await app.inject('/%zz')).json().status, 'error')
  answers(t, await sendRaw(app, 'nonsense\r\n\r\n'), 400, errored('Bad Request', 400))
})

t.test('nothing is written to a connection that was reset', async t => {
  const app = bareApp(t, jsendServerOptions)
  const written = []
  const socket = { writable: true, write: text => written.push(text), destroy () {} }
  app.server.emit('clientError', { code: 'ECONNRESET' }, socket)
  t.strictSame(written, [])
})
