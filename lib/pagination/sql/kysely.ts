// Kysely's query as a list's source. Kysely itself is never loaded here: its query tree is plain data.
import type { KyselyPlugin, OperationNode, SelectQueryBuilder, SelectQueryNode } from 'kysely'
import type { ListSource } from '../../../types/list.js'
import { CannotPage } from '../../core/error-codes.js'
import { asThrown, hasKey, show } from '../../core/values.js'
import { invalidArgument } from '../../envelope/values.js'
import { postgres, sqlite, unsupported, type Dialect } from './dialects.js'
import { split, type Fragment } from './fragment.js'
import { ALIAS, selectionOf, sqlSource, type AppQuery } from './source.js'

type Builder = SelectQueryBuilder<unknown, never, Record<string, unknown>>

/**
 * A Kysely `select` as a source for `reply.paginate`, on Postgres or SQLite.
 *
 * @example
 * app.get('/books', endpoint({ present: Books }), (request, reply) =>
 *   reply.paginate(fromKysely(kysely.selectFrom('books').selectAll())))
 */
export function fromKysely<Row> (
  query: { isSelectQueryBuilder: true, execute (): Promise<Row[]> }
): ListSource<Row> {
  if (!hasKey(query, 'isSelectQueryBuilder')) {
    throw invalidArgument('The argument of fromKysely', 'a select query that is not executed yet', query)
  }
  const builder = query as unknown as Builder
  const { own, dialect } = inspect(builder)
  if (!own.selections?.length) {
    throw new CannotPage('the query of fromKysely selects nothing. Add `select` or `selectAll`')
  }
  return sqlSource<Row>({
    owner: 'fromKysely',
    dialect,
    hasOrder: own.orderBy !== undefined,
    obstacle: (['limit', 'offset', 'fetch'] as const).find(clause => own[clause] !== undefined) ??
      (own.endModifiers?.some(({ modifier }) => modifier !== undefined) ? 'lock' : undefined),
    store: (_key, operand) => operand.kind === 'timestamp' && dialect === postgres
      ? { ...operand, value: inLocalZone(operand.value) }
      : operand,
    prepare: preparing(builder, dialect)
  })
}

const PROBE = selectOf(nodeOf([{ key: 'a' }, { value: 0 }]))
const DIALECTS: Array<[RegExp, Dialect | string]> =
  [[/"a"\$1$/, postgres], [/"a"\?$/, sqlite], [/`a`/, 'MySQL'], [/@1$/, 'SQL Server']]

/** A builder does not name its dialect, but shows how that writes a name and a parameter. */
function inspect (builder: Builder): { own: SelectQueryNode, dialect: Dialect } {
  let own!: SelectQueryNode
  const { sql: text } = builder.withPlugin(replacing(node => {
    own = node
    return PROBE
  })).compile()
  const [, dialect = `one that writes ${show(text)}`] = DIALECTS.find(([form]) => form.test(text)) ?? []
  if (typeof dialect === 'string') throw unsupported('fromKysely', dialect)
  return { own, dialect }
}

function preparing (builder: Builder, dialect: Dialect): AppQuery['prepare'] {
  return statement => {
    // Both parts ride on the app's query, so that its plugins, such as CamelCasePlugin, spell the keys.
    const outer = [selectionOf(statement), statement.clauses]
      .reduce((query, part) =>
        query.modifyEnd({ toOperationNode: () => nodeOf(part) } as never), builder)
      .withPlugin(replacing(node => wrap(node, statement.keepsOrder)))
    return {
      parameters: () => outer.compile().parameters,
      async run () {
        const rows = await outer.execute().catch(explainColumn)
        if (dialect === sqlite) refuseDuplicates(Object.keys(rows[0] ?? {}))
        return rows
      }
    }
  }
}

function wrap (node: SelectQueryNode, keepsOrder: boolean): SelectQueryNode {
  const { frontModifiers = [], endModifiers, distinctOn } = node
  const [selection, clauses] = endModifiers!.slice(-2)
  const own = endModifiers!.slice(0, -2)
  // Under `distinct on` the order picks the rows, and raw SQL may be that or a limit.
  const picksRows = distinctOn !== undefined || [...frontModifiers, ...own].some(it => it.rawModifier)
  const inner =
    { ...node, orderBy: keepsOrder || picksRows ? node.orderBy : undefined, endModifiers: own }
  const table = { kind: 'AliasNode', node: inner, alias: nodeOf([ALIAS]) } as OperationNode
  return {
    ...selectOf(selection!.rawModifier!),
    from: { kind: 'FromNode', froms: [table] },
    endModifiers: [clauses!]
  }
}

function selectOf (selection: OperationNode): SelectQueryNode {
  return {
    kind: 'SelectQueryNode', selections: [{ kind: 'SelectionNode', selection: selection as never }]
  }
}

function nodeOf (fragment: Fragment): OperationNode {
  const { texts, parts } = split(fragment)
  return {
    kind: 'RawNode',
    sqlFragments: texts.map((text, index) => hasKey(parts[index], 'key') ? `${text}${ALIAS}.` : text),
    parameters: parts.map(part =>
      'key' in part
        ? { kind: 'IdentifierNode', name: part.key }
        : { kind: 'ValueNode', value: part.value })
  } as OperationNode
}

function replacing (replace: (node: SelectQueryNode) => SelectQueryNode): KyselyPlugin {
  return {
    transformQuery: ({ node }) => replace(node as SelectQueryNode),
    transformResult: async ({ result }) => result
  }
}

function explainColumn (cause: unknown): never {
  const { code, message } = asThrown(cause)
  // 42702 is Postgres's ambiguous column.
  if (code !== '42702' && !new RegExp(`column:? ${ALIAS}\\.`).test(String(message))) throw cause
  const advice = 'The query of fromKysely must select each key of `sort` and `filter`, and only once'
  throw Object.assign(new CannotPage(`${message}. ${advice}`), { cause })
}

/** In a subquery SQLite renames the second `id` to `id:1`, so the row would not be the query's own. */
function refuseDuplicates (keys: string[]): void {
  const name = keys.map(key => /^(.*):\d+$/.exec(key)?.[1]).find(name => keys.includes(name!))
  if (name === undefined) return
  throw new CannotPage(`the query of fromKysely has two columns named ${show(name)}. Give one an alias`)
}

/** pg reads a `timestamp` without a zone as local time, and Postgres ignores a zone given for one. */
function inLocalZone (instant: string): string {
  const [, whole, fraction = ''] = /^(.*?)(\.\d+)?Z$/.exec(instant)!
  const date = new Date(`${whole}Z`)
  const minutes = -Math.round(date.getTimezoneOffset())
  const local = new Date(date.getTime() + minutes * 60_000).toJSON()
  // A leap second has no Date, and a year may have left its four digits.
  if (minutes === 0 || local?.length !== 24) return instant
  const zone = new Date(Math.abs(minutes) * 60_000).toJSON().slice(11, 16)
  return `${local.slice(0, 19)}${fraction}${minutes < 0 ? '-' : '+'}${zone}`
}
