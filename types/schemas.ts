import type {
  Static, TInteger, TLiteral, TObject, TOptional, TSchema, TString, TUnsafe
} from '@sinclair/typebox'
/** @ts-ignore `typebox` 1.x is optional. In this form the directive survives into the .d.ts. */
import type { Static as Static1 } from 'typebox'
import type { Envelope, ErrorEnvelope } from './envelope.js'

type Status = Envelope['status']

/** The type that a schema describes: TypeBox of either line, or a Standard Schema such as Zod. */
export type StaticOf<Schema> =
  Schema extends TSchema ? Static<Schema>
    : Schema extends DescribesEnvelope<infer Kind, infer Data> ? Wire<Kind, StaticOf<Data>>
      : Schema extends { '~kind': string } | { '~unsafe': unknown } ? Static1<Schema>
        : Schema extends { '~standard': { types?: { output: infer Output } | undefined } } ? Output
          : unknown

/** A schema of this type under either TypeBox line, such as an entity's `schema`. */
export type SchemaOf<Type> = TUnsafe<Type> & { '~unsafe': Type }

// The tuple keeps the name `SchemaOf` on the type, which a user's declaration file can import.
export type AnyData = [SchemaOf<unknown>][0]

/** Tells an envelope's schema from a data schema. The key exists in the type only. */
export interface DescribesEnvelope<Kind extends Status, Data> {
  readonly '~jsend': { status: Kind, data: Data }
}

type AnyEnvelopeSchema = DescribesEnvelope<Status, unknown>

/** The members of a union of envelope schemas; any other schema as it is. */
export type Members<Schema> =
  Schema extends { anyOf: Array<infer Member extends AnyEnvelopeSchema> } ? Member : Schema

export type JsonSchemaOf<Response> =
  Response extends { content: { 'application/json': { schema: infer Schema } } } ? Schema : Response

type Wire<Kind extends Status, Data> =
  Kind extends 'error' ? ErrorEnvelope<Data> : { status: Kind, data: Data }

type Properties<Kind extends Status, Data extends TSchema> = Kind extends 'error'
  ? { status: TLiteral<Kind>, message: TString, code: TOptional<TInteger>, data: TOptional<Data> }
  : { status: TLiteral<Kind>, data: Data }

// `typebox` 1.x infers a static type from any plain JSON Schema shape.
interface PlainSchema<Kind extends Status, Data> {
  type: 'object'
  required: Kind extends 'error' ? ['status', 'message'] : ['status', 'data']
  properties: { status: { const: Kind }, data: Data } & (
    Kind extends 'error' ? { message: { type: 'string' }, code: { type: 'integer' } } : unknown
  )
}

/** A schema whose static type is the wire type, under the TypeBox line that `Data` is from. */
export type EnvelopeSchema<Kind extends Status, Data> = DescribesEnvelope<Kind, Data> & (
  Data extends TSchema
    ? TObject<Properties<Kind, Data>> & { '~unsafe': Wire<Kind, Static<Data>> }
    : PlainSchema<Kind, Data>
)

/** Stands for a response schema in a route's type, to tell the provider what the handler returns. */
export interface Returns<Value> {
  readonly '~returns': Value
}
