import type { RouteOptions } from 'fastify'
import type { SchemaNode } from '../schema/node.js'
import { DOCUMENTED, hasPageQuery, pagedBy } from '../pagination/schema.js'
import { kDescribe } from '../present/component.js'
import { endpointOf, isBareResponse } from '../present/endpoint.js'
import type { Components } from './components.js'
import type { Responses } from './responses.js'

const NO_CONTENT = { type: 'null', description: 'No Content' }

/**
 * A route's schema, completed with what `config.present`, `endpoint` and pagination say of it.
 * With `components`, named entities are referred to.
 */
export function withRouteConfig (
  schema: SchemaNode, route: RouteOptions | undefined, components?: Components
): SchemaNode {
  const present = Object(route?.config?.present)
  const presented: SchemaNode | undefined = components && kDescribe in present
    ? components.inline(present[kDescribe](components.refer))
    : present.schema
  const way = pagedBy({ schema, config: route?.config })
  const paged = way && DOCUMENTED[way]
  const statusCode = endpointOf(route)?.statusCode
  if (presented === undefined && !paged && statusCode === undefined) return schema

  const response = { ...schema.response as Responses }
  const successes = new Set(Object.keys(response).filter(key => key.startsWith('2')))
  if (statusCode !== undefined || successes.size === 0) successes.add(String(statusCode ?? 200))
  for (const key of successes) {
    let success = response[key] ?? response['2xx'] ?? response.default ?? {}
    const isBare = isBareResponse(success)
    if (isBare && key !== '204') success = { ...presented, ...success }
    else if (isBare && statusCode === 204) success = { ...NO_CONTENT, ...success }
    if (paged) success = { ...success, headers: { ...paged.headers, ...success.headers as object } }
    response[key] = success
  }
  if (!paged) return { ...schema, response }

  const query = (schema.querystring ?? schema.query) as SchemaNode | undefined
  return { ...schema, querystring: withParameters(query, paged.query), response }
}

function withParameters (query: SchemaNode | undefined, paging: SchemaNode): SchemaNode {
  if (query === undefined) return paging
  if (query.properties) return { ...query, properties: { ...paging.properties, ...query.properties } }
  return hasPageQuery(query) ? query : { allOf: [paging, query] }
}
