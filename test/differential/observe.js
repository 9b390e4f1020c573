// Makes one request to a scenario's app over loopback, and reports all that came of it.
import { once } from 'node:events'
import { get } from 'node:http'
import { connect } from 'node:http2'
import { buffer } from 'node:stream/consumers'
import { buildTwin } from './app.js'
import { controlHandlerTimeout, waitRounds } from './clock.js'

const SETTLING_ROUNDS = 15
const CALM_TURNS = 3

controlHandlerTimeout()

let uncaught = []
for (const event of ['uncaughtException', 'unhandledRejection']) {
  process.on(event, error => uncaught.push(error))
}

/** `answer` is a response, `'cut'`, `'none'` after `patience` rounds of clock.js, or `'left'`. */
export async function observe (scenario, hasPlugin, patience) {
  uncaught = []
  const stop = new AbortController()
  let hasRun = false
  let waiting = 0
  const app = await buildTwin(scenario, hasPlugin, {
    hasRun () {
      hasRun = true
      if (scenario.client === 'leaves') stop.abort()
    },
    async wait (pending) {
      waiting++
      await pending
      waiting--
    }
  })

  const ask = scenario.client === 'http2' ? overHttp2 : overHttp1
  let isAnswered = false
  const answer = await Promise.race([
    ask(`http://127.0.0.1:${app.server.address().port}`, stop.signal)
      .catch(() => stop.signal.aborted ? 'left' : 'cut'),
    waitRounds(patience, () => isAnswered).then(() => 'none')
  ])
  isAnswered = true
  stop.abort()
  // A hook or a handler that is still waiting may yet throw, and that belongs to this twin.
  let calm = 0
  await waitRounds(SETTLING_ROUNDS, () => {
    calm = waiting === 0 ? calm + 1 : 0
    return calm === CALM_TURNS
  })
  await app.close()
  return { answer, hasRun, uncaught }
}

async function overHttp1 (url, signal) {
  const request = get(url, { signal, agent: false }).on('error', () => {})
  const [response] = await once(request, 'response')
  return { statusCode: response.statusCode, headers: response.headers, body: await buffer(response) }
}

async function overHttp2 (url, signal) {
  const session = connect(url).on('error', () => {})
  signal.addEventListener('abort', () => session.destroy())
  const stream = session.request({ ':path': '/' }).on('error', () => {})
  const headers =
    await new Promise((resolve, reject) => stream.on('response', resolve).on('close', reject))
  return { statusCode: headers[':status'], headers, body: await buffer(stream) }
}
