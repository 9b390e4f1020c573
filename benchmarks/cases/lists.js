// Declared lists over a table of a million rows, in a real Postgres on loopback.
import { Type } from '@sinclair/typebox'
import { and, desc, eq, getTableColumns, inArray, sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core'
import { CamelCasePlugin, Kysely, PostgresDialect, sql as raw } from 'kysely'
import pg from 'pg'
import { endpoint } from 'fastify-jsend'
import { fromDrizzle } from 'fastify-jsend/drizzle'
import { entity } from 'fastify-jsend/entity'
import { fromKysely } from 'fastify-jsend/kysely'
import { cursorPageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { startPostgres } from '../../test/postgres.js'
import { jsendApp } from '../fixtures.js'
import { compareTimes, requester } from '../measure.js'

// Three rows share each time, and one in ten has no due date.
const SETUP = `
  create unlogged table orders as
    select n as id, 1 as shop, 'Order ' || n as title, n * 37 % 5000 as total,
      (array['paid', 'sent', 'open'])[n % 3 + 1] as status,
      timestamptz '2026-01-15' + n / 3 * interval '1.000001 second' as created_at,
      case when n % 10 > 0 then timestamptz '2026-02-01' + n * 7 % 9973 * interval '1 hour' end as due_at
    from generate_series(1, 1000000) as n;
  create index on orders (shop, created_at, id);
  create index on orders (shop, due_at, id);
  analyze orders`

const orders = pgTable('orders', {
  id: integer(),
  shop: integer(),
  title: text(),
  status: text(),
  total: integer(),
  createdAt: timestamp('created_at', { withTimezone: true }),
  dueAt: timestamp('due_at', { withTimezone: true })
})

const Timestamp = Type.String({ format: 'date-time' })
const Order = entity('Order', { names: 'snake_case' })
  .expose({ id: Type.Integer(), title: Type.String(), status: Type.String(), total: Type.Integer() })
  .expose('createdAt', Timestamp)
  .expose('dueAt', Timestamp, { nullable: true })
const Orders = cursorPageOf(Order, {
  sort: { by: ['createdAt', 'dueAt'], default: '-createdAt', unique: 'id' }, filter: { status: 'equals' }
})

/** For each library, its source and the loader that an app would write for the default order. */
const LIBRARIES = {
  Drizzle (pool) {
    const db = drizzle(pool)
    return {
      source: () => fromDrizzle(db, db.select().from(orders).where(eq(orders.shop, 1))),
      load: (statuses, { limit, after }) => db
        .select({ ...getTableColumns(orders), at: sql`${orders.createdAt}::text` }).from(orders)
        .where(and(eq(orders.shop, 1), inArray(orders.status, statuses),
          after && sql`(${orders.createdAt}, ${orders.id}) < (${after.at}, ${after.id})`))
        .orderBy(desc(orders.createdAt), desc(orders.id)).limit(limit)
    }
  },
  Kysely (pool) {
    const db = new Kysely({ dialect: new PostgresDialect({ pool }), plugins: [new CamelCasePlugin()] })
    const all = () => db.selectFrom('orders').selectAll().where('shop', '=', 1)
    return {
      source: () => fromKysely(all()),
      load: (statuses, { limit, after }) => all().select(raw`created_at::text`.as('at'))
        .where('status', 'in', statuses)
        .$if(after !== undefined, query =>
          query.where(raw`(created_at, id) < (${after.at}, ${after.id})`))
        .orderBy('createdAt', 'desc').orderBy('id', 'desc').limit(limit).execute()
    }
  }
}

async function withOrders (library, work) {
  const { url, stop } = await startPostgres()
  const pool = new pg.Pool({ connectionString: url })
  try {
    await pool.query(SETUP)
    const { source, load } = LIBRARIES[library](pool)
    const by = Type.Object({ at: Type.String(), id: Type.Integer() })
    const querystring = Type.Object({ status: Type.Array(Type.String()) })
    return await work(pool, () => jsendApp(app => app.register(paginationPlugin, { perPage: 20 })
      .get('/declared', endpoint({ present: Orders }), (_, reply) => reply.paginate(source()))
      .get('/by-hand', endpoint({ present: cursorPageOf(Order), schema: { querystring } }),
        (request, reply) =>
          reply.paginateByCursor({ by, load: range => load(request.query.status, range) }))))
  } finally {
    await pool.end()
    await stop()
  }
}

const nearTheEnd = (sort, skipped, title) => ({
  title: `${title}, sorted by \`${sort}\` / the first page`,
  atMost: 1.5,
  run: () => withOrders('Kysely', async (pool, makeApp) => {
    const app = await makeApp()
    const first = `/declared?sort=${sort}`
    const [digest] =
      JSON.parse(Buffer.from((await app.inject(first)).headers['x-next-cursor'], 'base64url'))
    const [column, way] = sort.startsWith('-') ? [sort.slice(1), 'desc'] : [sort, 'asc']
    const { rows: [{ value, key }] } = await pool.query(`select ${column}::text as value, id::text as key
      from orders order by ${column} ${way} nulls last, id ${way} offset ${skipped} limit 1`)
    const late =
      `${first}&cursor=${Buffer.from(JSON.stringify([digest, value, key])).toString('base64url')}`
    if ((await app.inject(late)).json().data.items.length !== 20) throw new Error('The page is not full')
    const pageAt = url => () => requester(app, { url })
    return compareTimes(pageAt(first), pageAt(late), { isEqual: false })
  })
})

const besideByHand = library => ({
  title: `A filtered second page of 20 rows through ${library} / the same with a loader by hand`,
  atMost: 1.2,
  run: () => withOrders(library, (_pool, makeApp) => {
    const secondOf = path => async () => {
      const app = await makeApp()
      const first = `${path}?status=paid&status=sent`
      const request =
        requester(app, { url: `${first}&cursor=${(await app.inject(first)).headers['x-next-cursor']}` })
      // Waiting for the database, the usual warm-up makes too few calls for V8 to optimise either side.
      for (let count = 0; count < 3000; count++) await request()
      // The cursors differ, and the rows must not.
      return async () => (await request()).split('"paging"', 1)[0]
    }
    return compareTimes(secondOf('/by-hand'), secondOf('/declared'))
  })
})

export default {
  'list-up': nearTheEnd('created_at', 999_000, 'A page after 999,000 of 1,000,000 rows'),
  'list-down': nearTheEnd('-created_at', 999_000, 'A page after 999,000 of 1,000,000 rows'),
  'list-nulls': nearTheEnd('due_at', 999_000, 'A page among the last nulls'),
  'list-values': nearTheEnd('-due_at', 899_000, 'A page among the last values before the nulls'),
  'list-drizzle': besideByHand('Drizzle'),
  'list-kysely': besideByHand('Kysely')
}
