import type {
  Add, Expose, FieldsByKey, Flag, FlagsOf, OwnOptions, ResultOf, SharedOptions, Sources, Spec, Without
} from './expose.js'
import type { Field, OptionName } from './fields.js'
import type { Checked, Misfit, OptionsMisfit } from './fit.js'
import type { Input } from './input.js'
import type { ByName, Loaded, LoadMisfit, MatchName } from './load.js'
import type { RunOptions } from './presenter.js'
import type { Presenting, Root } from './presenting.js'

type Nothing = null | undefined
// As a constraint, it keeps the compiler from widening a literal that a function returns.
type Anything = {} | string | number | boolean | Nothing

/** What `withOptions` does to the values of the fields inside it. */
export interface Changes {
  /** The result of `formatWith`; `never` without one. */
  formatted: unknown
  hasDefault: boolean
}

type With<Outer extends Changes, Given, Formatted> = {
  formatted: 'formatWith' extends Given ? Formatted : Outer['formatted']
  hasDefault: 'default' extends Given ? true : Outer['hasDefault']
}

type AllowsNull<Flags, Applied extends Changes> =
  [Extract<Flags, 'nullable' | 'omitsNull'>] extends [never] ? Applied['hasDefault'] : true

// While the compiler has not yet looked at `formatWith`, its result is `never`, which fits all.
type Formatted<Value, Given, Applied extends Changes> =
  'formatWith' extends Given ? Applied['formatted'] | Extract<Value, Nothing>
    : [Applied['formatted']] extends [never] ? Value : Applied['formatted'] | Extract<Value, Nothing>

type Column<Model, Key> = Key extends keyof Model ? Model[Key] : unknown

type KeyMisfit<Model, Key extends string, Of, Value, Given, Flags, Applied extends Changes> =
  unknown extends Model ? never
    : 'value' extends Given
      ? Misfit<Key, Formatted<Value, Given, Applied>, Of, AllowsNull<Flags, Applied>>
      : Key extends keyof Model
        ? Misfit<Key, Formatted<Model[Key], Given, Applied>, Of, AllowsNull<Flags, Applied>>
        : `'${Key}' is not a key of the model`

// `By` tells of a `load`, since after a misspelt option `Given` is every name.
type SourceMisfit<
  Model, Key extends string, Of, Value, By, Match, Rows, Given, Flags, Applied extends Changes
> = [By] extends [never] ? KeyMisfit<Model, Key, Of, Value, Given, Flags, Applied>
  : LoadMisfit<Model, By, Match, Rows, Of, Given, Misfit<
    Key, Formatted<Loaded<Model, By, Rows, Of>, Given, Applied>, Of, AllowsNull<Flags, Applied>
  >>

type KeysMisfit<Model, Specs, Given, Flags, Applied extends Changes> = {
  [Key in keyof Specs & string]: KeyMisfit<Model, Key, Specs[Key], never, Given, Flags, Applied>
}[keyof Specs & string]

// While the compiler has not yet looked at the options' functions, it knows none of their keys.
type SharingMisfit<Model, Specs, Given, Flags, Applied extends Changes> =
  [Given] extends [never] ? never
    : [Given] extends [OptionName] ? KeysMisfit<Model, Specs, Given, Flags, Applied>
        : `'${Exclude<Given, OptionName> & string}' is not an option`

// The `infer` makes the compiler wait for `Specs`. Without it, any name would seem to be replaced.
type AddEach<Fields extends Field, Specs, Flags> =
  FieldsByKey<Specs, Flags>[keyof Specs] extends infer Added
    ? Add<Fields, Extract<Added, Field>, Flags>
    : never

interface FieldOptions<Model, Options, Value, Result, Default, Nullable, ExposeNull, OptIn> extends
  Omit<SharedOptions<Model, Options, Value, Default, Nullable, ExposeNull, OptIn>, 'formatWith'> {
  /** Formats a value that is not null. */
  formatWith?: (value: NonNullable<Value>, options: Options & RunOptions) => Result
}

/**
 * An entity that is a published type: each value must fit its spec. There is one `expose` for each
 * number of arguments, since the compiler buries its message when it has several to choose from.
 */
export interface NamedEntity<
  Model, Options, Fields extends Field, Rooted = unknown, Shared extends Flag = never,
  Outer extends Changes = { formatted: never, hasDefault: false }
> extends Presenting<Model, Options, Fields, Rooted> {
  /** Exposes several keys of the model, each with its schema or entity. */
  expose<Specs extends object>(
    fields: Checked<Specs, NoInfer<
      KeysMisfit<Model, Specs, never, Shared, Outer> | OptionsMisfit<Specs, Options>
    >>
  ): NamedEntity<Model, Options, AddEach<Fields, Specs, Shared>, Rooted, Shared, Outer>

  /** Exposes a key with its schema or entity, or several keys with options that they share. */
  expose<
    Keys extends string | Record<string, Spec>, Of extends Spec, const Result extends Anything = never,
    Nullable extends boolean = never, ExposeNull extends boolean = never, OptIn extends boolean = never
  >(
    keys: Checked<Keys, NoInfer<Keys extends string
      ? OptionsMisfit<Record<Keys, Of>, Options> |
        KeyMisfit<Model, Keys, Of, never, never, Shared, Outer>
      : OptionsMisfit<Keys, Options> | SharingMisfit<
          Model, Keys, keyof Of, FlagsOf<keyof Of, Nullable, ExposeNull, OptIn, Shared>,
          With<Outer, keyof Of, Result>
        >>>,
    specOrOptions: Of & (Keys extends string
      ? unknown
      : FieldOptions<
        Model, Options, Column<Model, keyof Keys>, Result, unknown, Nullable, ExposeNull, OptIn
      >)
  ): NamedEntity<Model, Options, Keys extends string
    ? Expose<Fields, Keys, Of, never, false, Shared>
    : AddEach<Fields, Keys, FlagsOf<keyof Of, Nullable, ExposeNull, OptIn, Shared>>,
  Rooted, Shared, Outer>

  /** Exposes a key of the model or, with `value` or `load`, a computed or a fetched one. */
  expose<
    Key extends string, Of extends Spec,
    const Value extends Anything = never, const Result extends Anything = never,
    Given extends OptionName | 'load' = never, As extends string = never, Merge extends boolean = false,
    Nullable extends boolean = never, ExposeNull extends boolean = never, OptIn extends boolean = never,
    By extends ByName<Model> = never, const Match extends MatchName = never, Rows = never
  >(
    key: Checked<Key, NoInfer<OptionsMisfit<Record<Key, Of>, Options> | SourceMisfit<
      Model, Key, Of, Value, By, Match, Rows, Given,
      FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>, With<Outer, Given, Result>
    >>>,
    spec: Of,
    options: Sources<Model, Options, Value, By, Match, Rows> &
      Record<Given, unknown> & OwnOptions<As, Merge, Of> & FieldOptions<
        Model, Options,
        [By] extends [never]
          ? [Value] extends [never] ? Column<Model, Key> : Value
          : Loaded<Model, By, Rows, Of>,
        Result, ResultOf<Of>, Nullable, ExposeNull, OptIn
      >
  ): NamedEntity<Model, Options, Expose<
    Fields, Key, Of, As, Merge, FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>
  >, Rooted, Shared, Outer>

  /**
   * Removes fields by their output name or, failing that, by the key they were exposed from. A field
   * that a version renames goes under each of its names.
   */
  unexpose<Names extends Fields['name'] | Fields['key']>(
    ...names: Names[]
  ): NamedEntity<Model, Options, Without<Fields, Names>, Rooted, Shared, Outer>

  /** Gives these options to each field that `declare` exposes. Conditions add up. */
  withOptions<
    Declared extends Field, Value = never, const Result extends Anything = never,
    Given extends OptionName = never, Nullable extends boolean = never,
    ExposeNull extends boolean = never, OptIn extends boolean = never
  >(
    options: Record<Given, unknown> &
      FieldOptions<Model, Options, Value, Result, unknown, Nullable, ExposeNull, OptIn>,
    declare: (entity: NamedEntity<
      Model, Options, Fields, Rooted, FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>,
      With<Outer, Given, Result>
    >) => { '~fields': Declared }
  ): NamedEntity<Model, Options, Declared, Rooted, Shared, Outer>

  /** Starts the declaration of what a client may write. It is a component of this name in OpenAPI. */
  input (name: string): Input<Model, Options, Fields, never, Shared>

  /** Puts the result under a key. A nested entity has none. */
  root<const Keys extends Root>(
    keys: Keys & Record<Exclude<keyof Keys, keyof Root>, never>
  ): NamedEntity<Model, Options, Fields, Keys, Shared, Outer>

  /** The same fields under another name, to go on from. */
  named (name: string): NamedEntity<Model, Options, Fields, Rooted, Shared, Outer>
}
