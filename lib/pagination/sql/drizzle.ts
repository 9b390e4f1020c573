// Drizzle's query as a list's source. The subquery's columns are renamed by place, since two tables of
// a join may both have a `name`. Drizzle reads a row by place too, so it decodes them as the app's own.
import { types } from 'node:util'
import {
  Column, entityKind, getTableColumns, is, Param, SQL, StringChunk, Subquery, Table
} from 'drizzle-orm'
import type { ListOperand, ListSource } from '../../../types/list.js'
import { CannotPage } from '../../core/error-codes.js'
import { hasKey, isObject, show } from '../../core/values.js'
import { invalidArgument } from '../../envelope/values.js'
import { postgres, sqlite, unsupported, type Dialect, type Stored } from './dialects.js'
import { split } from './fragment.js'
import { ALIAS, selectionOf, sqlSource, type Statement } from './source.js'

/** What is read of a select. `config`, `dialect` and `joinsNotNullableMap` have no getter. */
interface Select extends PromiseLike<Array<Record<string, unknown>>> {
  config: {
    fields: object
    orderBy?: unknown[] | undefined
    distinct?: unknown
    setOperators: Array<Partial<Record<'limit' | 'offset' | 'orderBy', unknown>>>
  } & Partial<Record<'limit' | 'offset' | 'lockingClause', unknown>>
  dialect: object
  joinsNotNullableMap: Record<string, boolean>
  getSQL (): SQL
  toSQL (): { params: unknown[] }
  $withCache? (config: false): unknown
}

interface Database {
  select (fields: object): { from (source: SQL): Select }
}

type Selected = Column | SQL | SQL.Aliased | Subquery

/**
 * A Drizzle `select` as a source for `reply.paginate`, on Postgres or SQLite. `db` runs it, and may be
 * a transaction.
 *
 * @example
 * app.get('/books', endpoint({ present: Books }), (request, reply) =>
 *   reply.paginate(fromDrizzle(drizzle, drizzle.select().from(bookTable))))
 */
export function fromDrizzle<Row> (
  db: { select (): unknown }, query: { _: { result: Row[], selectedFields: unknown } }
): ListSource<Row> {
  const select = checked(db, query)
  const { config } = select
  const dialect = dialectOf(select)
  // A union's own clauses stand on its last part.
  const whole = config.setOperators.at(-1) ?? config
  const fields: Selected[] = []
  const places = new Map<string, number>()
  for (const [key, field] of Object.entries(config.fields)) {
    if (isSelected(field)) places.set(key, fields.length)
    fields.push(...fieldsIn(field))
  }

  function placeOf (key: string): number {
    if (places.has(key)) return places.get(key)!
    throw new CannotPage(`the rows of fromDrizzle have no column ${show(key)}, only ` +
      `${Object.keys(config.fields).map(show).join(', ')}. Select it under that key`)
  }

  function sqlOf (statement: Statement): SQL {
    const table = `${ALIAS}(${fields.map((_, index) => `c${index}`).join(', ')})`
    // Only a common table expression can name its columns in SQLite.
    const [before, after] = dialect === postgres
      ? ['(', `) ${table}`]
      : [`(with ${table} as (`, `) select * from ${ALIAS}) ${ALIAS}`]
    const inner = { value: innerOf(select, statement.keepsOrder) }
    const all =
      ['select ', ...selectionOf(statement), ` from ${before}`, inner, after, ...statement.clauses]
    const { texts, parts } =
      split(all.map(part => hasKey(part, 'key') ? `c${placeOf(part.key as string)}` : part))
    const chunks: SQL['queryChunks'] = [new StringChunk(texts[0]!)]
    for (const [index, part] of (parts as Array<{ value: unknown }>).entries()) {
      chunks.push(part === inner ? inner.value : new Param(part.value))
      chunks.push(new StringChunk(texts[index + 1]!))
    }
    return new SQL(chunks)
  }

  return sqlSource<Row>({
    owner: 'fromDrizzle',
    dialect,
    hasOrder: hasKey(whole.orderBy, 0),
    obstacle: (['limit', 'offset'] as const).find(clause => whole[clause] !== undefined) ??
      (config.lockingClause === undefined ? undefined : 'lock'),
    store: (key, operand) => stored(columnOf(fields[placeOf(key)]!), operand, dialect),
    prepare (statement) {
      const selection: Record<string, unknown> = statement.hasRow ? { ...config.fields } : {}
      for (const name of statement.extras.keys()) selection[name] = new SQL([])
      const outer = (db as unknown as Database).select(selection).from(new SQL([]))
      // The selection only tells Drizzle how to decode the rows. Run without this SQL, it would throw.
      outer.getSQL = () => sqlOf(statement)
      outer.joinsNotNullableMap = select.joinsNotNullableMap
      // Drizzle's cache sees no table in this query, and so would never drop its rows.
      outer.$withCache?.(false)
      return { parameters: () => outer.toSQL().params, run: () => outer }
    }
  })
}

function checked (db: unknown, query: unknown): Select {
  if (!hasKey(db, 'select') || hasKey(db, 'getSQL')) {
    throw invalidArgument('The first argument of fromDrizzle', 'the database', db)
  }
  const { config, dialect, joinsNotNullableMap } = Object(query) as Partial<Select>
  const isSelect = isObject(config?.fields) && Array.isArray(config.setOperators) &&
    isObject(dialect) && isObject(joinsNotNullableMap)
  if (isSelect) return query as Select
  const expected = 'a `db.select().from(…)` that is not awaited. `db.query` cannot be paged'
  throw invalidArgument('The second argument of fromDrizzle', expected, query)
}

function dialectOf ({ dialect }: Select): Dialect {
  const name = String(Object(dialect.constructor)[entityKind])
  if (/^Pg|PgDialect$/.test(name)) return postgres
  if (name.startsWith('SQLite')) return sqlite
  throw unsupported('fromDrizzle', name.replace(/Dialect$/, ''))
}

/** A subquery with an order of its own is sorted whole, and no index serves the page. */
function innerOf (select: Select, keepsOrder: boolean): SQL {
  const { config } = select
  const { orderBy, distinct, setOperators } = config
  // Under `distinct on`, or before a union's own limit, the order picks the rows.
  if (keepsOrder || isObject(distinct) || setOperators.length > 0) return select.getSQL()
  config.orderBy = undefined
  try {
    return select.getSQL()
  } finally {
    config.orderBy = orderBy
  }
}

/** The fields of a selection's part, in the order in which SQL lists them. */
function fieldsIn (part: object): Selected[] {
  if (isSelected(part)) return [part]
  return Object.values(is(part, Table) ? getTableColumns(part) : part).flatMap(fieldsIn)
}

function isSelected (field: unknown): field is Selected {
  return is(field, Column) || is(field, SQL) || is(field, SQL.Aliased) || is(field, Subquery)
}

/** The column whose mapping a field has, if any. */
function columnOf (field: Selected): unknown {
  if (is(field, Subquery)) return columnOf(Object.values(field._.selectedFields)[0] as Selected)
  return is(field, Column) ? field : Object(is(field, SQL) ? field : field.sql).decoder
}

/** A filter's value, as a column with a mapping of its own stores it. */
function stored (column: unknown, operand: ListOperand, dialect: Dialect): Stored {
  if (!is(column, Column)) return operand
  const { kind, value, invalid } = operand
  if (column.dataType === 'date' && dialect === sqlite) {
    // Not the column's own mapping, which would round a bound to whole seconds.
    const time = new Date(value as string).getTime()
    if (Number.isNaN(time)) throw invalid()
    return { kind: 'value', value: Object(column).mode === 'timestamp' ? time / 1000 : time, invalid }
  }
  if (!['custom', 'json', 'bigint'].includes(column.dataType)) return operand

  // The model of a custom column may be a Date, where a client has text.
  const date = /^\d{4}-\d\d-\d\d/.test(String(value)) ? [new Date(value as string)] : []
  for (const model of [value, ...date]) {
    const driven = toDriver(column, model)
    if (is(driven, SQL)) {
      throw new CannotPage(`the column '${column.name}' is stored by SQL, and cannot filter`)
    }
    if (driven === value) return operand
    const isStorable = types.isUint8Array(driven) || (Object(driven) !== driven && driven != null)
    if (isStorable && !Number.isNaN(driven)) {
      return { kind: typeof driven === 'string' ? kind : 'value', value: driven as string, invalid }
    }
  }
  throw invalid()
}

function toDriver (column: Column, model: unknown): unknown {
  try {
    const driven = column.mapToDriverValue(model)
    return types.isDate(driven) ? driven.toISOString() : driven
  } catch {
    return undefined
  }
}
