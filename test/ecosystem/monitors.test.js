// The manual's recipes for monitors, run by the real monitors with nothing leaving the process.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { SpanStatusCode, trace } from '@opentelemetry/api'
import {
  BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor
} from '@opentelemetry/sdk-trace-base'
import { versioningPlugin } from 'fastify-jsend/versioning'
import t from 'tap'
import { buildApp, getOver } from '../helpers.js'
import { recipe } from '../manual.js'
import { ADDRESS, start } from '../processes.js'
import { buildMonitoredApp, CAUSES, pathOf } from './fixtures/causes.js'

const folder = t.testdir({
  'sentry.js': recipe('reference/monitoring', 'sentry.ts')
    .replace(/dsn: .*/, '...globalThis.inMemory,'),
  'plain.js': `
    import * as Sentry from '@sentry/node'
    Sentry.init({ ...globalThis.inMemory, integrations: [Sentry.fastifyIntegration()] })`,
  'otel.js': recipe('reference/monitoring', 'otel.ts'),
  'count.js': recipe('reference/monitoring', 'count.ts')
})
const load = file => import(pathToFileURL(join(folder, file)))

/** Gives a function that requests a path, and gives the status and Sentry's events. */
async function startSentry (t, file) {
  const args = ['test/ecosystem/fixtures/sentry-server.js', join(folder, file)]
  const [address] = await start(t, process.execPath, args).printed(ADDRESS)
  return async path => {
    const { status } = await fetch(address + path).catch(() => ({}))
    const events = await (await fetch(`${address}/events`)).json()
    return { status, events, messages: events.map(({ exception }) => exception.values.at(-1).value) }
  }
}

t.test("Sentry's recipe", async t => {
  const visit = await startSentry(t, 'sentry.js')

  for (const [name, { status, error = /^GET \S+ answered 500$/, skip }] of Object.entries(CAUSES)) {
    const outcome = status >= 500 ? "one event, in the request's context" : 'no event'
    t.test(`${name} gives ${outcome}`, { skip }, async t => {
      const path = pathOf(name)
      const { events, messages, ...answer } = await visit(path)
      t.equal(answer.status, status)
      if (status < 500) return t.strictSame(messages, [])
      t.equal(events.length, 1)
      t.match(messages[0], error)
      t.match(events[0], { user: { id: path }, request: { url: path }, transaction: `GET ${path}` })
    })
  }

  t.test('an error after a success has left gives one event', async t => {
    const { status, messages } = await visit('/late')
    t.strictSame([status, messages], [201, ['late']])
  })

  t.test('an error after the client has gone gives one event', async t => {
    t.strictSame((await visit('/abandoned')).messages, ['upstream said 401'])
  })

  t.test('a 5xx with neither an error nor an envelope gives no event', async t => {
    const { status, messages } = await visit('/health')
    t.strictSame([status, messages], [503, []])
  })
})

t.test("Sentry's integration alone", async t => {
  const visit = await startSentry(t, 'plain.js')
  const messagesOf = async name => (await visit(pathOf(name))).messages

  for (const way of ['sent', 'returned']) {
    t.test(`a 409 ${way} from an endpoint of 201 gives no event`, async t => {
      t.strictSame(await messagesOf(`a 409 ${way} from an endpoint of 201`), [])
    })
  }

  t.test('it judges an error before the plugin has, which is why there is a recipe', async t => {
    t.strictSame(await messagesOf("an upstream's 401"), [])
    t.strictSame(await messagesOf('an error rescued as a 409'), ['duplicate'])
  })
})

t.test("OpenTelemetry's recipe", async t => {
  const { judgeByStatus, traceRequests } = await load('otel.js')
  const exporter = new InMemorySpanExporter()
  const spanProcessors = [new SimpleSpanProcessor(exporter), judgeByStatus]
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors }))
  const app = await buildMonitoredApp(traceRequests)
  t.teardown(() => app.close())

  async function visit (path) {
    exporter.reset()
    const { statusCode } = await getOver(app, path)
    const spans = exporter.getFinishedSpans()
    return {
      statusCode,
      traced: spans.flatMap(({ attributes }) => attributes['http.response.status_code'] ?? []),
      marked: spans.filter(({ status }) => status.code === SpanStatusCode.ERROR),
      messages: spans.flatMap(({ events }) => events.map(it => it.attributes['exception.message']))
    }
  }

  for (const [name, { status, error, skip, failsAfterHooks }] of Object.entries(CAUSES)) {
    if (failsAfterHooks) continue
    t.test(`${name} marks ${status >= 500 ? 'one span' : 'no span'}`, { skip }, async t => {
      const { statusCode, traced, marked, messages } = await visit(pathOf(name))
      t.strictSame([statusCode, traced], [status, [status]])
      t.equal(marked.length, status >= 500 ? 1 : 0)
      if (error === undefined) return t.strictSame(messages, [])
      t.strictSame(messages, [marked[0].status.message])
      t.match(messages[0], error)
    })
  }

  t.test('a 5xx with neither an error nor an envelope marks one span', async t => {
    const { marked, messages } = await visit('/health')
    t.strictSame([marked.length, messages], [1, []])
  })

  t.test('an answer that fails after the hooks leaves the span its earlier status', async t => {
    const { statusCode, traced, marked } = await visit(pathOf('an invalid header'))
    t.strictSame([statusCode, traced, marked], [500, [200], []])
  })

  t.test('an app that is not traced answers as usual', async t => {
    t.equal((await getOver(await buildApp(t), '/nope')).statusCode, 404)
  })
})

t.test('requests are counted by the version that they ask for', async t => {
  const { countRequests } = await load('count.js')
  const counted = []
  const counter = { add: (_one, labels) => counted.push(Object.values(labels)) }
  const app = await buildApp(t)
  countRequests(app, { createCounter: () => counter })
  const routes = async api => api.get('/thing', async () => 1)
  const versions = [{ name: 'v1', routes }, { name: 'v2', extends: 'v1', routes: async () => {} }]
  app.register(versioningPlugin, { prefix: '/api', versions })
  app.get('/health', async () => 'ok')

  for (const path of ['/api/v1/thing', '/api/v2/thing', '/api/thing', '/health', '/api/v9/thing']) {
    await getOver(app, path)
  }
  const route = '/api/:apiVersion/thing'
  t.strictSame(counted.slice(0, 4),
    [['v1', route, 200], ['v2', route, 200], ['v2', route, 200], ['none', '/health', 200]])
  t.match(counted[4], { 0: 'none', 2: 404 })
})
