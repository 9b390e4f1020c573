// Each database, with a plain way to run SQL on it and with each library over its drivers.
import { drizzle as overPg } from 'drizzle-orm/node-postgres'
import { drizzle as overPglite } from 'drizzle-orm/pglite'
import { drizzle as overPostgresJs } from 'drizzle-orm/postgres-js'
import { drizzle as overProxy } from 'drizzle-orm/sqlite-proxy'
import { CamelCasePlugin, Kysely, PostgresDialect, SqliteDialect } from 'kysely'
import Sqlite from 'libsql'
import pg from 'pg'
import postgres3 from 'postgres-3'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp } from '../helpers.js'
import { PGlite } from '../pglite.js'
import { startPostgres } from '../postgres.js'

const casing = 'snake_case'
const kyselyOver = dialect => new Kysely({ dialect, plugins: [new CamelCasePlugin()] })

export async function onPostgres (t) {
  const { url, stop } = await startPostgres()
  const pool = new pg.Pool({ connectionString: url })
  const client = postgres3(url)
  t.teardown(() => Promise.all([pool.end(), client.end()]).then(stop))
  return {
    dialect: 'postgres',
    run: async (text, values) => (await pool.query(text, values)).rows,
    drizzles: { pg: overPg(pool, { casing }), 'postgres.js': overPostgresJs(client, { casing }) },
    kysely: kyselyOver(new PostgresDialect({ pool }))
  }
}

export async function onPglite (t) {
  const client = await PGlite.create()
  t.teardown(() => client.close())
  return {
    dialect: 'postgres',
    run: async (text, values) => (await client.query(text, values)).rows,
    drizzles: { PGlite: overPglite(client, { casing }) }
  }
}

export function onSqlite () {
  const database = new Sqlite(':memory:')
  async function run (text, values = []) {
    const statement = database.prepare(text.replace(/\$(?=\d)/g, '?'))
    return /^\s*select/.test(text) ? statement.all(values) : statement.run(values)
  }
  const proxy = async (text, values) => ({ rows: database.prepare(text).raw().all(values) })
  // This driver has the interface of better-sqlite3, less a statement's `reader`.
  const prepare = text => ({ reader: true, all: values => database.prepare(text).all(values) })
  return {
    dialect: 'sqlite',
    run,
    drizzles: { SQLite: overProxy(proxy, undefined, { casing }) },
    kysely: kyselyOver(new SqliteDialect({ database: { prepare } }))
  }
}

export async function pagedApp (t, serverOptions) {
  const app = await buildApp(t, undefined, serverOptions)
  await app.register(paginationPlugin)
  return app
}

/** The ids on a page, or else the status and the data of the failure. */
export async function idsAt (app, url, headers) {
  const response = await app.inject({ url, headers })
  const { data } = response.json()
  if (response.statusCode === 200) return data.items.map(({ id }) => id)
  return [response.statusCode, data ?? app.errorLogs().at(-1).err.message]
}

/** Each page's data, from a cursor on. `way` is `next` or `prev`. */
export async function * pagesFrom (app, url, way = 'next', cursor = '') {
  while (cursor !== null) {
    const response = await app.inject(`${url}${url.includes('?') ? '&' : '?'}cursor=${cursor}`)
    if (response.statusCode !== 200) throw new Error(response.body + app.errorLogs().at(-1)?.err.stack)
    yield response.json().data
    cursor = response.json().data.paging[`${way}_cursor`]
  }
}

export async function walk (app, url) {
  const ids = []
  for await (const { items } of pagesFrom(app, url)) ids.push(...items.map(({ id }) => id))
  return ids
}

export const toCursor = position => Buffer.from(JSON.stringify(position)).toString('base64url')
export const fromCursor = text => JSON.parse(Buffer.from(text, 'base64url'))
