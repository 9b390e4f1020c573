// The options of `expose`, and what they make of an entity's fields. Both kinds of entity share them.
import type { Field, Removed } from './fields.js'
import type { Load } from './load.js'
import type { Casing, Spelled } from './names.js'
import type { RunOptions } from './presenter.js'
import type { Listable } from './presenting.js'
import type { StaticOf } from './schemas.js'

/** A schema, an entity, a `oneOf`, a `listOf`, or a function that returns one of the last three. */
export type Spec = object

type Get<Type, Key> = Key extends keyof Type ? Type[Key] : undefined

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
  /** Admits null in the type and the schema. With `merge`, it makes the merged fields optional. */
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
  /** Puts a nested entity's fields in this one. A null adds nothing. */
  merge?: NoInfer<Of> extends { '~members': unknown } ? false | 'a oneOf cannot be merged' : Merge
}

// Resolving `() => entity` here would make a recursive entity `any`.
export type ResultOf<Of> = Of extends Listable | { '~isList': true }
  ? unknown
  : NoInfer<StaticOf<Of>>

/** What the options given so far mean for a field. */
export type Flag = 'conditional' | 'nullable' | 'omitsNull' | 'optIn' | 'added' | 'removed' | Casing
export type FlagsOf<Given, Nullable, ExposeNull, OptIn, Inherited extends Flag> =
  | Extract<Inherited, 'conditional' | 'added' | 'removed' | Casing>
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
    : [Flags] extends ['nullable' | 'added' | Casing] ? 'always' : 'conditional'
  nullable: 'omitsNull' extends Flags ? false : 'nullable' extends Flags ? true : false
  // Not `false`, so that an entity with an `addedIn` can stand for the same one without.
  added: 'added' extends Flags ? true : boolean
  removed: 'removed' extends Flags ? true : false
  optIn: 'optIn' extends Flags ? true : false
  guarded: 'conditional' extends Flags ? boolean : false
} : never

type Merged<Inner, Key, Flags> = Inner extends Field ? {
  name: Inner['name'] extends Inner['source'] ? Spelled<Inner['name'], Flags> : Inner['name']
  key: Key & string
  source: Inner['source']
  spec: Inner['spec']
  value: Inner['value']
  presence: [Flags] extends ['added' | Casing] ? Inner['presence']
    : Inner['presence'] extends 'always' ? 'conditional' : Inner['presence']
  nullable: Inner['nullable']
  added: 'added' extends Flags ? true : Inner['added']
  removed: 'removed' extends Flags ? true : Inner extends Removed ? true : false
  optIn: 'optIn' extends Flags ? true : Inner['optIn']
  guarded: 'conditional' extends Flags ? boolean : Inner['guarded']
} : never

/**
 * A field that has no condition, no `optIn` and no `removedIn` replaces the earlier ones of its name.
 * Removed ones stay, since older versions send them and `named` must check them.
 */
export type Add<Fields extends Field, New extends Field, Flags> =
  [Flags] extends ['nullable' | 'omitsNull' | 'added' | Casing]
    ? Exclude<Fields, { name: New['name'], removed?: false }> | New
    : Fields | New

export type Expose<
  Fields extends Field, Key, Of, As, Merge, Flags, Value = never
> = [Merge] extends [true]
  ? Fields | Merged<Get<Of, '~fields'>, Key, Flags>
  : Add<Fields, NewField<[As] extends [never] ? Spelled<Key, Flags> : As, Key, Of, Flags, Value>, Flags>

// Index it where it is used. A union made here would keep this name, which users cannot import.
export type FieldsByKey<Specs, Flags, Model = never, Given = never> = {
  [Key in keyof Specs]-?:
  NewField<Spelled<Key, Flags>, Key, Specs[Key], Flags, Unchecked<Get<Model, Key>, Given>>
}

/** What is left to check of a value: `formatWith` and `default` are checked against the spec anyway. */
export type Unchecked<Value, Given> = Exclude<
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
