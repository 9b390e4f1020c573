import type { FastifyInstance, RouteOptions } from 'fastify'
import { endpointOf } from '../context/endpoint.js'
import { isBareResponse } from '../context/responses.js'
import { rowStreamOf } from '../context/streams.js'
import { hasKey } from '../core/values.js'
import { NDJSON } from '../http/semantics.js'
import { limitsIn } from '../pagination/limits.js'
import { describePaging, hasPageQuery, pagingStyleOf, spell } from '../pagination/style.js'
import type { BodyReader } from '../present/body-reader.js'
import { presentableOf, type SchemaView } from '../present/presentable.js'
import { portable } from '../schema/emit/portable.js'
import type { SchemaNode } from '../schema/node.js'
import type { Components } from './components.js'
import { pageSizeOf, selectionParameters } from './query.js'
import type { Responses } from './responses.js'

const NO_CONTENT = { type: 'null', description: 'No Content' }

/**
 * A route's schema, completed with what `config.present`, `endpoint` and pagination say of it.
 * With `components`, named entities are referred to.
 */
export function withRouteConfig (
  declared: SchemaNode, route: RouteOptions | undefined, scope: FastifyInstance | undefined,
  components?: Components
): SchemaNode {
  const endpoint = endpointOf(route)
  const schema = withInput(declared, endpoint?.input, components)
  const present = route?.config?.present
  const version = components?.version
  const presented = schemaOf(present, { isPartial: endpoint?.takesFields, version }, components)
  const style = pagingStyleOf({ schema, config: route?.config })
  const paged = style && describePaging(style)
  const statusCode = endpoint?.statusCode
  if (presented === undefined && !paged && statusCode === undefined) return schema

  const body = withRows(presented, present, components)
  const response = { ...schema.response as Responses }
  const successes = new Set(Object.keys(response).filter(key => key.startsWith('2')))
  if (statusCode !== undefined || successes.size === 0) successes.add(String(statusCode ?? 200))
  for (const key of successes) {
    let success = response[key] ?? response['2xx'] ?? response.default ?? {}
    const isBare = isBareResponse(success)
    if (isBare && key !== '204') success = { ...body, ...success }
    else if (isBare && statusCode === 204) success = { ...NO_CONTENT, ...success }
    if (paged) success = { ...success, headers: { ...paged.headers, ...success.headers as object } }
    response[key] = success
  }
  const presentable = presentableOf(present)
  const names =
    endpoint && presentable && selectionParameters(presentable, endpoint.takesFields, version)
  if (!paged && !names) return { ...schema, response }

  const own = (schema.querystring ?? schema.query) as SchemaNode | undefined
  let query = own
  if (paged && (query?.properties || !hasPageQuery(query))) query = withParameters(query, paged.query)
  const list = style?.list?.describe(version)
  if (list) query = withParameters(query, components ? components.inline(list) : list)
  const limits = paged && scope && limitsIn(scope, route!)
  if (limits) {
    const name = spell('per_page', style.names)
    const standard = paged.query.properties![name]!
    query = overriding(query!, pageSizeOf(own, name, standard, limits, id => scope.getSchema(id)))
  }
  return { ...schema, querystring: names ? withParameters(query, names) : query, response }
}

/** A `streamOf` also answers with one row a line. Swagger 2.0 has no schema for each media type. */
function withRows (
  list: SchemaNode | undefined, present: unknown, components: Components | undefined
): SchemaNode | undefined {
  const stream = rowStreamOf(present)
  if (stream === undefined || !components?.dialect.startsWith('3')) return list
  const root = stream.rootOf()
  const row = (root === undefined ? list! : list!.properties![root]!).items as SchemaNode
  return { content: { 'application/json': { schema: list! }, [NDJSON]: { schema: row } } }
}

/** A version that adapts the body has put its own schema there. */
function withInput (
  schema: SchemaNode, input: BodyReader | undefined, components: Components | undefined
): SchemaNode {
  if (input === undefined || schema.body !== undefined) return schema
  const body = input.describe(components?.refer, components?.version)
  return { ...schema, body: components ? body : portable(body) }
}

function schemaOf (present: unknown, view: SchemaView, components?: Components): SchemaNode | undefined {
  const schema = presentableOf(present)?.describe(components?.refer, view)
  // A view may have been given a `schema` by hand.
  if (schema === undefined) return hasKey(present, 'schema') ? present.schema as never : undefined
  return components ? components.inline(schema) : schema
}

/** The route's own declaration of a parameter wins. */
function withParameters (query: SchemaNode | undefined, added: SchemaNode): SchemaNode {
  if (query === undefined) return added
  if (!query.properties) return { allOf: [added, query] }
  return { ...query, properties: { ...added.properties, ...query.properties } }
}

/** Replaces parameters that a query has. @fastify/swagger keeps them in their places. */
function overriding (query: SchemaNode, changed: SchemaNode): SchemaNode {
  if (query.properties) return { ...query, properties: { ...query.properties, ...changed.properties } }
  return { ...query, allOf: [...query.allOf!, changed] }
}
