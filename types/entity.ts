import type {
  Add, Expose, FieldsByKey, Flag, FlagsOf, OwnOptions, ResultOf, SharedOptions, Sources, Spec,
  Unchecked, Without
} from './expose.js'
import type { Field, OptionName } from './fields.js'
import type { Checked, FieldMisfit, Misfit } from './fit.js'
import type { Input } from './input.js'
import type { ByName, Loaded, LoadMisfit, MatchName } from './load.js'
import type { NamedEntity } from './named-entity.js'
import type { Presenting, Root } from './presenting.js'

type AllowsNull<Given, Flags> =
  [Extract<Given, 'default'> | Extract<Flags, 'nullable' | 'omitsNull'>] extends [never] ? false : true

type RowMisfit<Key extends string, Row, Of, Given, Flags> = Misfit<
  Key, 'formatWith' extends Given ? Extract<Row, null | undefined> : Row, Of, AllowsNull<Given, Flags>
>

/** An immutable declaration of what leaves of a model. Each method returns a new entity. */
export interface Entity<
  Model, Options, Fields extends Field, Rooted = unknown, Shared extends Flag = never
> extends Presenting<Model, Options, Fields, Rooted> {
  /** Exposes a computed value, or what `load` fetches. */
  expose<
    Key extends string, Of extends Spec, Value,
    Given extends OptionName | 'load' = never, As extends string = never, Merge extends boolean = false,
    Nullable extends boolean = never, ExposeNull extends boolean = never, OptIn extends boolean = never,
    By extends ByName<Model> = never, const Match extends MatchName = never, Rows = never
  >(
    key: Checked<Key, NoInfer<[By] extends [never] ? never : LoadMisfit<
      Model, By, Match, Rows, Of, Given, RowMisfit<
        Key, Loaded<Model, By, Rows, Of>, Of, Given, FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>
      >
    >>>,
    spec: Of,
    options: Sources<Model, Options, Value, By, Match, Rows> &
      ([By] extends [never] ? { value: {} } : unknown) &
      Record<Given, unknown> & OwnOptions<As, Merge, Of> & SharedOptions<
        Model, Options, [By] extends [never] ? Value : Loaded<Model, By, Rows, Of>, ResultOf<Of>,
        Nullable, ExposeNull, OptIn
      >
  ): Entity<Model, Options, Expose<
    Fields, Key, Of, As, Merge, FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>,
    [By] extends [never] ? Unchecked<Value, Given> : never
  >, Rooted, Shared>

  /** Exposes a key of the model. */
  expose<
    Key extends keyof Model & string, Of extends Spec,
    Given extends Exclude<OptionName, 'value'> = never, As extends string = never,
    Merge extends boolean = false, Nullable extends boolean = never,
    ExposeNull extends boolean = never, OptIn extends boolean = never, By = never
  >(
    key: Key,
    spec: Of,
    options?: { load?: { by: By } } & Record<Given, unknown> & OwnOptions<As, Merge, Of> &
      SharedOptions<Model, Options, Model[Key], ResultOf<Of>, Nullable, ExposeNull, OptIn>,
    // The compiler reports each overload that has the right number of arguments, and this one would
    // bury what is wrong with a `load`.
    ...none: [By] extends [never] ? [] : [never]
  ): Entity<Model, Options, Expose<
    Fields, Key, Of, As, Merge, FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>,
    Unchecked<Model[Key], Given>
  >, Rooted, Shared>

  /** Exposes several keys of the model, each with its schema or entity. */
  expose<
    Specs extends { [Key in keyof Model]?: Spec },
    Given extends OptionName = never, Nullable extends boolean = never,
    ExposeNull extends boolean = never, OptIn extends boolean = never
  >(
    fields: Specs & Record<Exclude<keyof Specs, keyof Model>, never>,
    options?: Record<Given, unknown> &
      SharedOptions<
        Model, Options, Model[keyof Specs & keyof Model], unknown, Nullable, ExposeNull, OptIn
      >
  ): Entity<Model, Options, Add<
    Fields,
    Extract<
      FieldsByKey<Specs, FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>, Model, Given>[keyof Specs],
      Field
    >,
    FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>
  >, Rooted, Shared>

  /**
   * Removes fields by their output name or, failing that, by the key they were exposed from. A field
   * that a version renames goes under each of its names.
   */
  unexpose<Names extends Fields['name'] | Fields['key']>(
    ...names: Names[]
  ): Entity<Model, Options, Without<Fields, Names>, Rooted, Shared>

  /** Gives these options to each field that `declare` exposes. Conditions add up. */
  withOptions<
    Declared extends Field, Value = never, Given extends OptionName = never,
    Nullable extends boolean = never, ExposeNull extends boolean = never, OptIn extends boolean = never
  >(
    options: Record<Given, unknown> &
      SharedOptions<Model, Options, Value, unknown, Nullable, ExposeNull, OptIn>,
    declare: (entity: Entity<
      Model, Options, Fields, Rooted, FlagsOf<Given, Nullable, ExposeNull, OptIn, Shared>
    >) => { '~fields': Declared }
  ): Entity<Model, Options, Declared, Rooted, Shared>

  /** Starts the declaration of what a client may write. It is a component of this name in OpenAPI. */
  input (name: string): Input<Model, Options, Fields, never, Shared>

  /** Puts the result under a key. A nested entity has none. */
  root<const Keys extends Root>(
    keys: Keys & Record<Exclude<keyof Keys, keyof Root>, never>
  ): Entity<Model, Options, Fields, Keys, Shared>

  /** Makes it a published type, whose fields must then fit their specs. */
  named (
    name: Checked<string, unknown extends Model ? never : FieldMisfit<Fields, Options>>
  ): NamedEntity<Model, Options, Fields, Rooted, Shared>
}
