// npm run soak: 500,000 mixed requests to a server of its own on loopback.
// It fails on a crash, a hang, a wrong or leaking answer, or a heap that grows.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { Agent, request } from 'node:http'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { parseEnvelope } from 'fastify-jsend/client'
import { startServer } from './processes.js'

const BATCHES = 10
const BATCH_SIZE = 50_000
const CONCURRENCY = 32
const HANG_MS = 10_000
const DEADLINE_MS = 15 * 60_000
// From the end of the third batch, by when the bounded caches are full.
const MOST_GROWTH_MB = 2

const { child, address } = await startServer('children/soak-server.js', [], ['--expose-gc'])
const crashed = code => assert.fail(`The server ended with ${code}`)
child.once('exit', crashed)
setTimeout(() => assert.fail('The soak took too long'), DEADLINE_MS).unref()

const agent = new Agent({ keepAlive: true })
const headersFor = (n, version = 'v2') => ({
  accept: `application/vnd.acme-${version}+json;n=${n}, text/x-${n};q=0.5`,
  'accept-language': `${['de-CH', 'zh-TW', 'en-AU', '!!', 'fr'][n % 5]}, en-x-${n};q=0.${n % 10}`,
  'content-type': 'application/json'
})

function expecting (statusCode, method, path, body, version) {
  return async n => {
    const options = { agent, method, headers: headersFor(n, version), timeout: HANG_MS }
    const sent = request(address + path.replace('$n', n), options).end(body)
    sent.once('timeout', () => sent.destroy(new Error(`${method} ${path} hangs`)))
    const [response] = await once(sent, 'response')
    const answer = await text(response)
    assert.equal(response.statusCode, statusCode, `${method} ${path}: ${answer}`)
    assert.equal(parseEnvelope(answer).status === 'success', statusCode === 200)
    assert.doesNotMatch(answer + response.rawHeaders, /secret/)
  }
}

/** Sends the head of a request and `rest`, and hangs up. */
function aborting (line, rest) {
  return async n => {
    const fields = Object.entries(headersFor(n)).map(([name, value]) => `${name}: ${value}\r\n`)
    const socket = connect(new URL(address).port, '127.0.0.1').on('error', () => {})
    await once(socket, 'connect')
    const bytes = `${line.replace('$n', n)} HTTP/1.1\r\nHost: a\r\n${fields.join('')}${rest}`
    await new Promise(resolve => socket.write(bytes, resolve))
    socket.resetAndDestroy()
  }
}

const KINDS = [
  expecting(200, 'GET', '/posts?page=2&n=$n'),
  expecting(200, 'GET', '/posts/$n'),
  expecting(200, 'GET', '/cached/$n'),
  expecting(200, 'GET', '/cached/1'),
  expecting(200, 'POST', '/posts', '{"title":"a"}'),
  expecting(400, 'POST', '/posts', '{}'),
  expecting(400, 'POST', '/posts', '{"title":'),
  expecting(413, 'POST', '/posts', JSON.stringify('a'.repeat(1000))),
  expecting(400, 'GET', '/posts?page=$n.5'),
  expecting(400, 'GET', '/posts/%zz'),
  expecting(400, 'GET', '/fail'),
  expecting(404, 'GET', '/nope/$n'),
  expecting(406, 'GET', '/posts', undefined, 'v9'),
  expecting(500, 'GET', '/error'),
  expecting(409, 'PUT', '/posts/$n', '{}'),
  expecting(200, 'GET', '/feed?cursor=eyJpZCI6MTB9&n=$n'),
  expecting(400, 'GET', '/feed?cursor=$n'),
  expecting(200, 'GET', '/tagged/$n'),
  expecting(200, 'GET', '/tagged/1'),
  expecting(200, 'POST', '/tagged/$n', '{}'),
  expecting(503, 'GET', '/slow'),
  expecting(500, 'GET', '/upstream'),
  aborting('GET /tagged/1', '\r\n'),
  aborting('GET /slow', '\r\n'),
  aborting('POST /posts', 'Content-Length: 100\r\n\r\n{"title":'),
  aborting('GET /cached/$n', '\r\n')
]

const heaps = []
let next = 0
for (let batch = 1; batch <= BATCHES; batch++) {
  await Promise.all(Array.from({ length: CONCURRENCY }, async () => {
    while (next < batch * BATCH_SIZE) {
      const n = next++
      await KINDS[n % KINDS.length](n)
    }
  }))
  child.send('heap')
  const [bytes] = await once(child, 'message')
  heaps.push(bytes / 2 ** 20)
  console.log(`${next} requests, heap ${heaps.at(-1).toFixed(1)} MB`)
}

child.off('exit', crashed).disconnect()
agent.destroy()
const growth = heaps.at(-1) - heaps[2]
assert.ok(growth < MOST_GROWTH_MB, `The heap grew by ${growth.toFixed(1)} MB`)
console.log('No crash, no hang, every answer an envelope, and a flat heap.')
