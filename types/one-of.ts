import type { OutputOf } from './fields.js'
import type { Checked } from './fit.js'
import type { CallerOptions, RunOptions } from './presenter.js'
import type { Listable } from './presenting.js'
import type { SchemaOf } from './schemas.js'

type Tag = string | number | bigint | boolean
type Values<Members> = Members[keyof Members]

// A member may be `() => entity`, for an entity that is still being declared. Looking into it then
// would make that entity `any`. So declarations are checked by '~model' and '~options', which do
// not look, and what is presented is checked by '~fullModel' and '~presents', which do.

type KnownModel<Member> = Member extends { '~model': infer Model } ? Model : unknown

/** The model of an entity or a `oneOf` that is fully declared. */
type FullModel<Member> =
  Member extends () => infer Target ? FullModel<Target>
    : Member extends { '~fullModel': infer Model } ? Model : KnownModel<Member>

// As parameters, the members' options are inferred as an intersection.
type Takes<Options> = (options: Options) => void
type All<Takers> = [Takers] extends [Takes<infer Options>] ? Options : never

type TakesKnown<Member> = Member extends { '~options': infer Options } ? Takes<Options>
  : Member extends { '~presents': { options: infer Options } } ? Takes<Options> : Takes<unknown>

type TakesFull<Member> = Member extends () => infer Target ? TakesFull<Target>
  : Member extends { '~presents': { options: infer Options } } ? Takes<Options> : never

/** The members' models, held to what the function that picks among them declares. */
type Within<Models, Declared> = [Models] extends [Declared] ? Models
  : [Declared] extends [Models] ? Declared : Models & Declared

/** Presents each model by one of several entities. The keys with `~` exist in the type only. */
export interface OneOf<Members, Model = unknown, Options = unknown> {
  readonly '~members': Members
  readonly '~model': Within<KnownModel<Values<Members>>, Model>
  readonly '~options': All<TakesKnown<Values<Members>>> & Options
  readonly '~fullModel': ModelOf<Members, Model>
  readonly '~presents': {
    input: ModelOf<Members, Model> | List<ModelOf<Members, Model>>
    options: OptionsOf<Members, Options>
  }

  /** The plain data of a model or a list. */
  represent (
    models: Listing<ModelOf<Members, Model>>, options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Array<Output<Members>>
  represent (
    models: List<ModelOf<Members, Model>>, options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Array<Output<Members> | null>
  represent (
    model: ModelOf<Members, Model>, options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Output<Members>
  represent (
    model: ModelOf<Members, Model> | null | undefined,
    options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Output<Members> | null

  /** As `represent`, and it loads the fields that have a `load`. */
  representAsync (
    models: Listing<ModelOf<Members, Model>>, options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Promise<Array<Output<Members>>>
  representAsync (
    models: List<ModelOf<Members, Model>>, options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Promise<Array<Output<Members> | null>>
  representAsync (
    model: ModelOf<Members, Model>, options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Promise<Output<Members>>
  representAsync (
    model: ModelOf<Members, Model> | null | undefined,
    options?: RepresentOptions<OptionsOf<Members, Options>>
  ): Promise<Output<Members> | null>

  /** The TypeBox schema of one presented model. */
  readonly schema: SchemaOf<Output<Members>>
}

type ModelOf<Members, Model> = Within<FullModel<Values<Members>>, Model>
type OptionsOf<Members, Options> = All<TakesFull<Values<Members>>> & Options
type Output<Members> = OutputOf<Values<Members>>
type Listing<Item> = readonly Item[] | ReadonlySet<Item> | IterableIterator<Item>

// As in entity.ts, these are private so that a user's declaration file can spell them out.
type List<Item> = ReadonlyArray<Item | null | undefined> | ReadonlySet<Item> | IterableIterator<Item>
type RepresentOptions<Options> = CallerOptions<Options>

/** Tags are compared as text. */
type Text<Tags> = Tags extends Tag ? `${Tags}` : never

/** Leaves out `string`, `number` and patterns, whose values the compiler cannot list. */
type Listed<Texts> = Texts extends string ? {} extends Record<Texts, 0> ? never : Texts : never

type WithoutMember<Tags, Members> =
  `the tag '${Exclude<Listed<Text<Tags>>, Text<keyof Members>>}' has no member`

type MemberMisfit<Key extends string, Name extends string, Model, Members> =
  unknown extends Model ? never
    : [Key] extends [keyof Model]
        ? TagMisfit<Key, Name, Model[Key], Members>
        : `'${Key}' is not a key of the model of the member '${Name}'`

type TagMisfit<Key extends string, Name extends string, Tags, Members> =
  unknown extends Tags ? never
    : [Extract<Tags, null | undefined>] extends [never]
        ? [Listed<Name>] extends [Text<Tags>]
            ? WithoutMember<Tags, Members>
            : `the model of the member '${Name}' never has that tag in '${Key}'`
        : `'${Key}' may be null, which is no tag: pick the member with a function`

type KeyMisfit<Key extends string, Members> = {
  [Name in keyof Members]: MemberMisfit<Key, Text<Name>, KnownModel<Members[Name]>, Members>
}[keyof Members]

/** `unknown` where a function declares no more than the members do, to keep the type short. */
type Beyond<Declared, Known> = [Known] extends [Declared] ? unknown : Declared

// There is one signature, since the compiler buries its message when it has several to choose from.
/** The type of `oneOf`. */
export type OneOfFunction = <
  Members extends Record<keyof Members, Listable>,
  Key extends string = never,
  Picked extends Tag = never,
  Model = KnownModel<Values<Members>>,
  Options = All<TakesKnown<Values<Members>>>
>(
  by: Checked<
    Key | ((model: Model, options: Options & RunOptions) => Picked),
    NoInfer<[Picked] extends [never]
      ? KeyMisfit<Listed<Key>, Members>
      : WithoutMember<Picked, Members>>
  >,
  members: Members
) => OneOf<
  Members,
  Beyond<Model, KnownModel<Values<Members>>>,
  Beyond<Omit<Options, keyof RunOptions>, All<TakesKnown<Values<Members>>>>
>
