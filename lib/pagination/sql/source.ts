// A list's source over an app's SQL query. That query is a subquery, so its own conditions always hold.
import type { ListCondition, ListOperand, ListQuery, ListSource } from '../../../types/list.js'
import { CannotPage } from '../../core/error-codes.js'
import { readPosition, type Bind, type Dialect, type Stored } from './dialects.js'
import { join, sql, type Fragment } from './fragment.js'

/** What the outer query calls the app's. */
export const ALIAS = 'jsend_list'

/** `select <the row>, <extras> from (<the app's query>) <clauses>` */
export interface Statement {
  hasRow: boolean
  /** By the key that each has in a row. */
  extras: Map<string, Fragment>
  clauses: Fragment
  /** Whether the app's `order by` must stay. */
  keepsOrder: boolean
}

type Fetched = Record<string, unknown>

/** An app's query, in its library. */
export interface AppQuery {
  /** For errors: `fromKysely`. */
  owner: string
  dialect: Dialect
  hasOrder: boolean
  /** A clause of its own that paging would change the meaning of, such as `limit`. */
  obstacle: string | undefined
  store (key: string, operand: Exclude<ListOperand, { kind: 'position' }>): Stored
  prepare (statement: Statement): {
    run (): PromiseLike<Fetched[]>
    parameters (): readonly unknown[]
  }
}

export function sqlSource<Row> (query: AppQuery): ListSource<Row> {
  const { owner, dialect, hasOrder, obstacle } = query
  if (obstacle !== undefined) {
    throw new CannotPage(`${owner} cannot page a query that has its own ${obstacle}. ` +
      'Leave that out, or select from that query as a subquery')
  }
  return {
    async fetchRows ({ where, orderBy, limit, offset, positionKeys }) {
      if (orderBy.length === 0 && !hasOrder) {
        throw new CannotPage('the rows have no order, so pages would repeat and skip some. ' +
          "Give the route's pageOf a `sort`")
      }
      const writer = new Writer(query)
      const skipping = offset > 0 ? sql` offset ${{ value: offset }}` : []
      const extras = new Map(positionKeys.map(({ key, type }, index) =>
        [`jsend${index}`, dialect.positionOf([{ key }], type)]))
      const rows = await writer.run({
        hasRow: true,
        extras,
        clauses: sql`${writer.where(where)}${orderOf(orderBy)} limit ${{ value: limit }}${skipping}`,
        keepsOrder: orderBy.length === 0
      })
      const names = [...extras.keys()]
      const keys = Object.keys(rows[0] ?? {}).filter(key => !extras.has(key))
      return rows.map(fetched => {
        const row: Fetched = {}
        for (const key of keys) row[key] = fetched[key]
        const position =
          names.map(name => fetched[name] === null ? null : readPosition(fetched[name] as string))
        return { row: row as Row, position }
      })
    },
    async countRows (where) {
      const writer = new Writer(query)
      const statement = { hasRow: false, extras: new Map([['total', ['count(*)']]]), keepsOrder: false }
      const [counted] = await writer.run({ ...statement, clauses: writer.where(where) })
      return String(counted!.total)
    }
  }
}

export function selectionOf ({ hasRow, extras }: Statement): Fragment {
  const columns = Array.from(extras, ([name, extra]) => sql`${extra} as ${name}`)
  return join(hasRow ? [[`${ALIAS}.*`], ...columns] : columns)
}

function orderOf (terms: ListQuery['orderBy']): Fragment {
  const parts = terms.map(({ key, direction, nulls }) =>
    sql`${{ key }} ${direction}${nulls === undefined ? '' : ` nulls ${nulls}`}`)
  return parts.length === 0 ? [] : sql` order by ${join(parts)}`
}

/** Writes one statement's conditions, and remembers which operand each bound value stands for. */
class Writer {
  readonly #operands = new Map<unknown, Stored>()

  readonly #bind: Bind = (value, operand) => {
    this.#operands.set(value, operand)
    return [{ value }]
  }

  constructor (private readonly query: AppQuery) {}

  where (conditions: ListCondition[]): Fragment {
    return conditions.length === 0 ? [] : sql` where ${this.#condition({ kind: 'and', conditions })}`
  }

  /** Only the database knows what a column can hold, such as a `smallint` or an enum. */
  async run (statement: Statement): Promise<Fetched[]> {
    const prepared = this.query.prepare(statement)
    try {
      return await prepared.run()
    } catch (error) {
      const index = this.query.dialect.refusedParameter?.(error)
      const operand = index === undefined ? undefined : this.#operands.get(prepared.parameters()[index])
      throw operand?.invalid() ?? error
    }
  }

  #condition (condition: ListCondition): Fragment {
    const { dialect } = this.query
    switch (condition.kind) {
      case 'and': case 'or':
        return sql`(${join(condition.conditions.map(it => this.#condition(it)), ` ${condition.kind} `)})`
      case 'null':
        return sql`${{ key: condition.key }} is ${condition.isNull ? 'null' : 'not null'}`
      case 'in': {
        const { key, operands } = condition
        return dialect.isAnyOf([{ key }], operands.map(it => this.#stored(key, it)), this.#bind)
      }
      case 'contains':
        return dialect.contains([{ key: condition.key }], condition.operand, this.#bind)
      case 'compare': {
        const { keys, operator, operands } = condition
        const sides = keys.map((key, index) =>
          dialect.sides([{ key }], this.#stored(key, operands[index]!), this.#bind))
        const [columns, values] = [0, 1].map(side => join(sides.map(pair => pair[side]!)))
        return sql`(${columns!}) ${operator} (${values!})`
      }
    }
  }

  #stored (key: string, operand: ListOperand): Stored {
    return operand.kind === 'position' ? operand : this.query.store(key, operand)
  }
}
