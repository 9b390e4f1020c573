// Composite keys and lists of ids. Postgres's own join says what each answer is.
import { deepStrictEqual } from 'node:assert'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { buildApp } from '../helpers.js'
import { recipe } from '../manual.js'
import { PGlite } from '../pglite.js'

const db = await PGlite.create()
t.teardown(() => db.close())
const query = async (text, ...values) => (await db.query(text, values)).rows
const id = Type.Integer()
const Id = entity('Id').expose({ id })
const times = (length, make) => Array.from({ length }, (_, index) => make(index))

t.test('a composite key finds the rows that a join on all its parts does', async t => {
  // Parts that would collide if they were joined as text.
  const part = fc.option(fc.constantFrom('a', 'a,b', 'b', ',', '', '1', '01'), { freq: 8 })
  const rows = fc.array(fc.record({ x: part, y: part }), { maxLength: 12 })
  await db.exec('create table parents (id int, x text, y text); create table children (like parents)')
  const insert = (table, list) => query(`insert into ${table} select * from
    json_populate_recordset(null::${table}, $1)`, list.map((row, id) => ({ id, ...row })))
  const Parent = entity('Parent').expose({ id }).expose('children', listOf(Id), {
    load: {
      by: ['x', 'y'],
      match: ['cx', 'cy'],
      rows: pairs => query(`select id, x as cx, y as cy from children
        where (x, y) in (select * from unnest($1::text[], $2::text[])) order by id`,
      pairs.map(([x]) => x), pairs.map(([, y]) => y))
    }
  })

  await t.resolves(fc.assert(fc.asyncProperty(rows, rows, async (parents, children) => {
    await db.exec('truncate parents, children')
    await insert('parents', parents)
    await insert('children', children)
    deepStrictEqual(await Parent.representAsync(await query('select * from parents order by id')),
      await query(`select id, array(select json_build_object('id', c.id) from children c
        where (c.x, c.y) = (p.x, p.y) order by c.id) as children from parents p order by id`))
  }), { seed: 29, numRuns: 60 }))
})

t.test("a list of ids gets their rows in the list's order", async t => {
  await db.exec(`create table tags as select n::int8 as id from generate_series(1, 5) n;
    create table posts (id int, tag_ids int8[]);
    insert into posts values (1, '{3,1,2}'), (2, '{}'), (3, null), (4, '{9,5,null,5}'), (5, '{1}')`)
  const calls = []
  const rows = ids => calls.push(ids) && query('select * from tags where id = any($1)', ids)
  const Post = entity('Post').expose({ id })
    .expose('tags', listOf(Id), { load: { by: 'tag_ids', match: 'id', rows } })
  t.strictSame(await Post.representAsync(await query('select * from posts order by id')),
    await query(`select p.id, array(select json_build_object('id', t.id)
      from unnest(tag_ids) with ordinality as listed (id, place) join tags t using (id) order by place
    ) as tags from posts p order by id`))
  t.strictSame(calls, [[3, 1, 2, 9, 5]])
  t.strictSame(await Post.representAsync({ id: 1, tag_ids: new Set([2, 1]) }),
    { id: 1, tags: [{ id: 2 }, { id: 1 }] })
})

t.test('both are asked for 1,000 at a time, and count against the bounds', async t => {
  const sizes = []
  const loading = (by, match, make) => entity().expose('rows', listOf(Id),
    { load: { by, match, rows: keys => sizes.push(keys.length) && keys.map(make) } })
  const ByIds = loading('ids', 'id', id => ({ id }))
  const ByPair = loading(['a', 'b'], ['a', 'id'], ([a, id]) => ({ a, id }))
  t.equal((await ByIds.representAsync({ ids: times(2500, Number) })).rows.length, 2500)
  t.strictSame((await ByPair.representAsync(times(1001, b => ({ a: 'a', b })))).at(-1),
    { rows: [{ id: 1000 }] })
  t.strictSame(sizes.splice(0), [1000, 1000, 500, 1000, 1])

  await t.rejects(ByIds.representAsync({ ids: Array(1e6).fill(1) }), /'rows'.*over 50000000 characters/)
  t.strictSame(sizes, [], 'before any query')
  await t.rejects(ByIds.representAsync({ ids: Array(100_001).fill(1) }), /rows'.*100000 loaded rows/)
})

t.test('a key that cannot be used is an error that names it', async t => {
  const loading = (by, match, spec = Id) =>
    entity('Row').expose('v', spec, { load: { by, match, rows: () => [{ id: 1 }] } })
  for (const [by, match] of [[['a', 'b'], 'id'], ['a', ['id']], [['a', 'b'], ['id']]]) {
    t.throws(() => loading(by, match), /lists of the same length/)
  }
  t.throws(() => loading([], []), /'by' must be a string, or a list of them/)
  await t.rejects(loading('a', 'id').representAsync({ a: [1] }), /'Row.v': 'a' is a list/)
  await t.rejects(loading(['a'], ['id'], listOf(Id)).representAsync({ a: [1] }), /'Row.v'.* is a list/)
  await t.rejects(loading(['a', 'b'], ['id', 'at']).representAsync({ a: 1, b: 2 }), /a row has no 'at'/)
})

t.test('a row or a timestamp that finds no partner is one warning for the route', async t => {
  const app = await buildApp(t)
  const serve = (url, model, row) => {
    const load = { by: ['a', 'b'], match: ['a', 'b'], rows: () => [row, row] }
    app.get(url, endpoint({ present: entity('Row').expose('v', listOf(Id), { load }) }), () => model)
  }
  serve('/other', { a: 'Ann', b: 1 }, { a: 'ann', b: 1 })
  serve('/null', { a: 1, b: 1 }, { a: 1, b: null })
  serve('/time', { a: 1, b: new Date(1) }, null)
  serve('/day', { a: 1, b: new Date(2026, 2, 1) }, null)
  for (const url of ['/other', '/other', '/null', '/time', '/day']) await app.inject(url)
  t.match(app.warnings().map(({ msg }) => msg), [
    /^GET \/other: The field 'v' of Row has fetched a row whose 'a,b' equals no model's/,
    /^GET \/null/, /^GET \/time: The field 'v' of Row has found no row for a Date/
  ])
  t.equal(app.warnings().length, 3)
})

t.test("the manual's recipe gives the newest three children of each parent, in one query", async t => {
  const folder = t.testdir({ 'newest.js': recipe('reference/relations', 'newest.ts') })
  const { threadOf } = await import(pathToFileURL(join(folder, 'newest.js')))
  await db.exec(`create table comments as
    select n as id, n % 7 % 4 + n / 18 * 4 as post_id, 'No. ' || n as text,
      timestamptz '2026-03-01' + n * 5 % 6 * interval '1 microsecond' as created_at
    from generate_series(1, 20) n`)
  let queries = 0
  const Post = threadOf({ query: (...args) => ++queries && db.query(...args) })
  t.strictSame(await Post.representAsync(times(10, id => ({ id }))), await query(`
    select p as id, array(select json_build_object('text', text) from (
      select *, row_number() over (partition by post_id order by created_at desc, id desc) from comments
    ) ranked where post_id = p and row_number <= 3 order by row_number) as comments
    from generate_series(0, 9) p`))
  t.equal(queries, 1)
})
