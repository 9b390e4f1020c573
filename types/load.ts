import type { OptionName } from './fields.js'
import type { RunOptions } from './presenter.js'

type Nothing = null | undefined

/** Any text, so that a wrong `by` gets a message of its own. An editor still offers the keys. */
type Name<Model> = (keyof Model & string) | (string & {})

/** One key, or the parts of a composite one. */
export type ByName<Model> = Name<Model> | readonly [Name<Model>, ...Array<Name<Model>>]
export type MatchName = string | readonly [string, ...string[]]

type PartsOf<Names> = Names extends readonly string[] ? Names[number] : Names & string
type Column<Model, By> = By extends keyof Model ? Model[By] : never
type Ids<Id> = readonly Id[] | ReadonlySet<Id>

/** What `rows` gets for one model: a value, a tuple of them, or each id of a list. */
type KeyOf<Model, By> = [By] extends [infer Parts extends readonly string[]]
  ? { -readonly [Index in keyof Parts]: NonNullable<Column<Model, Parts[Index]>> }
  : IdOf<NonNullable<Column<Model, By>>>
type IdOf<Value> = 0 extends 1 & Value ? Value : Value extends Ids<infer Id> ? NonNullable<Id> : Value

/** How a field is fetched for all the models of an answer at once. */
export interface Load<Model, Options, By, Match, Rows> {
  /**
   * The key of the model whose value finds its rows. A list of keys is a composite key. A model that
   * lacks the key counts as null.
   */
  by: By
  /** The key of a row that has that value, or a list as long as `by`. */
  match: Match
  /**
   * Gives the rows for up to 1,000 distinct keys, in any order, as an array, a Set or an iterator.
   * A null row is skipped. It may be async.
   */
  rows: (keys: Array<KeyOf<Model, By>>, options: Options & RunOptions) => Rows
}

// While the compiler has not yet looked at `rows`, its result is `never`, and so is a row.
type ItemOf<List> = 0 extends 1 & List ? List
  : List extends Iterable<infer Item> ? Exclude<Item, Nothing> : never
type RowOf<Rows> = ItemOf<Awaited<Rows>>

type NoKey<Value> = unknown extends Value ? never : Extract<Value, Nothing>

/** What a field gets. A key is trusted to find its row, as a foreign key does. */
export type Loaded<Model, By, Rows, Of> =
  Of extends { '~isList': true } ? Array<RowOf<Rows>> : RowOf<Rows> | NoKey<Column<Model, PartsOf<By>>>

type NameMisfit<Option extends string, Name extends string, Whose extends string> =
  string extends Name ? `${Option} is any string: write the load in place, or add as const`
    : `${Option}: '${Name}' is not a key of ${Whose}`

// After a misspelt option `Given` is every name, and the compiler has a better message.
type HasValue<Given> = 'value' extends Given ? OptionName extends Given ? false : true : false

type LengthOf<Names> = Names extends readonly string[] ? Names['length'] : 'one key'

type KeysMisfit<Model, By, Match, Of, Otherwise> =
  LengthOf<Match> extends LengthOf<By>
    ? [Extract<Column<Model, PartsOf<By>>, Ids<unknown>>] extends [never] ? Otherwise
        : 0 extends 1 & Column<Model, PartsOf<By>> ? Otherwise
          : [By, Of] extends [string, { '~isList': true } | (() => void)] ? Otherwise
              : `by: '${PartsOf<By>}' holds a list, so it must be the only key, of a listOf`
    : 'by and match must each be one key, or lists of the same length'

/** The first fault of a `load`. Without one it is `Otherwise`: what is wrong with the loaded value. */
export type LoadMisfit<Model, By, Match, Rows, Of, Given, Otherwise> =
  HasValue<Given> extends true ? 'load gives the value, so there can be no value: use formatWith'
    : unknown extends Model ? never
      : [PartsOf<By>] extends [keyof Model]
          ? [Awaited<Rows>] extends [Iterable<unknown> & object]
              ? [PartsOf<Match>] extends [keyof RowOf<Rows>]
                  ? KeysMisfit<Model, By, Match, Of, Otherwise>
                  : NameMisfit<'match', Exclude<PartsOf<Match>, keyof RowOf<Rows>>, 'the rows'>
              : 'rows must give an array, or a promise of one'
          : NameMisfit<'by', Exclude<PartsOf<By>, keyof Model>, 'the model'>
