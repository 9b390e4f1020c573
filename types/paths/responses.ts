// The answers that `jsendTransform` documents for an endpoint.
import type { ErrorEnvelope, FailEnvelope, SuccessEnvelope, ValidationDetail } from '../envelope.js'
import type { Facts } from '../facts.js'
import type { AsJson } from '../fit.js'
import type { DescribesEnvelope, JsonSchemaOf, Members, StaticOf } from '../schemas.js'
import type { PresentedData, RowContent } from './presented.js'
import type { Query } from './request.js'

/** The options of the plugin that change what a client gets. */
export interface PathsOptions {
  validationDetails?: boolean
  validationStatusCode?: number
  clientErrors?: 'error' | 'fail'
}

type Or<Type, Fallback> = [Type] extends [never] ? Fallback : Type
type Text<Key> = `${Key & (string | number)}`

/** As openapi-typescript writes the key of a response: `404`, `'4XX'` or `'default'`. */
type StatusOf<Key> = Text<Key> extends `${infer Code extends number}` ? Code
  : Key extends 'default' ? Key : Uppercase<Text<Key>>

type Declared<Schema> = Schema extends { response: infer Own }
  ? { [Key in keyof Own as StatusOf<Key>]: Own[Key] }
  : {}

type RangeOf<Status> = Text<Status> extends `${infer Digit}${string}` ? `${Digit}XX` : never

type Annotation =
  'description' | 'headers' | 'x-response-description' | 'example' | 'examples' | 'x-examples'

type BodyOf<Response> = keyof Response extends Annotation ? never : Members<JsonSchemaOf<Response>>

/** The route's own schema for a status, or `never`. */
type OwnSchema<Own, Status> = Status extends keyof Own ? BodyOf<Own[Status]>
  : RangeOf<Status> extends keyof Own ? BodyOf<Own[RangeOf<Status> & keyof Own]>
    : Own extends { default: infer Response } ? BodyOf<Response> : never

/** The data of one kind of envelope. A schema of plain data counts only where `Plain` allows it. */
type DataOf<Schema, Kind, Plain = unknown> = Schema extends DescribesEnvelope<infer Its, infer Data>
  ? Its extends Kind ? AsJson<StaticOf<Data>> : never
  : Plain & AsJson<StaticOf<Schema>>

type FailStatus<Fail> = Fail extends { '~answers'?: infer Answers }
  ? Answers extends { statusCode: infer Status } ? number extends Status ? '4XX' : Status : never
  : never

type FailsAt<Fail, Status> = Fail extends abstract new (...fields: never[]) => { data: infer Data }
  ? Status extends FailStatus<Fail> ? FailEnvelope<AsJson<Data>> : never
  : never

type Messages<Options> = FailEnvelope<
  Record<string, Options extends { validationDetails: true } ? ValidationDetail[] : string>
>

type ValidationStatus<Of extends Facts, Options> =
  [keyof Of['schema'] & ('body' | 'params' | 'headers') | Query<Of>] extends [never] ? never
    : Options extends { validationStatusCode: infer Status extends number }
      ? number extends Status ? never : Status
      : 400

/** A body that cannot be read is refused at one of these. */
type RefusesBodies = 400 | 413 | 415 | '4XX' | 'default'

type ClientError<Status, Schema, Of extends Facts, Options> =
  | ([DataOf<Schema, 'fail'>] extends [never] ? never : FailEnvelope<DataOf<Schema, 'fail'>>)
  | ErrorEnvelope<Or<DataOf<Schema, 'error', never>, unknown>>
  | (Status extends RefusesBodies | ValidationStatus<Of, Options> ? Messages<Options> : never)
  | (Options extends { clientErrors: 'fail' } ? FailEnvelope<Record<string, string>> : never)

type Body<Status, Schema, Of extends Facts, Options> = RangeOf<Status> extends '2XX'
  ? SuccessEnvelope<Or<DataOf<Schema, 'success'>, AsJson<PresentedData<Of['present'], Of['fields']>>>>
  : FailsAt<Of['fail'], Status> | (RangeOf<Status> extends '5XX'
    ? ErrorEnvelope<Or<DataOf<Schema, 'error'>, unknown>>
    : ClientError<Status, Schema, Of, Options>)

type Successes<Of extends Facts, Own = keyof Declared<Of['schema']>> = Or<
  | (number extends Of['statusCode'] ? '2XX' : Exclude<Of['statusCode'], undefined>)
  | (Own extends unknown ? RangeOf<Own> extends '2XX' ? Own : never : never),
  200
>

type Statuses<Of extends Facts, Options> =
  | Successes<Of> | keyof Declared<Of['schema']> | ValidationStatus<Of, Options> | FailStatus<Of['fail']>
  | '4XX' | '5XX'

export type Responses<Method, Of extends Facts, Options> = {
  [Status in Statuses<Of, Options> & PropertyKey]: { headers: Record<string, unknown> } & (
    Status extends (Method extends 'head' ? unknown : 204 | 205) ? { content?: never }
      : RangeOf<Status> extends '1XX' | '3XX' ? { content?: never }
        : {
            content: {
              'application/json': Body<Status, OwnSchema<Declared<Of['schema']>, Status>, Of, Options>
            } & (RangeOf<Status> extends '2XX' ? RowContent<Of['present'], Of['fields']> : unknown)
          }
  )
}
