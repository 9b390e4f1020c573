import type { Field, NewestNames, Output, OutputOf, Removed } from './fields.js'
import type { Checked, FieldMisfit, Misfit } from './fit.js'
import type { ByName, Load, Loaded, LoadMisfit } from './load.js'
import type { NamedEntity } from './named-entity.js'
import type { CallerOptions, Presenter, RunOptions } from './presenter.js'
import type { SchemaOf, StaticOf } from './schemas.js'

/** A schema, an entity, a `oneOf`, a `listOf`, or a function that returns one of the last three. */
export type Spec = object

/** An entity, a `oneOf`, or a function that returns either. */
export type Listable = { '~fields': unknown } | { '~members': unknown } | (() => void)

export interface Root {
  plural?: string
  singular?: string
  /** Presents one model as a list of one, under `plural`. */
  alwaysList?: boolean
}

type Keyed<Key, Value> = Key extends string ? { [Name in Key]: Value } : Value
type Get<Type, Key> = Key extends keyof Type ? Type[Key] : undefined
type ManyOutput<Item, Rooted> = Keyed<Get<Rooted, 'plural'>, Item[]>
type OneOutput<Item, Rooted> = Rooted extends { alwaysList: true }
  ? ManyOutput<NonNullable<Item>, Rooted>
  : Keyed<Get<Rooted, 'singular'>, Item>

// Not exported: a user's declaration file can spell out a private alias, but must import any other.
type List<Model> = ReadonlyArray<Model | null | undefined> | ReadonlySet<Model> | IterableIterator<Model>
type RepresentOptions<Options> = CallerOptions<Options>

/** An option's name, pairs that must all be equal, or a test. */
export type Condition<Model, Options> =
  | (keyof (Options & RunOptions) & string)
  | Partial<Options & RunOptions>
  | ((model: Model, options: Options & RunOptions) => unknown)

export interface SharedOptions<Model, Options, Value, Result, Nullable, ExposeNull, OptIn> {
  if?: Condition<Model, Options>
  unless?: Condition<Model, Options>
  /** Formats a value that is not null. */
  formatWith?: (value: NonNullable<Value>, options: Options & RunOptions) => Result | null | undefined
  /** Replaces null and undefined. For a nested entity it is a model, and is presented. */
  default?: Result
  /** `false` leaves the field out when it is null. */
  exposeNull?: ExposeNull
  /** Admits null in the type and the schema. */
  nullable?: Nullable
  /** Sends the field only when `?include=` or the option `include` names it. */
  optIn?: OptIn
  /** The field is there only in this version and those that extend it. */
  addedIn?: string
  /** The field is gone from this version and those that extend it, and from the output type. */
  removedIn?: string
}

/** Where a value comes from, if not from the model's key. */
export interface Sources<Model, Options, Value, By, Match, Rows> {
  value?: (model: Model, options: Options & RunOptions) => Value
  /** Fetches the field for all the models of an answer at once. Write it before `formatWith`. */
  load?: Load<Model, Options, By, Match, Rows>
}

export interface OwnOptions<As, Merge, Of> {
  /** The name in the output. */
  as?: As
  /** Puts a nested entity's fields in this one. */
  merge?: NoInfer<Of> extends { '~members': unknown } ? false | 'a oneOf cannot be merged' : Merge
}

export type OptionName =
  | 'if' | 'unless' | 'formatWith' | 'default' | 'exposeNull' | 'nullable' | 'optIn'
  | 'addedIn' | 'removedIn' | 'as' | 'merge' | 'value'
// Resolving `() => entity` here would make a recursive entity `any`.
export type ResultOf<Of> = Of extends Listable | { '~isList': true }
  ? unknown
  : NoInfer<StaticOf<Of>>

/** What the options given so far mean for a field. */
export type Flag = 'conditional' | 'nullable' | 'omitsNull' | 'optIn' | 'added' | 'removed'
export type FlagsOf<Given, Nullable, ExposeNull, OptIn, Inherited extends Flag> =
  | Extract<Inherited, 'conditional' | 'added' | 'removed'>
  | (Given extends 'if' | 'unless' ? 'conditional'
    : Given extends 'addedIn' ? 'added' : Given extends 'removedIn' ? 'removed' : never)
  | ('nullable' extends Given ? (true extends Nullable ? 'nullable' : never) : Inherited & 'nullable')
  | ('exposeNull' extends Given
    ? (false extends ExposeNull ? 'omitsNull' : never)
    : Inherited & 'omitsNull')
  | ('optIn' extends Given ? (true extends OptIn ? 'optIn' : never) : Inherited & 'optIn')

type NewField<Name, Key, Of, Flags, Value> = Name extends string ? {
  name: Name
  key: Key & string
  source: Key & string
  spec: Of
  value: Value
  presence: 'omitsNull' extends Flags ? 'omitsNull'
    : [Flags] extends ['nullable' | 'added'] ? 'always' : 'conditional'
  nullable: 'omitsNull' extends Flags ? false : 'nullable' extends Flags ? true : false
  // Not `false`, so that an entity with an `addedIn` can stand for the same one without.
  added: 'added' extends Flags ? true : boolean
  removed: 'removed' extends Flags ? true : false
  optIn: 'optIn' extends Flags ? true : false
} : never

type Merged<Inner, Key, Flags> = Inner extends Field ? {
  name: Inner['name']
  key: Key & string
  source: Inner['source']
  spec: Inner['spec']
  value: Inner['value']
  presence: [Flags] extends ['added'] ? Inner['presence']
    : Inner['presence'] extends 'always' ? 'conditional' : Inner['presence']
  nullable: Inner['nullable']
  added: 'added' extends Flags ? true : Inner['added']
  removed: 'removed' extends Flags ? true : Inner extends Removed ? true : false
  optIn: 'optIn' extends Flags ? true : Inner['optIn']
} : never

/**
 * A field that has no condition, no `optIn` and no `removedIn` replaces the earlier ones of its name.
 * Removed ones stay, since older versions send them and `named` must check them.
 */
export type Add<Fields extends Field, New extends Field, Flags> =
  [Flags] extends ['nullable' | 'omitsNull' | 'added']
    ? Exclude<Fields, { name: New['name'], removed?: false }> | New
    : Fields | New

export type Expose<
  Fields extends Field, Key, Of, As, Merge, Flags, Value = never
> = [Merge] extends [true]
  ? Fields | Merged<Get<Of, '~fields'>, Key, Flags>
  : Add<Fields, NewField<[As] extends [never] ? Key : As, Key, Of, Flags, Value>, Flags>

// Index it where it is used. A union made here would keep this name, which users cannot import.
export type FieldsByKey<Specs, Flags, Model = never, Given = never> = {
  [Key in keyof Specs]-?: NewField<Key, Key, Specs[Key], Flags, Unchecked<Get<Model, Key>, Given>>
}

/** What is left to check of a value: `formatWith` and `default` are checked against the spec anyway. */
type Unchecked<Value, Given> = Exclude<
  'formatWith' extends Given ? Extract<Value, null | undefined> : Value,
  'default' extends Given ? null | undefined : never
>

type Matching<Fields extends Field, Names> = { name: Names } | { key: Exclude<Names, Fields['name']> }
type Added = { added: true }

/**
 * Matches the other names of a field that was renamed. Versions are not in the types, so under one
 * key each added field is taken to follow each removed one.
 */
type Renames<Fields, Versioned> = Versioned extends { key: infer Key, source: infer Source }
  ? IfRenamed<Fields, { key: Key, source: Source }>
  : never

type IfRenamed<Fields, Same> = [Extract<Fields, Same & Added>] extends [never] ? never
  : [Extract<Fields, Same & Removed>] extends [never] ? never : Same & (Added | Removed)

export type Without<Fields extends Field, Names> = Exclude<
  Fields,
  Matching<Fields, Names> |
  Renames<Fields, Extract<Extract<Fields, Added | Removed>, Matching<Fields, Names>>>
>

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
    By extends ByName<Model> = never, Match extends string = never, Rows = never
  >(
    key: Checked<Key, NoInfer<[By] extends [never] ? never : LoadMisfit<
      Model, By, Match, Rows, Given, RowMisfit<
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

  /** Puts the result under a key. A nested entity has none. */
  root<const Keys extends Root>(
    keys: Keys & Record<Exclude<keyof Keys, keyof Root>, never>
  ): Entity<Model, Options, Fields, Keys, Shared>

  /** Makes it a published type, whose fields must then fit their specs. */
  named (
    name: Checked<string, unknown extends Model ? never : FieldMisfit<Fields, Options>>
  ): NamedEntity<Model, Options, Fields, Rooted, Shared>
}

/** What an entity can do once it is declared, with a name or without. */
export interface Presenting<
  Model, Options, Fields extends Field, Rooted
> extends Presenter<Model | List<Model>, Options> {
  readonly '~model': Model
  readonly '~fields': Fields
  readonly '~root': Rooted

  /** The plain data of a model or a list. */
  represent (
    models: readonly Model[] | ReadonlySet<Model> | IterableIterator<Model>,
    options?: RepresentOptions<Options>
  ): ManyOutput<Output<Fields>, Rooted>
  represent (models: List<Model>, options?: RepresentOptions<Options>):
  ManyOutput<Output<Fields> | null, Rooted>
  represent (model: Model, options?: RepresentOptions<Options>): OneOutput<Output<Fields>, Rooted>
  represent (model: Model | null | undefined, options?: RepresentOptions<Options>):
  OneOutput<Output<Fields> | null, Rooted>

  /** As `represent`, and it loads the fields that have a `load`. */
  representAsync (
    models: readonly Model[] | ReadonlySet<Model> | IterableIterator<Model>,
    options?: RepresentOptions<Options>
  ): Promise<ManyOutput<Output<Fields>, Rooted>>
  representAsync (models: List<Model>, options?: RepresentOptions<Options>):
  Promise<ManyOutput<Output<Fields> | null, Rooted>>
  representAsync (model: Model, options?: RepresentOptions<Options>):
  Promise<OneOutput<Output<Fields>, Rooted>>
  representAsync (model: Model | null | undefined, options?: RepresentOptions<Options>):
  Promise<OneOutput<Output<Fields> | null, Rooted>>

  /** The TypeBox schema of one presented model. */
  readonly schema: SchemaOf<OneOutput<Output<Fields>, Rooted>>
  readonly documentation: Record<NewestNames<Fields>, FieldDocumentation>
}

/** One field in an entity's `documentation`. */
export interface FieldDocumentation {
  /** The JSON Schema type, such as `string`; several are joined with ` | `. */
  type: string
  description?: string
}

type Resolved<Item> = Item extends () => infer Target ? Target : Item
type ModelOf<Item> =
  Resolved<Item> extends Presenter<infer Input> ? Extract<Input, List<unknown>> : never
type OptionsOf<Item> = Resolved<Item> extends Presenter<unknown, infer Options> ? Options : never
type RootOf<Item> = Get<Resolved<Item>, '~root'>

/** A list of an entity. */
export interface EntityList<Item> {
  readonly '~presents': { input: ModelOf<Item>, options: OptionsOf<Item> }
  readonly '~isList': true
  readonly '~item': Item
  /** The TypeBox schema of the presented list. */
  readonly schema: SchemaOf<ManyOutput<OutputOf<Item>, RootOf<Item>>>
}
