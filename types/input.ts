// An input: what `accept` takes, what it checks, and the two types of a body.
import type { Condition } from './expose.js'
import type { Field } from './fields.js'
import type { Checked, OptionsMisfit } from './fit.js'
import type { Spelled } from './names.js'
import type { CallerOptions, RunOptions } from './presenter.js'
import type { SchemaOf, StaticOf } from './schemas.js'
import type { Sent } from './sent.js'

// As a constraint, it keeps the compiler from widening a literal that a function returns.
type Anything = {} | string | number | boolean | null | undefined

/** One accepted key. As with an entity's fields, they are kept as a flat union. */
export interface Accepted {
  key: string
  /** The client's name for it in the newest version. `never` if that lacks it. */
  name: string
  /** What the handler gets, and what the client sends. */
  value: unknown
  sent: unknown
  presence: 'required' | 'defaulted' | 'optional'
}

/** An input or a `listOf` one, as far as an endpoint needs to know. */
export interface AnyInput {
  readonly '~input': { body: unknown, sent: unknown, item: unknown, model: unknown }
  readonly '~options': unknown
}

type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {}
type Optional = { presence: 'optional' }
type Required = { presence: 'required' }

type BodyOf<All extends Accepted> = Flat<
  { [Each in Exclude<All, Optional> as Each['key']]: Each['value'] } &
  { [Each in Extract<All, Optional> as Each['key']]?: Each['value'] }
>

type SentOf<All extends Accepted, Fields extends Field> = Flat<
  { [Each in Extract<All, Required> as Each['name']]: Each['sent'] } &
  { [Each in Exclude<All, Required> as Each['name']]?: Each['sent'] } &
  { readonly [Name in Exclude<Newest<Fields>['name'], All['name']>]?: unknown }
>

type Newest<Fields> = Exclude<Fields, { removed: true }>
type Exposed<Fields extends Field, Key> = Extract<Fields, { key: Key, source: Key }>
type NullOf<Own extends Field> = true extends Own['nullable'] ? null : never
type SpecOf<Own extends Field, Of> = [Of] extends [never] ? Own['spec'] : Of

/** What a schema or a nested input makes of the client's value. */
type Read<Spec> = Spec extends AnyInput ? Spec['~input']['body'] : Exclude<StaticOf<Spec>, undefined>

type SentFor<Spec> = Spec extends AnyInput ? Spec['~input']['item']
  : Spec extends { '~standard': unknown } ? Exclude<Sent<Spec>, undefined> : FilesAsBlobs<StaticOf<Spec>>

type Upload = Uint8Array | { toBuffer: unknown }
type FilesAsBlobs<Value> = Value extends Upload ? Blob : Value extends Upload[] ? Blob[] : Value

type ValueOf<Own extends Field, Of, Given, Result> = NullOf<Own> | (
  'parseWith' extends Given ? Result | Extract<Read<SpecOf<Own, Of>>, null> : Read<SpecOf<Own, Of>>
)

type PresenceOf<Own extends Field, Given, IsOptional> = 'default' extends Given ? 'defaulted'
  : true extends IsOptional ? 'optional'
    : [Extract<Given, 'if' | 'unless'>] extends [never]
        ? [Own] extends [never] ? 'required'
            : [Extract<Own, { guarded: false }>] extends [never] ? 'optional' : 'required'
        : 'optional'

// The `infer`s give an object that is written out, so that a declaration file need not name this type.
type NewAccepted<Fields extends Field, Flags, Keys, Of, Given, Result, IsOptional, Default> =
  Keys extends string
    ? Exposed<Fields, Keys> extends infer Own extends Field ? {
      key: Keys
      name: [Own] extends [never] ? Spelled<Keys, Flags> : Newest<Own>['name']
      value: ValueOf<Own, Of, Given, Result> | Extract<Default, null>
      sent: SentFor<SpecOf<Newest<Own>, Of>> | NullOf<Newest<Own>>
      presence: PresenceOf<Own, Given, IsOptional>
    } : never
    : never

type AsPartial<All> = All extends Accepted
  ? { key: All['key'], name: All['name'], value: All['value'], sent: All['sent'], presence: 'optional' }
  : never

type IsEntity<Spec> = Spec extends { '~presents': unknown } | { '~members': unknown } ? true
  : Spec extends { '~standard': unknown } ? false : Spec extends () => void ? true : false

type SchemaMisfit<Model, Key extends string, Own extends Field, Of> = [Of] extends [never]
  ? [Own] extends [never]
      ? Key extends keyof Model ? `'${Key}' is not exposed: give it a schema`
        : `'${Key}' is not a key of the model`
      : true extends IsEntity<Own['spec']> ? `'${Key}' is an entity: give its input as the schema`
        : never
  : true extends IsEntity<Of> ? `'${Key}' has an entity as its schema: give that entity's input` : never

/** A nested input makes a part of a row, so it is enough that it is an input of that row. */
type FitsNested<Column, Of> = Of extends AnyInput
  ? [NonNullable<Column>] extends [Of['~input']['model']] ? true : false
  : false

type ColumnMisfit<Key extends string, Column, Value, Of, Given> =
  [Extract<Value, PromiseLike<unknown>>] extends [never]
    ? [Value] extends [Column] ? never
        : [Exclude<Value, null>] extends [Column] ? `'${Key}' may be null, and its column may not`
            : 'parseWith' extends Given ? `'${Key}' does not fit its column after parseWith`
              : true extends FitsNested<Column, Of> ? never
                : `'${Key}' does not fit its column: give it a parseWith`
    : `'${Key}' has an async parseWith: await it in the handler`

type AcceptMisfit<Model, Options, Fields extends Field, Keys, Of, Given, Result> = Keys extends string
  ? Exposed<Fields, Keys> extends infer Own extends Field
    ? [SchemaMisfit<Model, Keys, Own, Of>] extends [never]
        ? OptionsMisfit<Record<Keys, Of>, Options> | (Keys extends keyof Model
          ? ColumnMisfit<Keys, Model[Keys], ValueOf<Own, Of, Given, Result>, Of, Given>
          : never)
        : SchemaMisfit<Model, Keys, Own, Of>
    : never
  : never

type Mutable<Value> = Value extends readonly unknown[] | Record<string, unknown>
  ? { -readonly [Key in keyof Value]: Mutable<Value[Key]> }
  : Value

/**
 * A default is like a value that was read. It may also be null, if the column may. While the compiler
 * has not yet looked at `parseWith`, its result is `never`.
 */
type DefaultMisfit<Model, Fields extends Field, Keys, Of, Given, Result, Default> = Keys extends string
  ? [Mutable<Default>] extends [
      ValueOf<Exposed<Fields, Keys>, Of, Given, [Result] extends [never] ? unknown : Result> |
      (Keys extends keyof Model ? Extract<Model[Keys], null> : null)
    ] ? never : `'${Keys}' has a default that does not fit its column`
  : never

type OptionName = 'optional' | 'default' | 'if' | 'unless' | 'schema' | 'parseWith'

// While the compiler has not yet looked at the options' functions, it knows none of their keys.
type OptionsAwareMisfit<Model, Options, Fields extends Field, Keys, Of, Given, Result, Default> =
  [Given] extends [never] ? never
    : [Given] extends [OptionName]
        ? AcceptMisfit<Model, Options, Fields, Keys, Of, Given, Result> |
          DefaultMisfit<Model, Fields, Keys, Of, Given, Result, Default>
        : string extends Given ? `'${Keys & string}' takes a schema as an option: write { schema }`
          : `'${Exclude<Given, OptionName> & string}' is not an option of '${Keys & string}'`

// The `infer`s make the compiler wait until the key is known, and not walk through every field's spec.
type Valid<GivenOwn, GivenOf> = [GivenOwn, GivenOf] extends [infer Own extends Field, infer Of]
  ? NonNullable<Read<SpecOf<Own, Of>>>
  : never

interface AcceptOptions<Options, Own extends Field, Of, Result, IsOptional, Default> {
  /** The field may be absent. An optional schema alone does not allow that. */
  optional?: IsOptional
  /**
   * The column's value for an absent field. Each request gets its own copy, except of an instance of
   * your own class.
   */
  default?: Default
  /** The field is refused like an unknown one, unless this holds of the endpoint's options. */
  if?: Condition<unknown, Options>
  unless?: Condition<unknown, Options>
  /**
   * In place of the entity's: a schema, an input, or a `listOf` one. The field keeps its name, and
   * stays `nullable` if it was. The key then need not be the model's.
   */
  schema?: Of
  /**
   * Makes the column's value of one that is not null, once the whole body is valid. It cannot be async.
   * What it throws is answered like a handler's error, and an invalid Date fails validation.
   */
  parseWith?: (value: Valid<Own, Of>, options: Options & RunOptions) => Result
}

type Under<Root, Value> = Root extends string ? { [Key in Root]: Value } : Value

/** A message for each key of the model, or for a path that starts with one, such as `tags.0.name`. */
type Messages<Key> = { [Name in Key & string]?: string } &
  { [Path in `${Key & string}.${string}` | `${number}.${Key & string}`]?: string }

type ParseArguments<Options> =
  {} extends Options ? [options?: CallerOptions<Options>] : [options: CallerOptions<Options>]

/** An immutable declaration of what a client may write of a model. Each method returns a new input. */
export interface Input<
  Model, Options, Fields extends Field, All extends Accepted = never, Flags = never, Root = undefined
> {
  readonly '~input': {
    body: BodyOf<All>
    sent: Under<Root, SentOf<All, Fields>>
    item: SentOf<All, Fields>
    model: Model
  }
  readonly '~options': Options

  /** Accepts keys of the model, each with the entity's schema and name. They are required. */
  accept<Key extends string>(
    keys: Checked<Key | readonly Key[], NoInfer<
      AcceptMisfit<Model, Options, Fields, Key, never, never, never>
    >>
  ): Input<Model, Options, Fields, Exclude<All, { key: Key }> |
    NewAccepted<Fields, Flags, Key, never, never, never, never, never>, Flags, Root>

  /** Accepts keys of the model, with options. A later `accept` of a key replaces the earlier. */
  accept<
    Key extends string, Given extends string = never, Of extends object = never,
    const Result extends Anything = never, IsOptional extends boolean = never, const Default = never
  >(
    keys: Checked<Key | readonly Key[], NoInfer<
      OptionsAwareMisfit<Model, Options, Fields, Key, Of, Given, Result, Default>
    >>,
    options: Record<Given, unknown> &
      AcceptOptions<Options, Exposed<Fields, NoInfer<Key>>, Of, Result, IsOptional, Default>
  ): Input<Model, Options, Fields, Exclude<All, { key: Key }> |
    NewAccepted<Fields, Flags, Key, Of, Given, Result, IsOptional, Default>, Flags, Root>

  /** For a PATCH: each field is optional and has no default. A nested input stays whole. */
  partial (name: string): Input<Model, Options, Fields, AsPartial<All>, Flags, Root>

  /** Reads the fields from under one key of the body. It does not apply in a list or another input. */
  root<Key extends string>(key: Key): Input<Model, Options, Fields, All, Flags, Key>

  /** The same fields under another name. Inputs that differ cannot share one in a document. */
  named (name: string): Input<Model, Options, Fields, All, Flags, Root>

  /**
   * Does with a value what an endpoint does with a body, and throws the same failure. For a request's
   * version, pass `{ request }`.
   */
  parse (value: unknown, ...options: ParseArguments<Options>): BodyOf<All>

  /**
   * A validation failure to throw, with messages by the model's keys or by paths such as `tags.0.name`.
   * A client gets the names of its version.
   */
  invalid (messages: Messages<All['key'] | keyof Model>): Error
}

export interface ListBounds {
  minItems?: number
  maxItems?: number
}

/** A list of an input. */
export interface InputList<Item extends AnyInput> {
  readonly '~input': {
    body: Array<Item['~input']['body']>
    sent: Array<Item['~input']['item']>
    item: Array<Item['~input']['item']>
    model: Iterable<Item['~input']['model']>
  }
  readonly '~options': Item['~options']

  /** Does with a value what an endpoint does with a body, and throws the same failure. */
  parse (value: unknown, ...options: ParseArguments<Item['~options']>): Array<Item['~input']['body']>

  /** A validation failure to throw, with messages by paths such as `0.title`. */
  invalid (messages: Record<`${number}` | `${number}.${string}`, string>): Error
}

/** A route's `schema` with the body that its input gives, and under `~sent` the client's. */
export type WithInput<Schema, Of> = Of extends { '~input': { body: infer Body, sent: infer Wire } }
  ? Schema & { body: SchemaOf<Body> & { '~sent': Wire } }
  : Schema
