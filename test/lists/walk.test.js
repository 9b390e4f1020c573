// The database is the judge: each walk through a list equals one plain query with ORDER BY.
import { deepStrictEqual, ok } from 'node:assert'
import { Type } from '@sinclair/typebox'
import { eq, or } from 'drizzle-orm'
import * as pgCore from 'drizzle-orm/pg-core'
import * as sqliteCore from 'drizzle-orm/sqlite-core'
import fc from 'fast-check'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { fromDrizzle } from 'fastify-jsend/drizzle'
import { entity } from 'fastify-jsend/entity'
import { fromKysely } from 'fastify-jsend/kysely'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import { inTimeZone } from '../helpers.js'
import { withoutPostgres } from '../postgres.js'
import {
  fromCursor, onPglite, onPostgres, onSqlite, pagedApp, pagesFrom, toCursor
} from './databases.js'

const RUNS = Number(process.env.RUNS ?? 25)

// By the name in the table, which is also that in a URL. Few values, so that many rows tie.
const COLUMNS = {
  rank: { postgres: 'smallint', sqlite: 'integer', values: [null, -1, 0, 2, 10] },
  made_at: {
    postgres: 'timestamptz not null',
    sqlite: 'text not null',
    values: ['00.000001', '00.000002', '00.000999', '00.250000', '59.500000']
      .map(end => `2026-03-01T10:00:${end}Z`),
    // SQLite's own functions have milliseconds.
    bounds: ['2026-03-01T10:00:00.250000Z', '2026-03-01T10:00:30.000000Z']
  },
  due_on: { postgres: 'date', sqlite: 'text', values: [null, '1999-12-31', '2026-02-28', '2026-03-01'] },
  title: {
    postgres: 'text collate "und-x-icu" not null',
    sqlite: 'text collate nocase not null',
    values: ['', 'a', 'A', 'b', 'B ', 'é', '50%', '5_0', 'a\\b', '{"a":1}', "'", 'NULL', '10', '9',
      '[a*]'],
    bounds: ['a', 'B ', '50%', '{"a":1}', 'a\\b', "'", 'NULL']
  },
  big: {
    postgres: 'bigint',
    sqlite: 'integer',
    values: [null, '-5', '9007199254740992', '9007199254740993', '9223372036854775807']
  },
  price: {
    postgres: 'float8 not null', sqlite: 'real not null', values: [-1e-7, 0.1 + 0.2, 0.3, 2, 1e300]
  },
  done: { postgres: 'boolean not null', sqlite: 'integer not null', values: ['0', '1'] }
}
const NAMES = Object.keys(COLUMNS)
const KEYS = ['rank', 'madeAt', 'dueOn', 'title', 'big', 'price', 'done']

const Item = entity('Item', { names: 'snake_case' })
  .expose({ id: Type.Integer(), title: Type.String(), price: Type.Number(), done: Type.Boolean() })
  .expose('madeAt', Type.String({ format: 'date-time' }))
  .expose('rank', Type.Integer(), { nullable: true })
  .expose('dueOn', Type.Union([Type.String({ format: 'date' }), Type.Null()]))
  .expose('big', Type.String(), { exposeNull: false })
const LIST = {
  sort: { by: [...KEYS, 'id'], default: '-madeAt', unique: 'id' },
  filter: { ...Object.fromEntries(KEYS.map(key => [key, 'range'])), title: 'contains' }
}

const TABLES = {
  postgres: pgCore.pgTable('items', {
    id: pgCore.integer(),
    tenant: pgCore.integer(),
    rank: pgCore.smallint(),
    madeAt: pgCore.timestamp({ withTimezone: true }),
    dueOn: pgCore.date(),
    title: pgCore.text(),
    big: pgCore.bigint({ mode: 'bigint' }),
    price: pgCore.doublePrecision(),
    done: pgCore.boolean()
  }),
  sqlite: sqliteCore.sqliteTable('items', {
    id: sqliteCore.integer(),
    tenant: sqliteCore.integer(),
    rank: sqliteCore.integer(),
    madeAt: sqliteCore.text(),
    dueOn: sqliteCore.text(),
    title: sqliteCore.text(),
    big: sqliteCore.integer(),
    price: sqliteCore.real(),
    done: sqliteCore.integer({ mode: 'boolean' })
  })
}

const valueIn = name =>
  fc.constantFrom(...(COLUMNS[name].bounds ?? COLUMNS[name].values).filter(it => it !== null))
const aRow =
  fc.tuple(fc.constantFrom(1, 1, 2, 3), ...NAMES.map(name => fc.constantFrom(...COLUMNS[name].values)))
const aFilter = fc.constantFrom(...NAMES).chain(name => fc.oneof(
  fc.tuple(fc.constant(''), fc.array(valueIn(name), { minLength: 1, maxLength: 4 })),
  name === 'title'
    ? fc.tuple(fc.constant('contains'),
      fc.tuple(fc.constantFrom('A', '%', '_', '\\', '*', '[', 'null', '{')))
    : fc.tuple(fc.constantFrom('gt', 'gte', 'lt', 'lte'), fc.tuple(valueIn(name))),
  ...COLUMNS[name].values.includes(null) ? [fc.tuple(fc.constant('null'), fc.tuple(fc.boolean()))] : []
).map(([operator, values]) => ({ name, operator, values })))
const aCase = fc.record({
  rows: fc.array(aRow, { minLength: 8, maxLength: 30, size: 'max' }),
  later: fc.array(fc.tuple(aRow, fc.nat(30)), { minLength: 10, maxLength: 10 }),
  sort: fc.uniqueArray(fc.tuple(fc.constantFrom(...NAMES, 'id'), fc.boolean()),
    { maxLength: 3, selector: ([name]) => name }),
  filters: fc.uniqueArray(aFilter, { maxLength: 2, selector: ({ name, operator }) => name + operator }),
  perPage: fc.integer({ min: 1, max: 5 })
})

function searchOf ({ sort, filters, perPage }) {
  const search = new URLSearchParams({ per_page: perPage })
  search.set('sort', sort.map(([name, isDescending]) => `${isDescending ? '-' : ''}${name}`).join())
  for (const { name, operator, values } of filters) {
    for (const value of values) search.append(operator ? `${name}[${operator}]` : name, value)
  }
  return search
}

async function plainIds ({ run, dialect }, table, { sort, filters }) {
  const values = []
  const bind = value => `$${values.push(value)}`
  const tests = filters.map(({ name, operator, values: [value, ...more] }) => {
    if (operator === '') return `${name} in (${[value, ...more].map(bind).join()})`
    if (operator === 'null') return `${name} is ${value ? '' : 'not'} null`
    if (operator !== 'contains') {
      return `${name} ${{ gt: '>', gte: '>=', lt: '<', lte: '<=' }[operator]} ${bind(value)}`
    }
    return `${dialect === 'sqlite' ? 'instr' : 'strpos'}(lower(${name}), lower(${bind(value)})) > 0`
  })
  const terms = sort.length > 0 ? sort : [['made_at', true]]
  const order = [...terms, ['id', terms.at(-1)[1]]]
    .map(([name, isDescending]) => `${name} ${isDescending ? 'desc' : 'asc'} nulls last`)
  const where = ['tenant in (1, 3)', ...tests].join(' and ')
  return (await run(`select id from ${table} where ${where} order by ${order.join()}`, values))
    .map(row => row.id)
}

async function judge (t, database, sourceOf) {
  const { run } = database
  const app = await pagedApp(t)
  const handler = async (request, reply) => reply.paginate(await sourceOf())
  app.get('/cursors', endpoint({ present: cursorPageOf(Item, { ...LIST, previous: true }) }), handler)
  app.get('/pages', endpoint({ present: pageOf(Item, LIST) }), handler)

  // `ever` keeps the rows that are deleted.
  async function insert (rows, firstId) {
    const all = rows.map((row, index) => [firstId + index, ...row])
    const places = all.map((row, at) => `(${row.map((_, index) => `$${at * row.length + index + 1}`)})`)
    for (const table of ['items', 'ever']) await run(`insert into ${table} values ${places}`, all.flat())
  }
  const empty = () => run('delete from items').then(() => run('delete from ever'))
  const idsOf = ({ items }) => items.map(({ id }) => id)
  let turned = 0

  await fc.assert(fc.asyncProperty(aCase, async drawn => {
    await empty()
    await insert(drawn.rows, 0)
    const expected = await plainIds(database, 'items', drawn)
    const url = `/cursors?${searchOf(drawn)}`

    const forward = []
    for await (const page of pagesFrom(app, url)) forward.push(page)
    deepStrictEqual(forward.flatMap(idsOf), expected)
    const backward = [forward.at(-1)]
    for await (const page of pagesFrom(app, url, 'prev', backward[0].paging.prev_cursor)) {
      backward.unshift(page)
    }
    deepStrictEqual(backward.map(idsOf), forward.map(idsOf))
    turned += forward.length - 1

    for (const page of [1, 2, forward.length]) {
      const { data } = (await app.inject(`/pages?${searchOf(drawn)}&page=${page}`)).json()
      deepStrictEqual([idsOf(data), data.paging.total],
        [idsOf(forward[page - 1] ?? { items: [] }), expected.length])
    }

    // Rows come and go between the pages. Those that stay are each seen once, and all in order.
    for (const [way, start] of [['next', ''], ['prev', forward.at(-1).paging.prev_cursor]]) {
      const before = await plainIds(database, 'items', drawn)
      const changes = drawn.later.slice(way === 'next' ? 0 : 5).slice(0, 5)
      const seen = []
      for await (const page of pagesFrom(app, url, way, start)) {
        seen[way === 'next' ? 'push' : 'unshift'](...idsOf(page))
        const [row, doomed] = changes.pop() ?? []
        if (row === undefined) continue
        await insert([row], (way === 'next' ? 100 : 200) + changes.length)
        // The row that a cursor is made of goes too.
        await run('delete from items where id in ($1, $2)',
          [doomed, idsOf(page).at(way === 'next' ? -1 : 0) ?? -1])
      }
      const [ever, left] =
        [await plainIds(database, 'ever', drawn), await plainIds(database, 'items', drawn)]
      deepStrictEqual(seen, ever.filter(id => seen.includes(id)))
      const due = way === 'next'
        ? ever
        : ever.slice(0, start ? ever.indexOf(forward.at(-1).items[0].id) : 0)
      deepStrictEqual(due.filter(id => before.includes(id) && left.includes(id) && !seen.includes(id)),
        [])
    }
  }), { seed: 31, numRuns: RUNS, endOnFailure: true })
  t.ok(turned > RUNS, 'the lists had several pages')

  await empty()
  await insert([0, 1].map(() => [1, ...NAMES.map(name => COLUMNS[name].values[1])]), 0)
  const TEXTS = [
    'x', '\0', '"', '"\\', "');--", '1.5', '1e999', '-Inf', 'NaN', '99999', '9'.repeat(400),
    '0000-01-01',
    '0000-01-01T00:00:00Z', '2026-02-30', '2016-12-31T23:59:60Z', '9999-12-31T23:59:59-12:00', "X'0'",
    '\ud800'
  ]
  for (const name of NAMES) {
    const url = `/cursors?per_page=1&sort=${name}`
    const [digest, own, id] = fromCursor((await app.inject(url)).json().data.paging.next_cursor)
    for (const text of TEXTS) {
      const cursors = [[digest, text, id], [digest, own, text], { madeAt: text, id: text }].map(toCursor)
      const operator = name === 'title' ? 'contains' : 'lt'
      const urls = [
        ...cursors.map((cursor, index) =>
          [`${index < 2 ? url : '/cursors?'}&cursor=${cursor}`, 'cursor']),
        ...[name, `${name}[${operator}]`].map(key =>
          [`/pages?${new URLSearchParams({ [key]: text })}`, key])
      ]
      for (const [edited, parameter] of name === 'rank' ? urls : [urls[0], ...urls.slice(3)]) {
        const { statusCode, body } = await app.inject(edited)
        ok(statusCode === 200 || (statusCode === 400 && parameter in JSON.parse(body).data),
          `${name} ${text} ${edited} ${body} ${app.errorLogs().at(-1)?.err.message}`)
      }
    }
  }
  t.pass('no edited cursor or filter gives a 500')
}

async function createTables ({ run, dialect }, change = type => type) {
  const columns = NAMES.map(name => `${name} ${change(COLUMNS[name][dialect])}`)
  for (const table of ['items', 'ever']) {
    await run(`create table ${table} (id integer primary key, tenant integer, ${columns})`)
  }
}

async function judgeLibraries (t, database, change) {
  await createTables(database, change)
  const items = TABLES[database.dialect]
  for (const [driver, db] of Object.entries(database.drizzles)) {
    await t.test(`Drizzle over ${driver}`, t => judge(t, database, () =>
      fromDrizzle(db, db.select().from(items).where(or(eq(items.tenant, 1), eq(items.tenant, 3))))))
  }
  if (database.kysely === undefined) return
  await t.test('Kysely', t =>
    judge(t, database, () => fromKysely(database.kysely.selectFrom('items').selectAll()
      .where(eb => eb('tenant', '=', 1).or('tenant', '=', 3)).orderBy('price'))))
}

t.test('Postgres', { skip: withoutPostgres }, async t => {
  inTimeZone(t, 'America/St_Johns')
  await judgeLibraries(t, await onPostgres(t))
})

t.test('PGlite', async t =>
  judgeLibraries(t, await onPglite(t), type => type.replace('"und-x-icu"', '"C"')))

t.test('SQLite', t => judgeLibraries(t, onSqlite()))

t.test('an array', async t => {
  const database = onSqlite()
  await createTables(database, type => type.replace('collate nocase', ''))
  const columns =
    'id, rank, made_at as madeAt, due_on as dueOn, title, cast(big as text) as big, price, done'
  await judge(t, database, async () =>
    (await database.run(`select ${columns} from items where tenant <> 2 order by random()`))
      .map(row => ({ ...row, big: row.big && BigInt(row.big) })))
})
