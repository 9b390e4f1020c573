// What an entity or a list can do once it is declared, and the type of what it gives.
import type { Field, NewestNames, Output, OutputOf } from './fields.js'
import type { CallerOptions, Presenter } from './presenter.js'
import type { SchemaOf } from './schemas.js'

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

/** An iterable, an async one, or a Node or web stream. Node's streams do not know their rows' type. */
export type Source<Model> = Iterable<Model> | AsyncIterable<Model> | {
  getReader (): { read (): Promise<{ done: boolean, value?: Model }> }
}

type RowOf<Item> = ModelOf<Item> extends Iterable<infer Model> ? Model : never

/** A list of an entity that is sent as its rows come. */
export interface EntityStream<Item> extends Omit<EntityList<Item>, '~presents' | '~isList'> {
  readonly '~presents': { input: Source<RowOf<Item>>, options: OptionsOf<Item> }
  readonly '~isStream': true
}
