// The manual's cursor recipes on the drivers that need a server. pagination/feed.test.js has PGlite.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import pg from 'pg'
import postgres from 'postgres'
import postgres3 from 'postgres-3'
import t from 'tap'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp } from '../helpers.js'
import { compile, recipe } from '../manual.js'
import { startPostgres, withoutPostgres } from '../postgres.js'

t.test('a walk has each row once, in order', { skip: withoutPostgres }, async t => {
  const folder = t.testdir({
    'feed.js': recipe('reference/pagination', 'feed.ts'),
    'tasks.js': compile(readFileSync('test/pagination/fixtures/tasks.ts', 'utf8'))
  })
  const { addFeed } = await import(pathToFileURL(join(folder, 'feed.js')))
  const { byDueDate } = await import(pathToFileURL(join(folder, 'tasks.js')))
  const { url, stop } = await startPostgres()
  const pool = new pg.Pool({ connectionString: url })
  const clients = [postgres(url), postgres3(url)]
  t.teardown(() => Promise.all([pool, ...clients].map(client => client.end())).then(stop))
  await pool.query(`
    create table events as select n::int8 as id, 'x' as title,
      timestamptz '2026-03-01 10:00:00' + n * 5 % 7 * interval '1 microsecond' as created_at
    from generate_series(1, 12) n;
    create table tasks as select id, case when id % 3 > 0 then created_at end as due_at from events`)

  const asPool = sql => ({ query: async (text, values) => ({ rows: await sql.unsafe(text, values) }) })
  for (const db of [pool, ...clients.map(asPool)]) {
    const app = await buildApp(t)
    addFeed(await app.register(paginationPlugin), db)
    app.get('/tasks', (_request, reply) => reply.paginateByCursor(byDueDate(db)))
    for (const [path, order] of [
      ['/feed', 'events order by created_at desc, id desc'], ['/tasks', 'tasks order by due_at, id']
    ]) {
      const seen = []
      let cursor = ''
      do {
        const { headers, json } = await app.inject(`${path}?per_page=3&cursor=${cursor}`)
        const { data } = json()
        seen.push(...(data.items ?? data).map(({ id }) => ({ id: String(id) })))
        cursor = headers['x-next-cursor']
      } while (cursor)
      t.strictSame(seen, (await pool.query(`select id from ${order}`)).rows)
    }
  }
})
