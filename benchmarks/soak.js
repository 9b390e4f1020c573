// npm run soak [-- requests]: mixed requests, 500,000 unless told, to a server of its own on loopback.
// It fails on a crash, a hang, a wrong or leaking answer, a source left open, or a heap that grows.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { Agent, request } from 'node:http'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { parseEnvelope } from 'fastify-jsend/client'
import { ask, startServer } from './processes.js'

const REQUESTS = Number(process.argv[2] ?? 500_000)
const BATCHES = 10
const CONCURRENCY = 32
const HANG_MS = 10_000
const DEADLINE_MS = 60_000 + 2 * REQUESTS
// The heap's growth counts from this request, by when the bounded caches are full.
const CACHES_FULL_AT = 150_000
const MOST_GROWTH_MB = 2

if (!Number.isSafeInteger(REQUESTS) || REQUESTS < BATCHES) {
  throw new Error(`Give a whole number of requests, at least ${BATCHES}, not '${process.argv[2]}'`)
}

const { child, address } = await startServer('children/soak-server.js', [], { flags: ['--expose-gc'] })
const crashed = code => assert.fail(`The server ended with ${code}`)
child.once('exit', crashed)
setTimeout(() => assert.fail('The soak took too long'), DEADLINE_MS).unref()

const agent = new Agent({ keepAlive: true })
const currencyOf = n => `c${n % 7}`
const headersFor = (n, version = 'v2') => ({
  accept: `application/vnd.acme-${version}+json;n=${n}, text/x-${n};q=0.5`,
  'accept-language': `${['de-CH', 'zh-TW', 'en-AU', '!!', 'fr'][n % 5]}, en-x-${n};q=0.${n % 10}`,
  'content-type': 'application/json',
  'x-currency': currencyOf(n)
})

/** Checks one kind of request, and gives the data of its answer. */
function expecting (statusCode, method, path, body, version) {
  return async n => {
    const options = { agent, method, headers: headersFor(n, version), timeout: HANG_MS }
    const sent = request(address + path.replace('$n', n), options).end(body?.replace('$n', n))
    sent.once('timeout', () => sent.destroy(new Error(`${method} ${path} hangs`)))
    const [response] = await once(sent, 'response')
    const answer = await text(response)
    assert.equal(response.statusCode, statusCode, `${method} ${path}: ${answer}`)
    const { status, data } = parseEnvelope(answer)
    assert.equal(status === 'success', statusCode === 200)
    assert.doesNotMatch(answer + response.rawHeaders, /secret/)
    return data
  }
}

/** Also holds the data of the answer to `dataFor(n)`. */
const giving = (dataFor, ...kind) => async n => assert.deepEqual(await expecting(...kind)(n), dataFor(n))

const authorOf = n => ({ id: n % 20, name: `User ${n % 20}` })

/** Follows a cursor forward, and the next page's back to the first. */
const thereAndBack = path => async n => {
  const pageAt = cursor => expecting(200, 'GET', `${path}&per_page=2&cursor=${cursor}`)(n)
  const first = await pageAt('')
  const second = await pageAt(first.paging.next_cursor)
  assert.deepEqual((await pageAt(second.paging.prev_cursor)).items, first.items)
}

/** Asks both deployments for one account, the older first. Only that one may send the email. */
const deployed = (path, idFor) => async n => {
  const id = idFor(n)
  const accountIn = deployment => expecting(200, 'GET', `/${deployment}${path}/${id}`)(n)
  assert.deepEqual(await accountIn('older'), { id, email: 'a@example.com' })
  assert.deepEqual(await accountIn('newer'), { id })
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

async function leavingAnExport (n) {
  const headers = { ...headersFor(n), accept: 'application/x-ndjson' }
  const [response] = await once(request(`${address}/export/1000000`, { headers }).end(), 'response')
  assert.match(String((await once(response, 'data'))[0]), /^{"id":0,/)
  response.destroy()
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
  giving(n => [{ id: n, author: authorOf(n) }], 200, 'GET', '/issues/$n'),
  giving(n => [{ id: n, author: authorOf(n), comments: [{ id: n, author: authorOf(n) }] }],
    200, 'GET', '/issues/$n?include=comments.author'),
  giving(n => [{ comments: [{ id: n }] }], 200, 'GET', '/issues/$n?fields=comments.id'),
  expecting(400, 'GET', '/issues/1?include=x$n'),
  expecting(400, 'GET', '/issues/1?fields=author.x$n'),
  expecting(500, 'GET', '/issues/-1'),
  giving(n => ({ title: `${n}` }), 200, 'POST', '/notes', '{"title":"$n"}', 'v1'),
  giving(n => ({ summary: `${n}` }), 200, 'POST', '/notes', '{"summary":"$n"}', 'v2'),
  giving(n => ({ summary: `${n}` }), 200, 'POST', '/notes', '{"note":{"text":"$n"}}', 'v3'),
  giving(() => ({ summary: 'is required' }), 400, 'POST', '/notes', '{"title":"$n"}', 'v2'),
  expecting(400, 'POST', '/notes', '{"summary":"$n"}', 'v3'),
  giving(n => ({ currency: currencyOf(n) }), 200, 'GET', '/prices/1'),
  giving(n => ({ currency: currencyOf(n) }), 200, 'GET', '/prices/$n'),
  thereAndBack('/feed?'),
  thereAndBack('/sorted?sort=-subtitle,views&views[lt]=1000$n'),
  expecting(200, 'GET', '/sorted?title[contains]=$n'),
  expecting(400, 'GET', '/sorted?sort=x$n&y$n[gt]=1&views=z'),
  giving(n => ({ title: `${n}` }), 200, 'POST', '/inputs', '{"title":"$n"}', 'v1'),
  giving(n => ({ summary: `${n}` }), 200, 'POST', '/inputs', '{"summary":"$n"}', 'v2'),
  expecting(400, 'POST', '/inputs', '{"summary":$n,"x$n":1}', 'v2'),
  giving(() => [0, 1].map(id => ({ id, author: authorOf(id) })), 200, 'GET', '/export/2'),
  expecting(500, 'GET', '/export/0'),
  n => assert.rejects(expecting(200, 'GET', '/export/-60')(n), { code: 'ECONNRESET' }),
  leavingAnExport,
  aborting('GET /export/1000000', '\r\n'),
  expecting(200, 'POST', '/newer/accounts', '{}'),
  deployed('/shapes', n => n),
  deployed('/shapes', () => 1),
  deployed('/releases', n => n),
  deployed('/releases', () => 1),
  aborting('GET /issues/$n?include=comments.author', '\r\n'),
  aborting('GET /tagged/1', '\r\n'),
  aborting('GET /slow', '\r\n'),
  aborting('POST /posts', 'Content-Length: 100\r\n\r\n{"title":'),
  aborting('GET /cached/$n', '\r\n')
]

const heaps = []
let next = 0
for (let batch = 1; batch <= BATCHES; batch++) {
  await Promise.all(Array.from({ length: CONCURRENCY }, async () => {
    while (next < batch * REQUESTS / BATCHES) {
      const n = next++
      await KINDS[n % KINDS.length](n)
    }
  }))
  const { heapUsed, openSources } = await ask(child, 'heap')
  assert.equal(openSources, 0, "An export's source is still open")
  const heap = heapUsed / 2 ** 20
  if (next >= CACHES_FULL_AT) heaps.push(heap)
  console.log(`${next} requests, heap ${heap.toFixed(1)} MB`)
}

child.off('exit', crashed).disconnect()
agent.destroy()
console.log('No crash, no hang, and every answer the expected envelope.')
if (heaps.length < 2) {
  console.log(`The heap is not judged, since its caches fill until request ${CACHES_FULL_AT}.`)
} else {
  const growth = heaps.at(-1) - heaps[0]
  assert.ok(growth < MOST_GROWTH_MB, `The heap grew by ${growth.toFixed(1)} MB`)
  console.log('The heap is flat.')
}
