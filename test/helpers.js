import { once } from 'node:events'
import { connect as connectHttp2 } from 'node:http2'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'

export const JSON_TYPE = 'application/json; charset=utf-8'
export const MASKED = { status: 'error', message: 'Internal Server Error', code: 500 }

export const ok = data => ({ status: 'success', data })
export const failed = data => ({ status: 'fail', data })
export const errored = (message, code, data) =>
  ({ status: 'error', message, code, ...(data === undefined ? {} : { data }) })

/** An app without the plugin. `app.errorLogs()` gives the lines that carry an error. */
export function bareApp (t, serverOptions) {
  const lines = []
  const stream = { write: line => lines.push(JSON.parse(line)) }
  const app = Fastify({ logger: { level: 'trace', stream }, ...serverOptions })
  app.decorate('errorLogs', () => lines.filter(line => 'err' in line))
  app.decorate('warnings', () => lines.filter(line => line.level === 40))
  t.teardown(() => app.close())
  return app
}

export async function buildApp (t, options, serverOptions) {
  const app = bareApp(t, serverOptions)
  await app.register(jsendPlugin, options)
  return app
}

/** The response of an app with one route. */
export async function respond (t, handler, { options, route, request } = {}) {
  const app = await buildApp(t, options)
  app.route({ method: request?.method ?? 'GET', url: '/', handler, ...route })
  return Object.assign(await app.inject({ url: '/', ...request }), { logs: app.errorLogs() })
}

/** Compares the text, so the order of keys counts. */
export function answers (t, response, statusCode, body, label = JSON.stringify(body)) {
  const text = JSON.stringify(body)
  t.strictSame(
    [response.statusCode, response.headers['content-type'], response.body],
    [statusCode, JSON_TYPE, text],
    label
  )
  t.equal(Number(response.headers['content-length']), Buffer.byteLength(text), 'Content-Length')
}

export const throwing = value => () => { throw value }
export const errorWith = (message, fields) => Object.assign(new Error(message), fields)

export function circular () {
  const value = {}
  value.self = value
  return value
}

export function listen (app) {
  return app.listen({ port: 0, host: '127.0.0.1' })
}

export const rawGet = (target, header = '') =>
  `GET ${target} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n${header}\r\n`

/** Writes bytes to the app's own socket and reads the answer until it closes. */
export function sendRaw (app, text) {
  return new Promise(resolve => {
    const socket = connect(app.server.address().port, '127.0.0.1', () => socket.write(text))
    let received = ''
    socket.on('data', chunk => { received += chunk })
    socket.on('error', () => {})
    socket.on('close', () => {
      const [head, body] = received.split('\r\n\r\n')
      const [statusLine, ...fields] = head.split('\r\n')
      const headers = Object.fromEntries(fields.map(field => field.toLowerCase().split(': ')))
      resolve({ statusCode: Number(statusLine.split(' ')[1]), headers, body })
    })
  })
}

export const objectOf = (properties, more) =>
  ({ type: 'object', properties, required: Object.keys(properties), ...more })
export const ID_ONLY = objectOf({ id: { type: 'integer' } })
export const ROW = Object.freeze({ id: 1, secret: 'hidden' })

/** A format that adds the request's id to JSend. */
export const metaFormat = {
  success: (data, { request }) => ({ status: 'success', data, meta: { requestId: request?.id } }),
  fail: (data, { request }) => ({ status: 'fail', data, meta: { requestId: request?.id } }),
  error: (error, { request }) => ({ status: 'error', ...error, meta: { requestId: request?.id } }),
  schemas: {
    success: data => objectOf({ data, meta: { type: 'object' } }),
    fail: data => objectOf({ data, meta: { type: 'object' } }),
    error: () => objectOf({ message: { type: 'string' }, meta: { type: 'object' } })
  }
}

/** For the few things that Fastify itself did differently in its first release. */
export const isOldestFastify = Fastify().version === '5.0.0'

/** For what Fastify 6 has dropped or changed. `npm run test:next` runs on its prerelease. */
export const isNextFastify = parseInt(Fastify().version) >= 6

/**
 * In the newest Fastify 5, a `handlerTimeout` takes the reply over, and any other answer is dropped
 * (`routeHandler` in its lib/route.js). The prerelease of 6 lacks that, so the two answers race.
 */
export const timeoutTakesOver = !isOldestFastify && Fastify().version !== '6.0.0-alpha.4'

/** Lets a scope have a second error handler, which is the default only before Fastify 6. */
export const OVERRIDABLE = isNextFastify ? { allowErrorHandlerOverride: true } : {}

/** GETs a path over a socket, by the protocol that the app was made for. */
export async function getOver (app, path, headers) {
  if (!app.server.listening) await listen(app)
  const origin = `http://127.0.0.1:${app.server.address().port}`
  if (!app.initialConfig.http2) {
    const response = await fetch(origin + path, { headers })
    const body = await response.text()
    return { statusCode: response.status, headers: Object.fromEntries(response.headers), body }
  }
  const session = connectHttp2(origin)
  const stream = session.request({ ':path': path, ...headers })
  // It ends once its stream has.
  stream.once('close', () => session.close())
  const [received] = await once(stream, 'response')
  return { statusCode: received[':status'], headers: received, body: await text(stream) }
}

/** The package's process warnings from now until the test ends. They are not printed. */
export function processWarnings (t) {
  const warnings = []
  t.capture(process, 'emitWarning', (message, { type, code } = {}) => {
    if (type === 'FastifyJSendWarning') warnings.push({ code, message })
  })
  return warnings
}

/** Puts the process in a time zone until the test ends. */
export function inTimeZone (t, zone) {
  const { TZ } = process.env
  process.env.TZ = zone
  t.teardown(() => { if (TZ === undefined) delete process.env.TZ; else process.env.TZ = TZ })
}
