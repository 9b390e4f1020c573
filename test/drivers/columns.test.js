// Each column type through each driver: as a field, as a relation's key and as a cursor's column.
// Ajv judges each answer by its document, and SQL each relation and each order.
import { isDeepStrictEqual } from 'node:util'
import { citext } from '@electric-sql/pglite/contrib/citext'
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import Ajv from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import Sqlite from 'libsql'
import pg from 'pg'
import postgres from 'postgres'
import postgres3 from 'postgres-3'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { cursorPageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp, inTimeZone } from '../helpers.js'
import { PGlite } from '../pglite.js'
import { startPostgres, withoutPostgres } from '../postgres.js'
import { COLUMNS, tablesIn } from './columns.js'
import { inDrizzle, inKysely, inLibrary, inPostgres, inSqlite, LIBRARIES } from './drivers.js'
import { NOT_RIGHT } from './exceptions.js'

const SET_UP = `create extension citext; ${tablesIn('postgres')}`
const id = Type.Integer()
const Id = entity('Id').expose({ id })
const idsOf = rows => rows.map(row => Number(row.id))

/** Each use declares a route, and says whether the data of its answers is right. */
const USES = {
  field: (name, select) => ({
    present: listOf(entity(`Field_${name}`).expose({ id, v: COLUMNS[name].schema })),
    handler: () => select('parents', name, {}),
    async isRight (get) {
      const { values, json } = COLUMNS[name]
      const { isRight = (sent, text) => isDeepStrictEqual(sent, json(text)) } = COLUMNS[name]
      const [sent, given] = [await get(), await select('parents', name, {})]
      return sent?.length === values.length &&
        sent.every((row, at) => isRight(row.v, values[row.id - 1], given[at].v))
    }
  }),

  key: (name, select, query) => ({
    present: listOf(entity(`Key_${name}`).expose({ id }).expose('v', listOf(Id), {
      load: { by: 'v', match: 'v', rows: keys => select('children', name, { keys }) }
    })),
    handler: () => select('parents', name, {}),
    async isRight (get) {
      const joined = await query(`select p.id as parent, c.id from parents_${name} p
        join children_${name} c on c.v = p.v order by c.id`, [])
      return (await get())?.every(({ id, v }) =>
        isDeepStrictEqual(idsOf(v), idsOf(joined.filter(({ parent }) => Number(parent) === id))))
    }
  }),

  cursor: (name, select, query) => ({
    present: cursorPageOf(Id),
    handler: (_request, reply) => reply.paginateByCursor({
      by: Type.Object({ v: COLUMNS[name].schema, id }),
      load: async ({ after, limit }) => (await select('children', name, { after })).slice(0, limit)
    }),
    async isRight (get) {
      const expected = idsOf(await query(`select id from children_${name} order by v, id`, []))
      const seen = []
      for (let cursor = ''; cursor !== null && seen.length <= expected.length;) {
        const page = await get(`?per_page=1&cursor=${cursor}`)
        if (page === undefined) return false
        seen.push(...idsOf(page.items))
        cursor = page.paging.next_cursor
      }
      return isDeepStrictEqual(seen, expected)
    }
  })
}

/** By `<column> <use>`, the code of what is logged of the field. A cell that is right has none. */
async function outcomesOf (t, { dialect, select, query, columns }) {
  const app = await buildApp(t)
  await app.register(paginationPlugin).register(swagger, {
    openapi: { openapi: '3.1.0' }, transform: jsendTransform, transformObject: jsendTransformObject
  })
  const names = columns ?? Object.keys(COLUMNS).filter(name => COLUMNS[name][dialect])
  const cells = names.flatMap(name => Object.keys(USES)
    // A list in `by` is a list of ids, which relations.test.js judges.
    .filter(use => use !== 'key' || COLUMNS[name].schema.type !== 'array')
    .map(use => ({ name, use, url: `/${name}/${use}`, ...USES[use](name, select, query) })))
  for (const { url, present, handler } of cells) app.get(url, endpoint({ present }), handler)
  await app.ready()
  const { paths, components } = app.swagger()
  const ajv = addFormats(new Ajv({ strict: false }))

  const outcomes = {}
  for (const { name, use, url, isRight } of cells) {
    const { schema } = paths[url].get.responses[200].content['application/json']
    const fits = ajv.compile({ ...schema, components })
    const before = [app.errorLogs().length, app.warnings().length]
    const isCorrect = await isRight(async (search = '') => {
      const body = (await app.inject(url + search)).json()
      return fits(body) ? body.data : undefined
    })
    const [said] = [
      ...app.warnings().slice(before[1]), ...app.errorLogs().slice(before[0]).map(({ err }) => err)
    ].filter(({ msg, message = msg }) => /['./]v\b/.test(message))
    const code = said?.code.replace('FST_JSEND_', '')
    if (!isCorrect || code) outcomes[`${name} ${use}`] = code ?? 'wrong in silence'
  }
  return outcomes
}

function tryInEachZone (t, name, driver) {
  for (const zone of ['Europe/Berlin', 'America/Los_Angeles']) {
    t.test(`${name}, in ${zone}`, async t => {
      inTimeZone(t, zone)
      t.not(new Date(0).getTimezoneOffset(), 0)
      t.strictSame(await outcomesOf(t, driver), NOT_RIGHT[name])
    })
  }
}

t.test('with no server', async t => {
  const db = await PGlite.create({ extensions: { citext } })
  t.teardown(() => db.close())
  await db.exec(SET_UP)
  const plain = inPostgres(async (text, values) => (await db.query(text, values)).rows)
  tryInEachZone(t, 'PGlite', plain)
  tryInEachZone(t, 'Drizzle', inDrizzle(db, plain))
  for (const [name, classes] of Object.entries(LIBRARIES)) {
    tryInEachZone(t, name, inLibrary(classes, plain))
  }

  const sqlite = new Sqlite(':memory:')
  sqlite.exec(tablesIn('sqlite'))
  tryInEachZone(t, 'SQLite', inSqlite(sqlite))
})

t.test('on a server', { skip: withoutPostgres }, async t => {
  const { url, stop } = await startPostgres()
  const pool = new pg.Pool({ connectionString: url })
  const clients = [postgres(url), postgres3(url)]
  t.teardown(() => Promise.all([pool, ...clients].map(client => client.end())).then(stop))
  await pool.query(SET_UP)

  const plain = inPostgres(async (text, values) => (await pool.query(text, values)).rows)
  tryInEachZone(t, 'pg', plain)
  tryInEachZone(t, 'Kysely', inKysely(pool, plain))
  for (const [index, sql] of clients.entries()) {
    tryInEachZone(t, `postgres.js ${4 - index}`, inPostgres((text, values) => sql.unsafe(text, values)))
  }
})
