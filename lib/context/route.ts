import type { FastifyRequest } from 'fastify'
import { kEndpoint } from '../core/symbols.js'
import type { PresentOptions } from '../present/presentable.js'
import { isNode, type SchemaNode } from '../schema/node.js'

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
}

const ANNOTATIONS = [
  'description', 'headers', 'x-response-description', 'example', 'examples', 'x-examples'
]

/** `201: { description }` names a status and leaves the data to the entity. */
export function isBareResponse (response: object): boolean {
  return Object.keys(response).every(keyword => ANNOTATIONS.includes(keyword))
}

/** The schemas of all the bodies in a route's `schema.response`, under any media type. */
export function bodySchemasOf (responses: unknown): SchemaNode[] {
  return Object.values(responses ?? {}).filter(isNode)
    .flatMap(one => one.content ? Object.values(one.content).map(({ schema }) => schema) : one)
    .filter(isNode)
}

/** A body that cannot be read is a `fail` with a message for `body`, at one of these. */
export const REFUSES_BODIES = ['400', '413', '415', '4xx', 'default']

export function endpointOf (route: { config?: object } | undefined): Endpoint | undefined {
  return (route?.config as { [kEndpoint]?: Endpoint } | undefined)?.[kEndpoint]
}
