import type { FastifyRequest } from 'fastify'
import type { FailDeclaration } from './define-fail.js'
import type { Options } from './presenter.js'

/** What `endpoint` leaves in a route's `config`, beside `present`. */
export interface Endpoint {
  options: ((request: FastifyRequest) => Options) | undefined
  statusCode: number | undefined
  fails: FailDeclaration[]
}

export const kEndpoint = Symbol.for('fastify-jsend.endpoint')

export function endpointOf (route: { config?: object } | undefined): Endpoint | undefined {
  return (route?.config as { [kEndpoint]?: Endpoint } | undefined)?.[kEndpoint]
}
