// The manual's feed, on Postgres.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PGlite } from '@electric-sql/pglite'
import fc from 'fast-check'
import t from 'tap'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp } from '../helpers.js'
import { recipe } from '../manual.js'

const folder = t.testdir({ 'feed.js': recipe('pagination', 'feed.ts') })
const { addFeed } = await import(pathToFileURL(join(folder, 'feed.js')))

// Many are equal, and many differ only in what a Date drops.
const microseconds = fc.oneof(fc.nat(3), fc.nat(2500))
const change = fc.record({ inserted: fc.array(microseconds, { maxLength: 2 }), deleted: fc.nat(60) })

t.test('a walk gives each row once, while rows are inserted and deleted', async t => {
  const db = await PGlite.create()
  t.teardown(() => db.close())
  await db.exec('create table events (id serial primary key, title text, created_at timestamptz)')
  const app = await buildApp(t)
  addFeed(await app.register(paginationPlugin), db)

  const insert = times => db.query(`
    insert into events (title, created_at)
    select 'x', timestamptz '2026-01-15 09:30:00+00' + n * interval '1 microsecond'
    from unnest($1::int[]) as n`, [times])
  const idsInOrder = async () =>
    (await db.query('select id from events order by created_at desc, id desc')).rows.map(({ id }) => id)

  let pages = 0
  await fc.assert(fc.asyncProperty(
    fc.array(microseconds, { minLength: 10, maxLength: 40 }), fc.integer({ min: 1, max: 6 }),
    fc.array(change, { minLength: 5 }),
    async (times, perPage, changes) => {
      await db.exec('truncate events restart identity')
      await insert(times)
      const seen = []
      for (let cursor = '', step = 0; cursor !== null; step++, pages++) {
        const { data } = (await app.inject(`/feed?per_page=${perPage}&cursor=${cursor}`)).json()
        seen.push(...data.items.map(({ id }) => id))
        cursor = data.paging.next_cursor
        await insert(changes[step]?.inserted ?? [])
        await db.query('delete from events where id = $1', [changes[step]?.deleted])
      }
      const throughout = (await idsInOrder()).filter(id => id <= times.length)
      return new Set(seen).size === seen.length &&
        String(seen.filter(id => throughout.includes(id))) === String(throughout)
    }
  ), { seed: 12, numRuns: 25 })
  t.ok(pages > 100, `${pages} pages`)
})
