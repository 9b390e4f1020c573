import type { FastifyRequest } from 'fastify'
import type { Way } from './style.js'

const kPaging = Symbol.for('fastify-jsend.pagingOfRequest')

/** What a decorator leaves on the request, for the page that presents its rows. */
interface Made { way: Way, paging: object }

type PagedRequest = FastifyRequest & { [kPaging]?: Made }

export function rememberPaging (request: PagedRequest, way: Way, paging: object): void {
  request[kPaging] = { way, paging }
}

export function pagingMadeFor (request: PagedRequest | undefined): Made | undefined {
  return request?.[kPaging]
}
