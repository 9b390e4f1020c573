import { once } from 'node:events'
import { get } from 'node:http'
import { connect } from 'node:http2'
import { setTimeout as sleep } from 'node:timers/promises'
import { listen } from '../helpers.js'

export const ACCEPTS_ROWS = { accept: 'application/x-ndjson' }
export const rowsOf = length =>
  Array.from({ length }, (_, id) => ({ id, text: `"Ł😀\n${id}`, secret: 'x' }))

/** A generator, with a record of how many rows it has given and whether it was closed. */
export function watched (length = Infinity, beforeRow = () => {}) {
  const watch = { given: 0, isClosed: false }
  watch.rows = (async function * () {
    try {
      for (; watch.given < length; watch.given++) {
        await beforeRow(watch.given)
        yield { id: watch.given, text: 'x'.repeat(200), secret: 'x' }
      }
    } finally {
      watch.isClosed = true
    }
  })()
  return watch
}

/** The test's own timeout ends a wait that is in vain. */
export async function until (holds) {
  while (!await holds()) await sleep(5)
}

/** Waits until a number has stopped changing, and gives it. */
export async function settled (read) {
  for (let last; ; await sleep(150)) {
    if (last === read()) return last
    last = read()
  }
}

/** The unread body of a GET, by the protocol that the app was made for. */
export async function open (app, path, headers) {
  if (!app.server.listening) await listen(app)
  const origin = `http://127.0.0.1:${app.server.address().port}`
  if (!app.initialConfig.http2) {
    const [response] = await once(get(origin + path, { headers, agent: false }), 'response')
    return response.on('error', () => {})
  }
  const session = connect(origin).on('error', () => {})
  const body = session.request({ ':path': path, ...headers }).on('error', () => {})
  body.once('close', () => session.destroy())
  const [received] = await once(body, 'response')
  return Object.assign(body, { headers: received, statusCode: received[':status'] })
}
