import type { FastifyRequest } from 'fastify'
import type { FailDeclaration } from './define-fail.js'
import type { Options } from './presenter.js'

/** What `endpoint` leaves in a route's `config`, beside `present`. */
export interface Endpoint {
  options: ((request: FastifyRequest) => Options) | undefined
  statusCode: number | undefined
  fails: FailDeclaration[]
}

const ANNOTATIONS = [
  'description', 'headers', 'x-response-description', 'example', 'examples', 'x-examples'
]

/** `201: { description }` names a status and leaves the data to the entity. */
export function isBareResponse (response: object): boolean {
  return Object.keys(response).every(keyword => ANNOTATIONS.includes(keyword))
}

/** A body that cannot be read is a `fail` with a message for `body`, at one of these. */
export const REFUSES_BODIES = ['400', '413', '415', '4xx', 'default']

export const kEndpoint = Symbol.for('fastify-jsend.endpoint')

export function endpointOf (route: { config?: object } | undefined): Endpoint | undefined {
  return (route?.config as { [kEndpoint]?: Endpoint } | undefined)?.[kEndpoint]
}
