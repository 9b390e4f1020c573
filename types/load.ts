import type { OptionName } from './fields.js'
import type { RunOptions } from './presenter.js'

type Nothing = null | undefined

/** Any text, so that a wrong `by` gets a message of its own. An editor still offers the keys. */
export type ByName<Model> = (keyof Model & string) | (string & {})

type Column<Model, By> = By extends keyof Model ? Model[By] : never

/** How a field is fetched for all the models of an answer at once. */
export interface Load<Model, Options, By, Match, Rows> {
  /** The key of the model whose value finds its rows. */
  by: By
  /** The key of a row that has that value. They are compared as text. */
  match: Match
  /** Gives the rows for up to 1,000 distinct keys, in any order. It may be async. */
  rows: (keys: Array<NonNullable<Column<Model, NoInfer<By>>>>, options: Options & RunOptions) => Rows
}

// While the compiler has not yet looked at `rows`, its result is `never`, and so is a row.
type ItemOf<List> = 0 extends 1 & List ? List
  : List extends Iterable<infer Item> ? Exclude<Item, Nothing> : never
type RowOf<Rows> = ItemOf<Awaited<Rows>>

type NoKey<Value> = unknown extends Value ? never : Extract<Value, Nothing>

/** What a field gets. A key is trusted to find its row, as a foreign key does. */
export type Loaded<Model, By, Rows, Of> =
  Of extends { '~isList': true } ? Array<RowOf<Rows>> : RowOf<Rows> | NoKey<Column<Model, By>>

type NameMisfit<Option extends string, Name extends string, Whose extends string> =
  string extends Name ? `${Option} is any string: write the load in place, or add as const`
    : `${Option}: '${Name}' is not a key of ${Whose}`

// After a misspelt option `Given` is every name, and the compiler has a better message.
type HasValue<Given> = 'value' extends Given ? OptionName extends Given ? false : true : false

/** The first fault of a `load`. Without one it is `Otherwise`: what is wrong with the loaded value. */
export type LoadMisfit<Model, By extends string, Match extends string, Rows, Given, Otherwise> =
  HasValue<Given> extends true ? 'load gives the value, so there can be no value: use formatWith'
    : unknown extends Model ? never
      : [By] extends [keyof Model]
          ? [Awaited<Rows>] extends [Iterable<unknown> & object]
              ? [Match] extends [keyof RowOf<Rows>] ? Otherwise
                  : NameMisfit<'match', Match, 'the rows'>
              : 'rows must give an array, or a promise of one'
          : NameMisfit<'by', By, 'the model'>
