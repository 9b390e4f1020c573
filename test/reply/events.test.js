import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import t from 'tap'
import { buildApp, ROW, throwing } from '../helpers.js'

t.test('every envelope is published once, and nothing else is', async t => {
  const events = []
  const record = event => events.push(event)
  subscribe('fastify-jsend:response', record)
  t.teardown(() => { unsubscribe('fastify-jsend:response', record) })

  const error = new Error('cause')
  const app = await buildApp(t)
  app.get('/row', () => ROW).get('/fail', (_, reply) => reply.fail()).get('/error', throwing(error))
  app.get('/buffer', () => Buffer.from('a'))
  for (const url of ['/row', '/fail', '/error', '/buffer', '/nope']) await app.inject(url)

  t.strictSame(events.map(({ request, reply, ...rest }) => [request.url, reply.statusCode, rest]), [
    ['/row', 200, { status: 'success' }],
    ['/fail', 400, { status: 'fail' }],
    ['/error', 500, { status: 'error', error }],
    ['/nope', 404, { status: 'error' }]
  ])
})
