// The manual's recipes, on Postgres, which also says what the order is.
import { readFileSync } from 'node:fs'
import { deepStrictEqual } from 'node:assert'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { cursorPageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp } from '../helpers.js'
import { PGlite } from '../pglite.js'
import { compile, recipe } from '../manual.js'
import { Item } from './lists.js'

const folder = t.testdir({
  'feed.js': recipe('reference/pagination', 'feed.ts'),
  'tasks.js': compile(readFileSync('test/pagination/fixtures/tasks.ts', 'utf8'))
})
const { addFeed } = await import(pathToFileURL(join(folder, 'feed.js')))
const { byDueDate } = await import(pathToFileURL(join(folder, 'tasks.js')))

const db = await PGlite.create()
t.teardown(() => db.close())
await db.exec("set timezone = 'Asia/Kathmandu'")

const serving = source => app => app.get('/feed',
  endpoint({ present: cursorPageOf(Item, { previous: true }) }),
  (_, reply) => reply.paginateByCursor(source))

function byValue (value, selected = 'value') {
  const query = async (sign, order, { value, id } = {}, limit) => (await db.query(`
    select id, ${selected} as value from things where (things.value, id) ${sign} ($1, $2) or $2 is null
    order by things.value ${order}, id ${order} limit $3`, [value, id, limit])).rows
  return serving({
    by: Type.Object({ value, id: Type.Integer() }),
    load: ({ limit, after }) => query('>', 'asc', after, limit),
    loadBefore: ({ limit, before }) => query('<', 'desc', before, limit)
  })
}

const TIME = "timestamp '2026-01-15 09:30:00' + n * interval '1 microsecond'"
const events = { table: 'events', column: 'created_at', order: 'created_at desc, id desc', value: TIME }
const tasks = {
  table: 'tasks',
  column: 'due_at',
  order: 'due_at nulls last, id',
  value: `case when n % 3 > 0 then ${TIME} end`
}
const things = (type, value, add) =>
  ({ table: 'things', column: 'value', order: 'value, id', type, value, add })

const LISTS = ['timestamptz', 'timestamp'].flatMap(type => [
  { ...events, type, add: app => addFeed(app, db) }, { ...tasks, type, add: serving(byDueDate(db)) }
]).concat(
  things('text', "repeat('😀', n % 3 * 127) || '\"é,' || n", byValue(Type.String())),
  things('bigint', '9223372036854770000 + n', byValue(Type.String(), 'value::text')),
  things('float8', '1e16 + 2 * n', byValue(Type.Number()))
)

// Many are equal, and many differ only in what a Date or a double drops.
const steps = fc.oneof(fc.nat(3), fc.nat(2500))
const change = fc.record({
  inserted: fc.array(steps, { maxLength: 2 }),
  deleted: fc.nat(30),
  // All that lies ahead goes, so that the next page is empty.
  isCut: fc.nat(5).map(n => n === 3)
})
const walks = fc.record({
  initial: fc.array(steps, { minLength: 8, maxLength: 20 }),
  perPage: fc.integer({ min: 1, max: 4 }),
  changes: fc.array(change, { minLength: 10, maxLength: 20 })
})

for (const { table, column, type, order, value, add } of LISTS) {
  t.test(`a walk of ${table} by ${type}, and back, gives each row once as rows come and go`, async t => {
    await db.exec(`drop table if exists ${table};
      create table ${table} (id serial primary key, title text default 'x', ${column} ${type})`)
    const app = await buildApp(t)
    add(await app.register(paginationPlugin))
    const insert = numbers =>
      db.query(`insert into ${table} (${column}) select ${value} from unnest($1::int[]) as n`, [numbers])
    const idsInOrder = async () =>
      (await db.query(`select id from ${table} order by ${order}`)).rows.map(({ id }) => id)
    let emptyPages = 0

    async function get (perPage, cursor) {
      const response = await app.inject(`/feed?per_page=${perPage}&cursor=${cursor}`)
      const { items, paging } = response.json().data
      if (items.length === 0) emptyPages++
      return { ids: items.map(({ id }) => id), ...paging }
    }

    /** Follows one of the cursors to the end, and gives the last page. */
    async function walk (page, key, perPage, changes) {
      const inOrder = ids => key === 'next_cursor' ? ids : ids.toReversed()
      const atStart = await idsInOrder()
      const seen = [...inOrder(page.ids)]
      while (page[key] !== null) {
        const { inserted = [], deleted = 0, isCut } = changes.shift() ?? {}
        await insert(inserted)
        const ahead = isCut ? (await idsInOrder()).filter(id => !seen.includes(id)) : []
        await db.query(`delete from ${table} where id = any($1)`, [[deleted, ...ahead]])
        page = await get(perPage, page[key])
        seen.push(...inOrder(page.ids))
      }
      const throughout = inOrder(await idsInOrder()).filter(id => atStart.includes(id))
      deepStrictEqual(seen, [...new Set(seen)])
      deepStrictEqual(seen.filter(id => throughout.includes(id)), throughout)
      return page
    }

    await fc.assert(fc.asyncProperty(walks, async ({ initial, perPage, changes }) => {
      await db.exec(`truncate ${table} restart identity`)
      await insert(initial)
      const last = await walk(await get(perPage, ''), 'next_cursor', perPage, changes.slice(0, 5))
      const first = await walk(last, 'prev_cursor', perPage, changes.slice(5))
      await walk(first, 'next_cursor', perPage, [])
    }), { seed: 12, numRuns: 12 })
    t.ok(emptyPages > 2, `${emptyPages} empty pages`)
  })
}
