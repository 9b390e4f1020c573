// What a page declares of its order and its filters, and what it asks of a source of rows.

/** `range` and `contains` each take `equals` too. */
type FilterKind = 'equals' | 'range' | 'contains'

type OneOrMore<Item> = Item | readonly Item[]

/** The options by which a page sorts and filters. They have the model's keys. */
export type ListOptions<Key extends string = string> = {
  sort?: {
    /** What a client may name in `?sort=`. */
    by?: readonly Key[]
    /** The order when a client names none. A `-` makes it descending. */
    default?: OneOrMore<Key | `-${Key}`>
    /** What tells any two rows apart. It ends every order. */
    unique: OneOrMore<Key>
  }
  filter?: { readonly [Name in Key]?: FilterKind }
}

/** A value from the request. A source must bind it as a parameter. */
export type ListOperand = {
  /** The validation failure to throw if the value does not fit its column. */
  invalid (): Error
} & (
  | { kind: 'value', value: string | number | boolean }
  /** RFC 3339, in UTC. */
  | { kind: 'timestamp', value: string }
  /** From a cursor: a text that the source gave in a `position`, unless a client has edited it. */
  | { kind: 'position', value: string }
)

/** A test of a row, by the model's keys. As in SQL, a null passes none but `null`. */
export type ListCondition =
  | { kind: 'and' | 'or', conditions: ListCondition[] }
  | { kind: 'null', key: string, isNull: boolean }
  | { kind: 'in', key: string, operands: ListOperand[] }
  /** Several keys are compared as SQL compares `(a, b) > (1, 2)`. */
  | { kind: 'compare', keys: string[], operator: '<' | '<=' | '>' | '>=', operands: ListOperand[] }
  /** In any letter case, and with no wildcards. */
  | { kind: 'contains', key: string, operand: ListOperand }

/** What the entity's schema says of a key. A `day` has the format `date`. */
export type ValueType = 'text' | 'integer' | 'number' | 'boolean' | 'day' | 'timestamp'

/** The rows that a page needs of a source. */
export interface ListQuery {
  /** All of these must hold. */
  where: ListCondition[]
  /** If it is empty, the source keeps its own order. Without `nulls`, they may stand anywhere. */
  orderBy: Array<{ key: string, direction: 'asc' | 'desc', nulls?: 'first' | 'last' }>
  limit: number
  offset: number
  /** The values that each row's `position` must have. */
  positionKeys: Array<{ key: string, type: ValueType | undefined }>
}

/** Rows that `reply.paginate` can sort, filter and page, such as those of `fromDrizzle`. */
export interface ListSource<Row> {
  /** A `position` has each value as a text that loses nothing of it, such as SQL's own. */
  fetchRows (query: ListQuery): PromiseLike<ReadonlyArray<{ row: Row, position: Array<string | null> }>>
  /** Without it, a page by number has no total. */
  countRows? (where: ListCondition[]): PromiseLike<number | string | bigint>
}
