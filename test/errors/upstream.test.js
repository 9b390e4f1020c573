import { once } from 'node:events'
import { createServer } from 'node:http'
import { Client } from '@elastic/elasticsearch'
import axios from 'axios'
import got from 'got'
import Stripe from 'stripe'
import t from 'tap'
import undici from 'undici'
import jsendPlugin from 'fastify-jsend'
import {
  answers, bareApp, buildApp, errored, errorWith, getOver, MASKED, respond, throwing
} from '../helpers.js'

const upstream = createServer((request, response) => {
  response.writeHead(request.url === '/busy' ? 503 : 401, {
    'content-type': 'application/json',
    'set-cookie': 'upstream=private',
    'access-control-allow-origin': 'private',
    'www-authenticate': 'private',
    'x-elastic-product': 'Elasticsearch'
  })
  response.end(JSON.stringify({ error: { type: 'private', message: 'Invalid API Key: private' } }))
}).listen(0, '127.0.0.1')
await once(upstream, 'listening')
t.teardown(() => { upstream.close().closeAllConnections() })

const { port } = upstream.address()
const origin = `http://127.0.0.1:${port}`
const stripeWith = httpClient =>
  new Stripe('sk_test_x', { host: '127.0.0.1', port, protocol: 'http', telemetry: false, httpClient })
const CALLS = {
  axios: () => axios.get(origin, { proxy: false }),
  'axios at 503': () => axios.get(`${origin}/busy`, { proxy: false }),
  got: () => got(origin),
  undici: () => undici.request(origin, { throwOnError: true }),
  stripe: () => stripeWith().balance.retrieve(),
  'stripe by fetch': () => stripeWith(Stripe.createFetchHttpClient()).balance.retrieve(),
  elasticsearch: () => new Client({ node: origin }).info(),
  'a Headers object': async () => {
    const { status, headers } = await fetch(origin)
    throw errorWith('private', { status, headers, validation: [{ message: 'private' }] })
  }
}

const SET_UPS = {
  uncaught: [500, MASKED, async (app, declare) => declare(await app.register(jsendPlugin))],
  rescued: [502, errored('Upstream failed'), async (app, declare) => {
    await app.register(jsendPlugin)
    declare(app.rescueFrom(Error, (_error, _request, reply) => reply.code(502).error('Upstream failed')))
  }],
  "passed through Fastify's handler": [500, MASKED, async (app, declare) => {
    const { errorHandler } = app
    declare(await app.setErrorHandler(errorHandler).register(jsendPlugin))
  }],
  'on a route declared before the plugin': [500, MASKED, async (app, declare) => {
    await declare(app).register(jsendPlugin)
  }]
}

for (const http2 of [false, true]) {
  for (const [name, [statusCode, body, setUp]] of Object.entries(SET_UPS)) {
    t.test(`nothing of an upstream's error leaves: ${name}, HTTP/${http2 ? 2 : 1.1}`, async t => {
      const app = bareApp(t, { http2 }).addHook('onRequest', async (_, reply) => {
        reply.headers({ 'access-control-allow-origin': 'ours', 'set-cookie': ['ours=1'] })
      })
      await setUp(app, scope => scope.get('/:client', request => CALLS[request.params.client]()))
      for (const client of Object.keys(CALLS)) {
        const response = await getOver(app, `/${encodeURIComponent(client)}`)
        answers(t, response, statusCode, body, client)
        const { headers } = response
        t.strictSame([headers['access-control-allow-origin'], String(headers['set-cookie'])],
          ['ours', 'ours=1'])
        t.notMatch(JSON.stringify(headers), /private|chunked|elastic/i)
      }
      t.ok(app.errorLogs().length >= Object.keys(CALLS).length)
    })
  }

  t.test(`an app's own error keeps all but framing headers, HTTP/${http2 ? 2 : 1.1}`, async t => {
    const app = await buildApp(t, {}, { http2 })
    const headers = {
      'Retry-After': '5', 'Transfer-Encoding': 'chunked', 'content-encoding': 'br', upgrade: 'h2c'
    }
    app.rescueFrom('BUSY', (_error, _request, reply) => reply.code(429).error('Wait', { code: 429 }))
    for (const [url, more] of Object.entries({
      '/own': {}, '/rescued': { code: 'BUSY' }, '/exposed': { expose: true, response: { headers } }
    })) app.get(url, throwing(errorWith('Wait', { statusCode: 429, headers, ...more })))
    for (const url of ['/own', '/rescued', '/exposed']) {
      const response = await getOver(app, url)
      answers(t, response, 429, errored('Wait', 429))
      t.equal(response.headers['retry-after'], '5')
    }
  })
}

t.test('a 5xx that the handler chose stays, and a 4xx does not', async t => {
  const after = statusCode => respond(t, (_, reply) => reply.code(statusCode) && CALLS.axios())
  answers(t, await after(502), 502, errored('Bad Gateway', 502))
  answers(t, await after(404), 500, MASKED)
})
