import type { FastifyTypeProvider } from 'fastify'
import type { ErrorEnvelope, FailEnvelope, Marked, RawJson, SuccessEnvelope } from './envelope.js'
import type { DescribesEnvelope, JsonSchemaOf, Members, Returns, StaticOf } from './schemas.js'

type Refusal = Marked<FailEnvelope> | Marked<ErrorEnvelope>
type Success<Data> = Data | RawJson | Marked<SuccessEnvelope<Data | RawJson>> | Refusal

// Fastify checks a return value against the union of all statuses, so the `unknown` of a bare
// FailSchema() must stay out of it: it would let anything through.
type Known<Data> = unknown extends Data ? never : Data

type Sendable<Schema> =
  Schema extends DescribesEnvelope<infer Kind, infer Data>
    ? Kind extends 'success' ? Success<StaticOf<Data>> : Known<StaticOf<Data>> | Refusal
    : Schema extends Returns<infer Value> ? Success<Value> : Success<StaticOf<Schema>>

/** Types requests from their schemas, and lets handlers return plain data under either kind. */
export interface JSendTypeProvider extends FastifyTypeProvider {
  readonly validator: StaticOf<this['schema']>
  readonly serializer: Sendable<Members<this['schema']>>
}

type DataOf<Provider extends FastifyTypeProvider, Schema, Kind> =
  Schema extends DescribesEnvelope<infer Described, infer Data>
    ? Described extends Kind ? StaticOf<Data> : never
    : [Schema, Kind] extends [Returns<unknown>, 'fail'] ? never
        : (Provider & { schema: Schema })['serializer']

type KeysIn<Responses, Digit extends string> = {
  [Key in keyof Responses]: `${Key & (string | number)}` extends `${Digit}${string}` ? Key : never
}[keyof Responses]

type Or<Type, Fallback> = [Type] extends [never] ? Fallback : Type

/** The data that a route's response schemas allow in a `success` or a `fail`. */
export type ReplyData<
  Provider extends FastifyTypeProvider, Responses, Kind extends 'success' | 'fail'
> = Or<
  DataOf<
    Provider,
    Members<JsonSchemaOf<Responses[
      Or<KeysIn<Responses, Kind extends 'success' ? '2' : '4'>, 'default'> & keyof Responses
    ]>>,
    Kind
  >,
  unknown
>

/** Data left out is sent as `null`, so it may be left out only where `null` is allowed. */
export type DataArguments<Data> =
  null extends Data ? [data?: Data | RawJson] : [data: Data | RawJson]
