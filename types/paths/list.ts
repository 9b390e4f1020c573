// The query parameters of a page's `sort` and `filter`, under the newest version's names.
import type { Field, OutputOf } from '../fields.js'
import type { FieldsOf } from './presented.js'

type OneOrMore<Value> = Value | Value[]

type Operators = { equals: never, range: 'gt' | 'gte' | 'lt' | 'lte', contains: 'contains' }

type NullOperator<Each extends Field> = true extends Each['nullable'] ? 'null'
  : Each['presence'] extends 'omitsNull' ? 'null'
    : null extends OutputOf<Each['spec']> ? 'null' : never

type Operand<Each extends Field, Operator> = Operator extends 'null' ? boolean
  : Operator extends 'contains' ? string : NonNullable<OutputOf<Each['spec']>>

/** A `[name, value]` for each parameter of a field. */
type FilterEntries<Each, Filter> = Each extends Field
  ? Each['key'] extends keyof Filter
    ? [Each['name'], OneOrMore<Operand<Each, 'equals'>>] |
      OperatorEntries<Each, Operators[Filter[Each['key']] & keyof Operators] | NullOperator<Each>>
    : never
  : never

type OperatorEntries<Each extends Field, Operator> =
  Operator extends string ? [`${Each['name']}[${Operator}]`, Operand<Each, Operator>] : never

type SortNames<Each, Key> =
  Each extends Field ? Each['key'] extends Key ? Each['name'] | `-${Each['name']}` : never : never

type Entries<Fields, List> =
  | (List extends { filter: infer Filter } ? FilterEntries<Fields, Filter> : never)
  | (List extends { sort: { by: ReadonlyArray<infer Key> } }
    ? [Key] extends [never] ? never : ['sort', OneOrMore<SortNames<Fields, Key>>]
    : never)

type ObjectOf<Entry> = { [Each in Extract<Entry, [string, unknown]> as Each[0]]?: Each[1] }

export type ListQuery<Present> =
  Present extends { '~list': infer List } ? ObjectOf<Entries<FieldsOf<Present>, List>> : {}
