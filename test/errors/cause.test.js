import { pgTable, text } from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import t from 'tap'
import { JSendError } from 'fastify-jsend'
import { answers, buildApp, errored, errorWith, failed, MASKED, ok, throwing } from '../helpers.js'
import { PGlite } from '../pglite.js'

t.test("a rescuer gets the driver's error from inside Drizzle's", async t => {
  const client = await PGlite.create()
  t.teardown(() => client.close())
  await client.exec('create table posts (slug text unique)')
  const posts = pgTable('posts', { slug: text() })

  const app = await buildApp(t)
  app.rescueFrom('23505', (error, _request, reply) => reply.code(409).fail({ taken: error.constraint }))
  app.post('/', async () => { await drizzle(client).insert(posts).values({ slug: 'a' }) })
  answers(t, await app.inject().post('/'), 200, ok(null))
  answers(t, await app.inject().post('/'), 409, failed({ taken: 'posts_slug_key' }))
  t.match(app.errorLogs()[0].msg, /^Failed query/)
})

t.test('the outer error goes first, except for the catch-all', async t => {
  class Wrapper extends Error {}
  const cause = errorWith('inner', { code: 'INNER', statusCode: 403 })
  const loop = new Error('loop')
  loop.cause = loop
  const cases = [
    [new Error('outer', { cause }), 400, failed('INNER inner')],
    [new Error('outer', { cause: new Error('middle', { cause }) }), 400, failed('INNER inner')],
    [errorWith('outer', { code: 'OUTER', cause }), 400, failed('OUTER outer')],
    [new Wrapper('outer', { cause }), 400, failed('Wrapper outer')],
    [errorWith('outer', { statusCode: 502, cause }), 400, failed('Error outer')],
    [new JSendError('Own', { cause }), 500, errored('Own')],
    [new Error('outer', { cause: 'text' }), 400, failed('Error outer')],
    [loop, 400, failed('Error loop')],
    [new Error('outer', { cause: errorWith('secret', { code: 'PASS', statusCode: 403 }) }), 500, MASKED]
  ]
  const app = await buildApp(t)
  for (const match of [Error, Wrapper, 'OUTER', 'INNER']) {
    app.rescueFrom(match,
      (error, _request, reply) => reply.fail(`${match.name ?? match} ${error.message}`))
  }
  app.rescueFrom('PASS', error => { throw error })
  cases.forEach(([error], index) => app.get(`/${index}`, throwing(error)))
  for (const [index, [, statusCode, body]] of cases.entries()) {
    answers(t, await app.inject(`/${index}`), statusCode, body)
  }
})
