import type {
  FastifyBaseLogger, FastifyRequest, FastifySchema, FastifyTypeProvider, FastifyTypeProviderDefault,
  RawReplyDefaultExpression, RawRequestDefaultExpression, RawServerBase, RawServerDefault,
  RouteGenericInterface, RouteShorthandOptions
} from 'fastify'
import type { JSendFail } from '../lib/errors/classes.js'
import type { InputOf } from './fit.js'
import type { Presenter, ReturnedOptions, RunOptions } from './presenter.js'
import type { StaticOf } from './schemas.js'

export interface FailOptions<Data> {
  /** Default: 400. */
  statusCode?: number
  /** The schema of an object. Only its properties leave, beside `code`. */
  data?: Data
  description?: string
}

type FieldsOf<Data> = Data extends object ? StaticOf<Data> : {}

/** What may be given for a value that leaves as JSON. */
type Given<Json> = Json extends string ? string extends Json ? Json | Date | bigint : Json
  : Json extends object ? { [Key in keyof Json]: Given<Json[Key]> } : Json

/** A class from `defineFail`. */
export interface DeclaredFail<Code extends string = string, Data = undefined> {
  new (
    ...fields: Data extends object
      ? {} extends StaticOf<Data> ? [fields?: Given<StaticOf<Data>>] : [fields: Given<StaticOf<Data>>]
      : []
  ): JSendFail<{ code: Code } & FieldsOf<Data>> & { readonly code: Code }
  readonly code: Code
}

/** Stands for a response schema in a route's type, to tell the provider what the handler returns. */
export interface Returns<Value> {
  readonly '~returns': Value
}

type AnyView = (value: never, options: never) => unknown

// By now a `oneOf` is fully declared, so the models of its recursive members are known too.
type ValueOf<Present> =
  Present extends (value: infer Value, options: never) => unknown ? Value
    : Present extends { '~fullModel': infer Model } ? Model
      : Present extends { '~item': { '~fullModel': infer Model } }
        ? InputOf<{ '~isList': true, '~item': { '~model': Model } }>
        : InputOf<Present>

type OptionsOf<Present> = Present extends Presenter<unknown, infer Options> ? Options
  : Present extends (value: never, options: infer Options) => unknown ? Omit<Options, keyof RunOptions>
    : {}

// Every status is listed, so that the handler may set any.
type WithResponse<Schema extends FastifySchema, Present> = [Present] extends [undefined]
  ? Schema
  : Omit<Schema, 'response'> & { response: Record<number | '2xx', Returns<ValueOf<Present>>> }

type Route<
  Server extends RawServerBase, Schema extends FastifySchema, Provider extends FastifyTypeProvider,
  Logger extends FastifyBaseLogger
> = RouteShorthandOptions<
  Server, RawRequestDefaultExpression<Server>, RawReplyDefaultExpression<Server>, RouteGenericInterface,
  unknown, Schema, Provider, Logger
>

interface EndpointOptions<
  Schema extends FastifySchema, Present, Server extends RawServerBase,
  Provider extends FastifyTypeProvider, Logger extends FastifyBaseLogger
> extends Route<Server, Schema, Provider, Logger> {
  /** An entity, a `listOf` or a view, applied to the handler's successful result. */
  present?: Present
  /** The entity's options for a request. */
  options?: (request: NoInfer<FastifyRequest<
    RouteGenericInterface, Server, RawRequestDefaultExpression<Server>, Schema, Provider
  >>) => ReturnedOptions<OptionsOf<NoInfer<Present>>>
  /** Lets `?fields=` narrow what the entity presents. OpenAPI then promises no field. */
  fields?: boolean
  /** The status of a success, unless the handler sets another. */
  statusCode?: number
  /** The failures that OpenAPI shows. */
  fails?: ReadonlyArray<{ readonly code: string } & (abstract new (...fields: never[]) => JSendFail)>
}

export type EndpointFunction = <
  const Schema extends FastifySchema = {},
  Present extends Presenter | AnyView | undefined = undefined,
  Server extends RawServerBase = RawServerDefault,
  Provider extends FastifyTypeProvider = FastifyTypeProviderDefault,
  Logger extends FastifyBaseLogger = FastifyBaseLogger
>(
  options?: EndpointOptions<Schema, Present, Server, Provider, Logger> &
    ({} extends OptionsOf<Present> ? unknown : { options: unknown })
) => Route<Server, WithResponse<Schema, Present>, Provider, Logger>
