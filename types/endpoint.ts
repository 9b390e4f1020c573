import type {
  FastifyBaseLogger, FastifyContextConfig, FastifyRequest, FastifySchema, FastifyTypeProvider,
  FastifyTypeProviderDefault, RawReplyDefaultExpression, RawRequestDefaultExpression, RawServerBase,
  RawServerDefault, RouteGenericInterface, RouteShorthandOptions
} from 'fastify'
import type { Facts } from './facts.js'
import type { InputOf } from './fit.js'
import type { AnyInput, WithInput } from './input.js'
import type { Presenter, ReturnedOptions, RunOptions } from './presenter.js'
import type { Source } from './presenting.js'
import type { Returns, StaticOf } from './schemas.js'
import type { JSendTypeProvider } from './type-provider.js'

export interface FailOptions<Data, Status = number> {
  /** Default: 400. */
  statusCode?: Status
  /** The schema of an object. Only its properties leave, beside `code`. */
  data?: Data
  description?: string
}

type FieldsOf<Data> = Data extends object ? StaticOf<Data> : {}

/** What may be given for a value that leaves as JSON. */
type Given<Json> = Json extends string ? string extends Json ? Json | Date | bigint : Json
  : Json extends object ? { [Key in keyof Json]: Given<Json[Key]> } : Json

/** An instance of `JSendFail`. */
type FailInstance<Data> = Error & { readonly statusCode: number, readonly data: Data }

/** A class from `defineFail`. */
export interface DeclaredFail<Code extends string = string, Data = undefined, Status = number> {
  new (
    ...fields: Data extends object
      ? {} extends StaticOf<Data> ? [fields?: Given<StaticOf<Data>>] : [fields: Given<StaticOf<Data>>]
      : []
  ): FailInstance<{ code: Code } & FieldsOf<Data>> & { readonly code: Code }
  readonly code: Code
  /** It exists in the type only. With `object`, failures that differ in it can replace each other. */
  readonly '~answers'?: { statusCode: Status } | object
}

type AnyView = (value: never, options: never) => unknown

type ModelOf<Item> = Item extends { '~fullModel': infer Model } ? Model : InputOf<Item>

// By now a `oneOf` is fully declared, so the models of its recursive members are known too.
type ValueOf<Present> =
  Present extends (value: infer Value, options: never) => unknown ? Value
    : Present extends { '~fullModel': infer Model } ? Model
      : Present extends { '~isStream': true, '~item': infer Item } ? Source<ModelOf<Item>>
        : Present extends { '~item': { '~fullModel': infer Model } }
          ? InputOf<{ '~isList': true, '~item': { '~model': Model } }>
          : InputOf<Present>

type OptionsOf<Present> = Present extends Presenter<unknown, infer Options> ? Options
  : Present extends (value: never, options: infer Options) => unknown ? Omit<Options, keyof RunOptions>
    : {}

type Route<
  Server extends RawServerBase, Schema extends FastifySchema, Provider extends FastifyTypeProvider,
  Logger extends FastifyBaseLogger
> = RouteShorthandOptions<
  Server, RawRequestDefaultExpression<Server>, RawReplyDefaultExpression<Server>, RouteGenericInterface,
  unknown, Schema, Provider, Logger
>

type AnyFail = { readonly code: string } & (abstract new (...fields: never[]) => FailInstance<unknown>)

type NoDefaults = {
  schema: {}
  present: undefined
  fail: never
  statusCode: undefined
  fields: undefined
  pagination: undefined
  options: {}
}

type Or<Own, Default> = undefined extends Own ? Default : Own

type Over<Own, Defaults> = [keyof Defaults] extends [never] ? Own
  : { [Key in keyof (Own & Defaults)]: Key extends keyof Own ? Own[Key] : (Own & Defaults)[Key] }

type SchemaOver<Own, Defaults> = Defaults extends { response: infer Shared }
  ? Own extends { response: infer Responses }
    ? Over<{ response: Over<Responses, Shared> }, Over<Own, Defaults>>
    : Over<Own, Defaults>
  : Over<Own, Defaults>

type WholeSchema<Own, Defaults extends Facts> =
  SchemaOver<Own, Defaults['schema']> extends infer Whole extends FastifySchema ? Whole : never

// The `infer`s give an object that is written out, so that a declaration file need not name this type.
type Merged<Defaults extends Facts, Schema, Present, Fail, Status, Fields, Pagination, Options> = [
  WholeSchema<Schema, Defaults>, Or<Present, Defaults['present']>,
  Defaults['fail'] | (AnyFail extends Fail ? never : Fail), Over<Options, Defaults['options']>
] extends [infer Whole extends FastifySchema, infer Presented, infer Fails, infer AllOptions] ? {
      schema: Whole
      present: Presented
      fail: Fails
      statusCode: Or<Status, Defaults['statusCode']> & (number | undefined)
      fields: Or<Fields, Defaults['fields']> & (boolean | undefined)
      pagination: Or<Pagination, Defaults['pagination']>
      options: AllOptions
    } : never

// Every status is listed, so that the handler may set any. `PathsOf` reads `~endpoint`, whose
// `object` lets one variable hold endpoints that differ in it. `response` makes it a `FastifySchema`.
type RouteSchema<Of extends Facts> = { readonly '~endpoint'?: Of | object, response?: unknown } & (
  [Of['present']] extends [undefined]
    ? Of['schema']
    : Omit<Of['schema'], 'response'> &
      { response: Record<number | '2xx', Returns<ValueOf<Of['present']>>> }
)

type Fitting<Needed, Shared> = keyof {
  [Key in keyof Needed & keyof Shared as Shared[Key] extends Needed[Key] ? Key : never]: 0
} & keyof Needed

/** The entity's options, of which those that the defaults give rightly may be left out. */
type StillNeeded<Needed, Shared> = [keyof Shared] extends [never] ? Needed
  : Omit<Needed, keyof Shared> & Partial<Pick<Needed, Fitting<Needed, Shared>>> &
    Required<Pick<Needed, Exclude<keyof Needed & keyof Shared, Fitting<Needed, Shared>>>>

type NeededOptions<Present, Defaults extends Facts, Accepts = undefined> = StillNeeded<
  OptionsOf<Or<Present, Defaults['present']>> &
  (Accepts extends AnyInput ? Accepts['~options'] : unknown),
  Defaults['options']
>

/** It may be left out, unless the defaults present an entity whose options they do not give. */
type Argument<Defaults extends Facts, Options> =
  {} extends NeededOptions<undefined, Defaults> ? [options?: Options] : [options: Options]

type Request<
  Server extends RawServerBase, Schema extends FastifySchema, Provider extends FastifyTypeProvider
> = NoInfer<FastifyRequest<
  RouteGenericInterface, Server, RawRequestDefaultExpression<Server>, Schema, Provider
>>

interface OwnOptions<Schema, Present, Fail, Status, Fields, Pagination, Accepts> {
  schema?: Schema
  /** An input, or a `listOf` one, in place of `schema.body`. */
  input?: Accepts
  config?: FastifyContextConfig & { pagination?: Pagination }
  /** An entity, a `listOf` or a view, applied to the handler's successful result. */
  present?: Present
  /** Lets `?fields=` narrow what the entity presents. OpenAPI then promises no field. */
  fields?: Fields
  /** The status of a success, unless the handler sets another. */
  statusCode?: Status
  /** The failures that OpenAPI shows. */
  fails?: readonly Fail[]
}

/** Fastify's own options. Their hooks see the defaults' schemas too. */
type Passing<
  Server extends RawServerBase, Schema extends FastifySchema, Provider extends FastifyTypeProvider,
  Logger extends FastifyBaseLogger
> = Omit<Route<Server, Schema, Provider, Logger>, 'schema' | 'config'>

/** The type of `endpoint`, and of what `endpoint.with` gives. */
export interface EndpointFunction<Defaults extends Facts = NoDefaults> {
  /**
   * Route options that say in one place what a route presents, with which status, and how it fails.
   *
   * @example
   * const route = endpoint({ schema: { params: BookId }, present: Book, fails: [NoSuchBook] })
   * app.get('/books/:id', route, async ({ params }) => {
   *   const book = await books.find(params.id)
   *   if (!book) throw new NoSuchBook()
   *   return book
   * })
   */
  <
    const Schema extends FastifySchema = {},
    Present extends Presenter | AnyView | undefined = undefined,
    Server extends RawServerBase = RawServerDefault,
    Provider extends FastifyTypeProvider = FastifyTypeProviderDefault,
    Logger extends FastifyBaseLogger = FastifyBaseLogger,
    Fail extends AnyFail = AnyFail,
    Status extends number | undefined = number | undefined,
    Fields extends boolean | undefined = boolean | undefined,
    Pagination = unknown,
    Accepts extends AnyInput | undefined = undefined
  >(
    ...options: Argument<Defaults,
      OwnOptions<Schema, Present, Fail, Status, Fields, Pagination, Accepts> &
      Passing<Server, WholeSchema<WithInput<Schema, NoInfer<Accepts>>, Defaults>, Provider, Logger> & {
        /** The options of the entity and of the input, for a request. */
        options?: (request: Request<Server, WholeSchema<Schema, Defaults>, Provider>) =>
        ReturnedOptions<NeededOptions<NoInfer<Present>, Defaults, NoInfer<Accepts>>>
      } & ({} extends NeededOptions<Present, Defaults, Accepts> ? unknown : { options: unknown })>
  ): Route<
    Server,
    RouteSchema<
      Merged<Defaults, WithInput<Schema, Accepts>, Present, Fail, Status, Fields, Pagination, {}>
    >,
    Provider, Logger
  >

  /**
   * Gives an `endpoint` with defaults. Hooks and `fails` add up, the defaults' first. `schema`,
   * `config` and the results of `options` merge by key, and any other option is replaced.
   *
   * @example
   * const signedIn = endpoint.with({ onRequest: verifyToken, fails: [NotSignedIn] })
   * app.get('/me', signedIn({ present: User }), async request => userOf(request))
   */
  with<
    const Schema extends FastifySchema = {},
    Present extends Presenter | AnyView | undefined = undefined,
    Server extends RawServerBase = RawServerDefault,
    Fail extends AnyFail = AnyFail,
    Status extends number | undefined = number | undefined,
    Fields extends boolean | undefined = boolean | undefined,
    Pagination = unknown,
    Options extends object = {},
    Accepts extends AnyInput | undefined = undefined
  >(
    defaults: OwnOptions<Schema, Present, Fail, Status, Fields, Pagination, Accepts> &
      Passing<Server, WholeSchema<Schema, Defaults>, JSendTypeProvider, FastifyBaseLogger> & {
        /** Options for the entity of each endpoint. */
        options?: (request: Request<Server, WholeSchema<Schema, Defaults>, JSendTypeProvider>) =>
        Options & { then?: never }
      }
  ): EndpointFunction<
    Merged<Defaults, WithInput<Schema, Accepts>, Present, Fail, Status, Fields, Pagination, Options>
  >
}
