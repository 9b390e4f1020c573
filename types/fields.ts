import type { StaticOf } from './schemas.js'

// An entity's fields are kept as a flat union, and its output is derived from that on demand.
// Deriving it in each `expose` would nest one level per field, and slow the compiler down.

export interface Field {
  name: string
  /** The key given to `expose`; for a merged field, the key that was merged. */
  key: string
  spec: unknown
  presence: 'always' | 'conditional' | 'omitsNull'
  nullable: boolean
  /** What the spec must fit, should the entity be given a name. */
  value?: unknown
  /** It has a `removedIn`: it is in no output type, but can be checked and unexposed. */
  removed?: boolean
  /** It has an `addedIn`, so it may be a removed field under a new name. */
  added?: boolean
  /** The key that it reads: for a merged field, in the merged model. */
  source?: string
  /** Whether `?include=` takes its name. */
  optIn?: boolean
  /** `false` unless it has an `if` or an `unless`. */
  guarded?: boolean
}

type Simplify<Type> = { [Key in keyof Type]: Type[Key] } & {}
export type Removed = { removed: true }
export type NewestNames<Fields extends Field> = Exclude<Fields, Removed>['name']
type NamesOf<Fields extends Field, Presence> = NewestNames<Extract<Fields, { presence: Presence }>>
type RequiredNames<Fields extends Field> =
  Exclude<NamesOf<Fields, 'always'>, NamesOf<Fields, 'omitsNull'>>

/** What an entity, a `oneOf` or a `listOf` presents, without its root. */
export type OutputOf<Of> =
  Of extends { '~fields': infer Fields extends Field } ? Output<Fields>
    : Of extends { '~item': infer Item } ? Array<OutputOf<Item>>
      : Of extends { '~members': infer Members } ? OutputOf<Members[keyof Members]>
        : Of extends () => infer Target ? OutputOf<Target>
          : StaticOf<Of>

type FieldValue<Fields extends Field, Name> = Fields extends { name: Name, removed?: false }
  ? OutputOf<Fields['spec']> | (true extends Fields['nullable'] ? null : never)
  : never

export type Output<Fields extends Field> = Simplify<
  { [Name in RequiredNames<Fields>]: FieldValue<Fields, Name> } &
  { [Name in Exclude<NewestNames<Fields>, RequiredNames<Fields>>]?: FieldValue<Fields, Name> }
>

export type OptionName =
  | 'if' | 'unless' | 'formatWith' | 'default' | 'exposeNull' | 'nullable' | 'optIn'
  | 'addedIn' | 'removedIn' | 'as' | 'merge' | 'value'
