// Each driver gives rows in its own way. `select` gives a table's rows, by one of three conditions.
import { Binary, Decimal128, Long, ObjectId, UUID } from 'bson'
import dayjs from 'dayjs'
import Decimal from 'decimal.js'
import { inArray, sql as drizzleSql } from 'drizzle-orm'
import { integer, pgTable } from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import { Kysely, PostgresDialect, sql as kyselySql } from 'kysely'
import { DateTime } from 'luxon'
import { Temporal } from 'temporal-polyfill'
import { COLUMNS } from './columns.js'

/** A cursor holds JSON. Cast from text, it passes no driver's own serializer. */
function asText (value) {
  if (Array.isArray(value)) return `{${value}}`
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}

/** `query(text, values)` gives rows. */
export function inPostgres (query) {
  return {
    dialect: 'postgres',
    query,
    select (table, name, { keys, after }) {
      const all = `select * from ${table}_${name}`
      const list = keys?.map((_, at) => `$${at + 1}`)
      if (keys) return query(`${all} where v in (${list}) order by id`, keys)
      if (!after) return query(`${all} order by v, id`, [])
      const position = `($1::text::${COLUMNS[name].postgres}, $2)`
      return query(`${all} where (v, id) > ${position} order by v, id`, [asText(after.v), after.id])
    }
  }
}

function bindable (value) {
  return value instanceof ArrayBuffer ? Buffer.from(value) : typeof value === 'boolean' ? +value : value
}

export function inSqlite (db) {
  // Without `safeIntegers` the driver itself rounds a large id.
  const query = async (text, values = []) => db.prepare(text).safeIntegers().all(values)
  return {
    dialect: 'sqlite',
    query,
    select (table, name, { keys, after }) {
      const all = `select * from ${table}_${name}`
      const marks = keys?.map(() => '?')
      if (keys) return query(`${all} where v in (${marks}) order by id`, keys.map(bindable))
      if (!after) return query(`${all} order by v, id`)
      return query(`${all} where (v, id) > (?, ?) order by v, id`, [bindable(after.v), after.id])
    }
  }
}

export function inDrizzle (client, plain) {
  const db = drizzle(client)
  return {
    ...plain,
    select (table, name, { keys, after }) {
      const own = pgTable(`${table}_${name}`, { id: integer(), v: COLUMNS[name].inDrizzle() })
      const all = db.select().from(own)
      if (keys) return all.where(inArray(own.v, keys)).orderBy(own.id)
      const type = drizzleSql.raw(COLUMNS[name].postgres)
      return all.where(after && drizzleSql`(v, id) > (${asText(after.v)}::text::${type}, ${after.id})`)
        .orderBy(own.v, own.id)
    }
  }
}

export function inKysely (pool, plain) {
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) })
  return {
    ...plain,
    select (table, name, { keys, after }) {
      const all = db.selectFrom(`${table}_${name}`).selectAll()
      if (keys) return all.where('v', 'in', keys).orderBy('id').execute()
      const type = kyselySql.raw(COLUMNS[name].postgres)
      const position = after && kyselySql`(v, id) > (${asText(after.v)}::text::${type}, ${after.id})`
      return (after ? all.where(position) : all).orderBy('v').orderBy('id').execute()
    }
  }
}

/** For each library, the columns that it has a class for: from SQL's text to that class, and back. */
export const LIBRARIES = {
  bson: {
    count: [Long.fromString],
    id: [Long.fromString],
    price: [Decimal128.fromString],
    amount: [Decimal128.fromString],
    uuid: [text => new UUID(text)],
    hex: [text => new ObjectId(text)],
    bytes: [text => Binary.createFromHexString(text.slice(2)), bytes => `\\x${bytes.toString('hex')}`]
  },
  'decimal.js': { price: [Decimal], amount: [Decimal], nan: [Decimal] },
  Luxon: { instant: [text => DateTime.fromSQL(text, { zone: 'Asia/Kolkata' })] },
  dayjs: { instant: [text => dayjs(new Date(text)), value => value.toJSON()] },
  Temporal: {
    day: [text => Temporal.PlainDate.from(text)],
    instant: [
      text => Temporal.Instant.from(text).toZonedDateTimeISO('Europe/Berlin'),
      value => value.toInstant().toString()
    ]
  }
}

/** A driver whose values are a library's, as an ORM's custom types make them. */
export function inLibrary (classes, { query }) {
  const asTextRows = inPostgres((text, values) =>
    query(text.replace('select *', 'select id, v::text as text'), values))
  return {
    ...asTextRows,
    query,
    columns: Object.keys(classes),
    async select (table, name, { keys, after }) {
      const [parse, write = String] = classes[name]
      const type = COLUMNS[name].postgres
      // A `Binary` stands in a cursor as base64.
      if (after && name === 'bytes') after.v = write(Buffer.from(after.v, 'base64'))
      const rows = keys === undefined
        ? await asTextRows.select(table, name, { after })
        : await query(`select id, v::text as text from ${table}_${name}
            where v = any($1::text[]::${type}[]) order by id`, [keys.map(key => write(key))])
      return rows.map(({ id, text }) => ({ id, v: parse(text) }))
    }
  }
}
