// A source only narrows the app's query, and gives its rows as that query would.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { Type } from '@sinclair/typebox'
import { count, desc, eq, sql } from 'drizzle-orm'
import { mysqlTable, int, QueryBuilder } from 'drizzle-orm/mysql-core'
import * as pg from 'drizzle-orm/pg-core'
import * as lite from 'drizzle-orm/sqlite-core'
import * as kysely from 'kysely'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { fromDrizzle } from 'fastify-jsend/drizzle'
import { entity } from 'fastify-jsend/entity'
import { fromKysely } from 'fastify-jsend/kysely'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import { inTimeZone } from '../helpers.js'
import { recipe } from '../manual.js'
import { LISTS } from '../pagination/fixtures/released-app.js'
import { withoutPostgres } from '../postgres.js'
import { idsAt, onPostgres, onSqlite, pagedApp, toCursor, walk } from './databases.js'

const [Int, Text, Timestamp] = [Type.Integer(), Type.String(), Type.String({ format: 'date-time' })]
const Named = entity('Named').expose({ id: Int, name: Text })
const BY_NAME = { sort: { by: ['name'], unique: 'id' }, filter: { name: 'contains' } }
const OUT_OF_RANGE = 'must be a value that this field can hold'

const SETUP = [
  'create table owners (id integer primary key, name text not null)',
  'create table pets (id integer primary key, name text not null, owner_id integer)',
  "insert into owners values (1, 'Zoe'), (2, 'Al')",
  "insert into pets values (1, 'Rex', 1), (2, 'Öl', 2), (3, 'Bo', null), (4, 'Max', 1)"
]

/** An app for one source. `rows` has what its handler last got. */
async function serving (t, present, sourceOf) {
  const app = (await pagedApp(t)).decorate('seen', {})
  return app.get('/', endpoint({ present }), async (_, reply) =>
    (app.seen.rows = await reply.paginate(sourceOf())))
}

/** `query` is ordered by id, and has its library's `source`. */
async function givesItsRows (t, label, query, source) {
  const expected = await (query.execute?.() ?? query)
  for (const page of [pageOf, cursorPageOf]) {
    const app = await serving(t, page(Named, BY_NAME), () => source)
    await idsAt(app, '/')
    t.strictSame(app.seen.rows, expected, label)
    const byName = expected.toSorted((a, b) => a.name < b.name ? 1 : a.name > b.name ? -1 : b.id - a.id)
    t.strictSame(page === pageOf
      ? await idsAt(app, '/?sort=-name')
      : await walk(app, '/?sort=-name&per_page=1'),
    byName.map(({ id }) => id), label)
  }
}

async function tryDrizzle (t, db, { table, integer, text }) {
  const owners = table('owners', { id: integer(), name: text() })
  const pets = table('pets', { id: integer(), name: text(), ownerId: integer() })
  const withOwners = fields => db.select(fields).from(pets).leftJoin(owners, eq(pets.ownerId, owners.id))
  const own = { id: pets.id, name: pets.name }
  const young = db.$with('young').as(db.select(own).from(pets).where(sql`id > ${1}`))
  const first = db.select({ name: owners.name }).from(owners).where(eq(owners.id, 1)).as('first')
  const queries = {
    'a join': withOwners({ ...own, owner: owners, both: { a: owners.name, b: pets.name } })
      .orderBy(pets.id),
    'an expression':
      db.select({ id: pets.id, name: sql`upper(${pets.name}) || ${'!'}`.as('loud'), first }).from(pets),
    'a group': db.select({ id: owners.id, name: owners.name, pets: count() }).from(owners)
      .innerJoin(pets, eq(pets.ownerId, owners.id)).groupBy(owners.id).orderBy(owners.id),
    'a common table': db.with(young).select().from(young),
    'a union': db.select(own).from(pets).where(eq(pets.id, 4)).union(db.select().from(owners))
      .orderBy(sql`id`)
  }
  if (db.selectDistinctOn) {
    queries['distinct on'] = db.selectDistinctOn([pets.ownerId], own).from(pets)
      .where(eq(pets.ownerId, 1))
      .orderBy(pets.ownerId, desc(pets.id))
  }
  for (const [label, query] of Object.entries(queries)) {
    await givesItsRows(t, label, query, fromDrizzle(db, query))
  }

  const all = () => db.select().from(pets)
  t.strictSame(await idsAt(await serving(t, pageOf(Named), () => fromDrizzle(db, all()
    .orderBy(desc(pets.name)))),
  '/?per_page=2&page=2'), [4, 3])
  t.strictSame(await idsAt(await serving(t, pageOf(Named, BY_NAME), () => fromDrizzle(db, all())),
    '/?name[contains]=%C3%B6L'), [2])
  const mistakes = [
    [() => fromDrizzle(db, all().limit(5)), /fromDrizzle cannot page a query that has its own limit/],
    [() => fromDrizzle(db, all().offset(5)), /has its own offset/],
    [() => fromDrizzle(db, all().union(all()).limit(1)), /has its own limit/],
    ...all().for ? [[() => fromDrizzle(db, all().for('update')), /has its own lock/]] : [],
    [() => fromDrizzle(db, withOwners()), /no column 'id', only 'pets', 'owners'/],
    [() => fromDrizzle(all()), /first argument of fromDrizzle must be the database/],
    [() => fromDrizzle(db, []), /must be a `db.select\(\).from\(…\)` that is not awaited/],
    [() => fromDrizzle(db, new QueryBuilder().select().from(mysqlTable('a', { id: int() }))),
      /is for MySql$/]
  ]
  for (const [sourceOf, message] of mistakes) {
    t.match(await idsAt(await serving(t, pageOf(Named, BY_NAME), sourceOf), '/'), [500, message])
  }
  t.match(await idsAt(await serving(t, pageOf(Named), () => fromDrizzle(db, all())), '/'),
    [500, /have no order/])
}

async function tryKysely (t, { kysely: db, dialect }) {
  const all = db.selectFrom('pets').selectAll()
  const joined = db.selectFrom('pets').leftJoin('owners', 'owners.id', 'pets.ownerId')
  const queries = {
    'a join': joined.selectAll('pets').select('owners.name as ownerName').orderBy('pets.id'),
    'an alias': joined.select(['pets.id', 'owners.name']).where('ownerId', 'is not', null)
      .orderBy('pets.id'),
    'a common table': db.with('young', db => all.where('id', '>', 1)).selectFrom('young').selectAll(),
    'a raw limit': all.where('id', '>', 2).orderBy('id', 'desc').modifyEnd(kysely.sql`limit 1`),
    'a plugin': all.withPlugin(new kysely.ParseJSONResultsPlugin()).modifyEnd(kysely.sql`/* mine */`)
  }
  if (dialect === 'postgres') {
    queries['distinct on'] = all.distinctOn('ownerId').where('ownerId', '=', 1).orderBy('ownerId')
      .orderBy('id', 'desc')
  }
  for (const [label, query] of Object.entries(queries)) {
    await givesItsRows(t, label, query, fromKysely(query))
  }
  t.strictSame(await idsAt(await serving(t, pageOf(Named), () =>
    fromKysely(all.orderBy('name', 'desc'))),
  '/?per_page=2&page=2'), [4, 3])

  const compiledBy = compiler => new kysely.Kysely({
    dialect: {
      createAdapter: () => new kysely.SqliteAdapter(),
      createDriver: () => new kysely.DummyDriver(),
      createQueryCompiler: () => compiler
    }
  }).selectFrom('a').selectAll()
  const oracle =
    Object.assign(new kysely.DefaultQueryCompiler(), { getCurrentParameterPlaceholder: () => ':1' })
  const mistakes = [
    [all.limit(5), /fromKysely cannot page a query that has its own limit/],
    [all.forUpdate(), /has its own lock/],
    [db.selectFrom('pets'), /selects nothing/],
    [[], /must be a select query that is not executed yet/],
    [joined.selectAll(), dialect === 'sqlite'
      ? /two columns named 'id'/
      : /"id" is ambiguous.*only once/],
    [db.selectFrom('pets').select('name'), /jsend_list.id.*must select each key/],
    [compiledBy(new kysely.MysqlQueryCompiler()), /is for MySQL$/],
    [compiledBy(new kysely.MssqlQueryCompiler()), /is for SQL Server$/],
    [compiledBy(oracle), /is for one that writes/]
  ]
  for (const [query, message] of mistakes) {
    t.match(await idsAt(await serving(t, pageOf(Named, BY_NAME), () => fromKysely(query)), '/'),
      [500, message])
  }
}

/** Three rows in the order of `a`. By a text, `filters` has what `a[gte]` finds, or a refusal. */
async function tryColumn (t, label, schema, sourceOf, filters) {
  const present = cursorPageOf(entity().expose({ id: Int, a: schema }),
    { sort: { default: 'a', unique: 'id' }, filter: { a: 'range' } })
  const app = await pagedApp(t)
  app.get('/', endpoint({ present }), async (_, reply) =>
    (await reply.paginate(sourceOf())).map(({ id }) => ({ id })))
  t.strictSame(await walk(app, '/?per_page=1'), [1, 2, 3], label)
  for (const [text, ids] of Object.entries(filters)) {
    t.match(await idsAt(app, `/?a[gte]=${encodeURIComponent(text)}`).then(it =>
      it[0] < 400 ? it.join() : it),
    ids === 400
      ? [400, { 'a[gte]': OUT_OF_RANGE }]
      : ids instanceof RegExp ? [500, ids] : RegExp(`^${ids}$`), `${label} ${text}`)
  }
}

let tables = 0
async function tableOf ({ run }, type, values) {
  const name = `t${tables++}`
  await run(`create table ${name} (id integer, a ${type})`)
  await run(`insert into ${name} values ${values.map((value, index) => `(${index + 1}, ${value})`)}`)
  return name
}

const custom = (core, toDriver) => core.customType({ dataType: () => 'any', toDriver })()
const TIMES = ['00', '00.000001', '01'].map(end => `'2026-03-01 10:00:${end}'`)

t.test('Postgres', { skip: withoutPostgres }, async t => {
  const database = await onPostgres(t)
  const db = database.drizzles.pg
  for (const statement of SETUP) await database.run(statement)
  await t.test('Drizzle', t => tryDrizzle(t, db, { ...pg, table: pg.pgTable }))
  await t.test('Kysely', t => tryKysely(t, database))

  await t.test('column types', async t => {
    inTimeZone(t, 'Asia/Kolkata')
    await database.run(`create type mood as enum ('sad', 'ok', 'glad'); create extension ltree;
      create domain small as int check (value < 9)`)
    const uuids = [1, 2, 3].map(digit => `00000000-0000-0000-0000-00000000000${digit}`)
    const cases = [
      ['mood', pg.text(), Text, ["'sad'", "'ok'", "'glad'"], { ok: [2, 3], angry: 400 }],
      ['ltree', pg.text(), Text, ["'a'", "'a.b'", "'c'"], { 'a.b': [2, 3], 'a..b': 400 }],
      ['small', pg.integer(), Int, [1, 2, 3], { 2: [2, 3], 99999999999: 400 }],
      ['uuid', pg.uuid(), Text, uuids.map(it => `'${it}'`), { [uuids[2]]: [3], x: 400 }],
      ['varchar(2)', pg.varchar(), Text, ["'a'", "'b'", "'c'"], { bbb: [3] }],
      ['numeric', pg.numeric(), Text, ['1.00000000000000000001', '1.00000000000000000002', 10],
        { 2: [3] }],
      ['real', pg.real(), Type.Number(), [0.1, 0.2, 0.3], { 0.2: [2, 3], '1e300': 400 }],
      ['timestamp', pg.timestamp(), Timestamp, TIMES, { '2026-03-01T12:00:00.000001+02:00': [2, 3] }],
      ['bytea', custom(pg, text => Buffer.from(text, 'hex')), Text, ["'\\x01'", "'\\x02'", "'\\x0a'"],
        { '02': [2, 3] }],
      ['integer', custom(pg, euros => euros * 100), Type.Number(), [100, 250, 300], { 2.5: [2, 3] }],
      ['timestamp', custom(pg, date => date.toISOString()), Timestamp, TIMES,
        { '2026-03-01T10:00:01Z': [3] }],
      ['timestamp', custom(pg, text => new Date(text)), Text, TIMES,
        { '2026-03-01T10:00:01Z': [3], x: 400 }],
      ['text', custom(pg), Text, ["'a'", "'b'", "'c'"], { b: [2, 3] }],
      ['text', custom(pg, text => sql`lower(${text})`), Text, ["'a'", "'b'", "'c'"],
        { b: /is stored by SQL/ }]
    ]
    for (const [type, a, schema, values, filters] of cases) {
      const table = pg.pgTable(await tableOf(database, type, values), { id: pg.integer(), a })
      await tryColumn(t, type, schema, () => fromDrizzle(db, db.select().from(table)), filters)
    }
    // pg reads this column as local time.
    const query = database.kysely.selectFrom(await tableOf(database, 'timestamp', TIMES)).selectAll()
    await tryColumn(t, 'Kysely', Timestamp, () => fromKysely(query),
      { '2026-03-01T04:30:00.000001Z': [2, 3], '0000-01-01T00:00:00Z': 400 })
  })

  await t.test('a float keeps its digits where the server would round its text', async t => {
    await database.run('create domain ratio as float8')
    for (const type of ['float4', 'float8', 'ratio']) {
      const name = await tableOf(database, type, ['1 / 3.0', '2 / 3.0', '4 / 3.0'])
      await database.kysely.transaction().execute(async transaction => {
        await kysely.sql`set local extra_float_digits = 0`.execute(transaction)
        await tryColumn(t, type, Type.Number(), () =>
          fromKysely(transaction.selectFrom(name).selectAll()), {})
      })
    }
  })

  await t.test("the app's own bad value stays its error", async t => {
    const query = database.kysely.selectFrom('pets').selectAll().where('id', '=', 'x')
    t.match(await idsAt(await serving(t, pageOf(Named, BY_NAME), () => fromKysely(query)), '/?name=Bo'),
      [500, /invalid input syntax/])
  })

  await t.test("the manual's list reads few rows from its index, and takes the blog's cursors",
    async t => {
      await database.run(`create table orders as select n as id, 'a' as shop,
      timestamptz '2026-03-01' + n / 2 * interval '1 microsecond' as created_at
      from generate_series(1, 5000) n;
      ${/^create index.*/m.exec(readFileSync('docs/pagination.md', 'utf8'))} analyze orders`)
      const folder = t.testdir({ 'orders.js': recipe('pagination', 'orders.ts') })
      const app = await pagedApp(t)
    ;(await import(pathToFileURL(join(folder, 'orders.js')))).addOrders(app, db, 'a')
      const queries = t.capture(db.session.logger, 'logQuery')
      const cursor = toCursor({ position: '2026-03-01T00:00:00.0001+00:00', id: 201 })
      t.strictSame(await idsAt(app, `/orders?per_page=2&cursor=${cursor}`), [200, 199])
      const [text, values] = queries()[0].args
      const [{ 'QUERY PLAN': [{ Plan }] }] =
      await database.run(`explain (analyze, format json) ${text}`, values)
      t.match(Plan.Plans[0],
        { 'Node Type': /^Index/, 'Actual Rows': 3, 'Index Cond': /ROW\(created_at, id\) </ })
      t.strictSame(await idsAt(app, `/orders?sort=createdAt&cursor=${cursor}`),
        [400, { cursor: 'is not a cursor of this list' }])
    })
})

t.test('SQLite', async t => {
  const database = onSqlite()
  const db = database.drizzles.SQLite
  for (const statement of SETUP) await database.run(statement)
  await t.test('Drizzle', t => tryDrizzle(t, db, { ...lite, table: lite.sqliteTable }))
  await t.test('Kysely', t => tryKysely(t, database))

  await t.test("an expression and a subquery filter by their column's mapping", async t => {
    const a = lite.integer({ mode: 'timestamp' })
    const table =
      lite.sqliteTable(await tableOf(database, 'integer', [1, 2, 3]), { id: lite.integer(), a })
    const other = lite.alias(table, 'other')
    const same = db.select({ a: other.a }).from(other).where(eq(other.id, table.id)).as('a')
    for (const a of [sql`${table.a} + 0`.mapWith(table.a), same]) {
      const source = fromDrizzle(db, db.select({ id: table.id, a }).from(table))
      await tryColumn(t, 'mapped', Timestamp, () => source, { '1970-01-01T00:00:02Z': [2, 3] })
    }
  })

  await t.test('a sum that is sent as text is compared as a number, and text as text', async t => {
    const name = await tableOf(database, 'integer', [50, 900, 1000])
    const sums =
      database.kysely.selectFrom(name).select(eb => ['id', eb.fn.sum('a').as('a')]).groupBy('id')
    await tryColumn(t, 'sum', Text, () => fromKysely(sums), { 100: [2, 3], 900.5: [3] })
    const texts =
      database.kysely.selectFrom(await tableOf(database, 'text', ["'007'", "'50'", "'7'"])).selectAll()
    await tryColumn(t, 'text', Text, () => fromKysely(texts), { 100: [2, 3] })
    const present =
      pageOf(entity().expose({ id: Int, a: Text }), { sort: { unique: 'id' }, filter: { a: 'equals' } })
    t.strictSame(await idsAt(await serving(t, present, () => fromKysely(sums)), '/?a=50&a=x'), [1])
    t.strictSame(await idsAt(await serving(t, present, () => fromKysely(texts)), '/?a=007&a=50'), [1, 2])
  })

  await t.test("a released cursor keeps a text's microseconds", async t => {
    const times = [1, 2, 3].map(digit => `2026-03-01T10:00:00.00000${digit}Z`)
    const query = database.kysely.selectFrom(await tableOf(database, 'text', times.map(it => `'${it}'`)
      .reverse())).selectAll()
    const present =
      cursorPageOf(entity().expose({ id: Int, a: Timestamp }), { sort: { default: 'a', unique: 'id' } })
    const app = await serving(t, present, () => fromKysely(query))
    t.strictSame(await idsAt(app, `/?cursor=${toCursor({ a: times[1], id: 2 })}`), [1])
  })

  const bound = { '1970-01-01T00:00:01.5Z': [2, 3], '2016-12-31T23:59:60Z': 400 }
  const cases = [
    ['integer', lite.integer({ mode: 'timestamp' }), Timestamp, [1, 2, 3], bound],
    ['integer', lite.integer({ mode: 'timestamp_ms' }), Timestamp, [1000, 1500, 3000], bound],
    ['text', lite.text(), Timestamp, TIMES, { '2026-03-01T11:00:00.5+01:00': [3] }],
    ['blob', lite.blob({ mode: 'bigint' }), Text, ["x'31'", "x'32'", "x'33'"], { 2: [2, 3] }],
    ['integer', custom(lite, Number), Text, [1, 2, 3], { 2: [2, 3], x: 400 }],
    ['real', lite.real(), Type.Number(), ['-9e999', 0.1, '9e999'], { 0: [2, 3] }],
    ['text', lite.text(), Text, ["'a'", "'a' || char(0) || 'b'", "'b'"], {}]
  ]
  for (const [type, a, schema, values, filters] of cases) {
    const table = lite.sqliteTable(await tableOf(database, type, values), { id: lite.integer(), a })
    const field = type === 'real' ? sql`${table.a}`.as('a') : table.a
    await tryColumn(t, type, schema, () =>
      fromDrizzle(db, db.select({ id: table.id, a: field }).from(table)), filters)
  }
})

t.test('the cursors of the first release go on in a declared list', async t => {
  const released = JSON.parse(readFileSync('test/pagination/fixtures/released-cursors.json', 'utf8'))
  const orders = {
    '/ids': [{}, [[2, 3], [3]]],
    '/dates': [{ at: Timestamp }, [[3, 2], []]],
    '/text': [{ name: Text }, [[3], [1, 3]]],
    '/bigints': [{ big: Text }, [[], [3, 1]]],
    '/numbers': [{ n: Type.Number() }, [[2, 3], [3]]],
    '/nulls': [{ at: Type.Union([Timestamp, Type.Null()]) }, [[2, 3], [3]]]
  }
  for (const [path, [columns, pages]] of Object.entries(orders)) {
    const sort = { default: [...Object.keys(columns), 'id'], unique: 'id' }
    const app = await serving(t, cursorPageOf(entity('Row').expose({ id: Int, ...columns }), { sort }),
      () => LISTS[path][1])
    t.strictSame(await Promise.all(released[path].map(cursor => idsAt(app, `/?cursor=${cursor}`))),
      pages, path)
  }
})
