// What `endpoint` and `defineFail` declare, as the hooks and OpenAPI read it.
import type { FastifyRequest } from 'fastify'
import { kEndpoint } from '../core/symbols.js'
import type { ApiVersion } from '../present/api-version.js'
import type { BodyReader } from '../present/body-reader.js'
import type { PresentOptions } from '../present/presentable.js'
import type { SchemaNode } from '../schema/node.js'

/** What `defineFail` leaves on its class. */
export interface FailDeclaration {
  code: string
  statusCode: number
  description: string | undefined
  /** Of the data as it is sent, with its `code`. */
  schema: SchemaNode
  /** Why its schema lets a model past an entity, if it does. */
  bypass: string | undefined
}

/** What `endpoint` leaves in a route's `config`, beside `present`. */
export interface Endpoint {
  options: ((request: FastifyRequest) => PresentOptions) | undefined
  statusCode: number | undefined
  fails: FailDeclaration[]
  /** Whether `?fields=` may narrow the answer. */
  takesFields: boolean
  input: BodyReader | undefined
}

/** What `adaptBody` has made of a request's body. */
export interface Adaptation {
  /** The version whose form the body now has. */
  version: ApiVersion
  /** Whether the client's body broke the adapter's schema, under `attachValidation`. */
  isRefused: boolean
  /** The error for a converted body that has these faults. They are the adapter's. */
  misfit (faults: object): Error
}

/** A body that cannot be read is a `fail` with a message for `body`, at one of these. */
export const REFUSES_BODIES = ['400', '413', '415', '4xx', 'default']

export function endpointOf (route: { config?: object } | undefined): Endpoint | undefined {
  return (route?.config as { [kEndpoint]?: Endpoint } | undefined)?.[kEndpoint]
}
