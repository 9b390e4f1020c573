import type { RouteOptions } from 'fastify'
import type { SchemaNode } from '../envelope/schemas.js'
import { isPaged, PAGE_HEADERS, PageQuery } from '../pagination/schema.js'
import type { Responses } from './responses.js'

const ANNOTATIONS = ['description', 'headers', 'x-response-description']

/** A route's schema, completed with what `config.present` and pagination say of it. */
export function withRouteConfig (schema: SchemaNode, route: RouteOptions | undefined): SchemaNode {
  const presented: SchemaNode | undefined = Object(route?.config?.present).schema
  const paged = isPaged({ schema, config: route?.config })
  if (presented === undefined && !paged) return schema

  const response = { ...schema.response as Responses }
  const successes = Object.keys(response).filter(key => key.startsWith('2'))
  for (const key of successes.length > 0 ? successes : ['200']) {
    let success = response[key] ?? response.default ?? {}
    // `201: { description }` names a status and leaves the data to the entity.
    const isBare = Object.keys(success).every(keyword => ANNOTATIONS.includes(keyword))
    if (isBare && key !== '204') success = { ...presented, ...success }
    if (paged) success = { ...success, headers: { ...PAGE_HEADERS, ...success.headers as object } }
    response[key] = success
  }
  if (!paged) return { ...schema, response }

  const query = (schema.querystring ?? schema.query ?? PageQuery) as SchemaNode
  const querystring = query.properties === undefined
    ? query
    : { ...query, properties: { ...PageQuery.properties, ...query.properties } }
  return { ...schema, querystring, response }
}
