import type { FastifyInstance, RouteOptions } from 'fastify'
import { endpointOf, isBareResponse } from '../context/route.js'
import { kDescribe, kOutline } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import { limitsIn, type Limits } from '../pagination/limits.js'
import { documented, hasPageQuery, pagedBy, spell } from '../pagination/style.js'
import {
  hasOptIn, leadsToOptIn, MOST_LEVELS, type FieldTree, type Outlined
} from '../present/field-tree.js'
import type { ApiVersion, Describable, SchemaView } from '../present/presentable.js'
import { literalsOf, requiredOf, without, type SchemaNode } from '../schema/node.js'
import type { GetShared } from '../schema/references.js'
import { SchemaWalker } from '../schema/walker.js'
import type { Components } from './components.js'
import type { Responses } from './responses.js'

const NO_CONTENT = { type: 'null', description: 'No Content' }

/**
 * A route's schema, completed with what `config.present`, `endpoint` and pagination say of it.
 * With `components`, named entities are referred to.
 */
export function withRouteConfig (
  schema: SchemaNode, route: RouteOptions | undefined, scope: FastifyInstance | undefined,
  components?: Components
): SchemaNode {
  const endpoint = endpointOf(route)
  const present = route?.config?.present
  const version = components?.version
  const presented = schemaOf(present, { isPartial: endpoint?.takesFields, version }, components)
  const style = pagedBy({ schema, config: route?.config })
  const paged = style && documented(style)
  const statusCode = endpoint?.statusCode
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
  const names = endpoint && hasKey(present, kOutline)
    ? nameParameters(present as Outlined, endpoint.takesFields, version)
    : undefined
  if (!paged && !names) return { ...schema, response }

  const own = (schema.querystring ?? schema.query) as SchemaNode | undefined
  let query = own
  if (paged && (query?.properties || !hasPageQuery(query))) query = withParameters(query, paged.query)
  const limits = paged && scope && limitsIn(scope, route!)
  if (limits) {
    const name = spell('per_page', style.names)
    const standard = paged.query.properties![name]!
    query = overriding(query!, pageSizeOf(own, name, standard, limits, id => scope.getSchema(id)))
  }
  return { ...schema, querystring: names ? withParameters(query, names) : query, response }
}

function schemaOf (present: unknown, view: SchemaView, components?: Components): SchemaNode | undefined {
  // A view may have been given a `schema` by hand.
  if (!hasKey(present, kDescribe)) return hasKey(present, 'schema') ? present.schema as never : undefined
  const schema = (present as Describable)[kDescribe](components?.refer, view)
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

// Entities that refer to each other have a great many paths. Past this, a parameter takes any text.
const MOST_LISTED = 200

/** The query parameters `include` and `fields` of an endpoint; `undefined` if it has neither. */
function nameParameters (
  present: Outlined, takesFields: boolean, version: ApiVersion | undefined
): SchemaNode | undefined {
  const { outlineIn, mayOptIn } = present[kOutline]
  const outline = outlineIn(version)
  const properties: Record<string, SchemaNode> = {}
  if (mayOptIn && hasOptIn(outline)) {
    properties.include = listOf('Optional fields to send as well.', pathsOf(outline, 'include'))
  }
  if (takesFields) properties.fields = listOf('The only fields to send.', pathsOf(outline, 'fields'))
  return Object.keys(properties).length === 0 ? undefined : { type: 'object', properties }
}

function listOf (purpose: string, paths: string[]): SchemaNode {
  return {
    type: 'array',
    description: `${purpose} Repeat the parameter, or part the names by commas. A dot leads inside.`,
    items: { type: 'string', ...paths.length <= MOST_LISTED && { enum: [...paths] } }
  }
}

/** By an outline, and then by the number of levels. */
const listed = {
  include: new WeakMap<FieldTree, string[][]>(), fields: new WeakMap<FieldTree, string[][]>()
}

type Parameter = keyof typeof listed

/** The distinct paths from an outline, up to the first that is one too many. */
function pathsOf (outline: FieldTree, parameter: Parameter, levels = MOST_LEVELS): string[] {
  const known = listed[parameter].get(outline) ?? []
  listed[parameter].set(outline, known)
  if (known[levels] !== undefined) return known[levels]
  const paths = new Set<string>()
  for (const path of pathsWithRepeats(outline, parameter, levels)) {
    if (paths.add(path).size > MOST_LISTED) break
  }
  return (known[levels] = [...paths])
}

function * pathsWithRepeats (outline: FieldTree, parameter: Parameter, levels: number): Generator<string> {
  for (const field of outline()) {
    if (parameter === 'include' && !leadsToOptIn(field, levels)) continue
    if (parameter === 'fields' || field.isOptIn) yield field.name
    if (field.nested === undefined || levels === 1) continue
    for (const path of pathsOf(field.nested, parameter, levels - 1)) yield `${field.name}.${path}`
  }
}

/**
 * A query schema of the page size alone, with the maximum and the default that apply to it.
 * `standard` describes that parameter if the route's `query` does not declare it.
 */
function pageSizeOf (
  query: SchemaNode | undefined, name: string, standard: SchemaNode, limits: Limits, getShared: GetShared
): SchemaNode {
  const walker = new SchemaWalker(getShared)
  const holders = walker.flatten([{ schema: query ?? {} }], ['allOf', 'anyOf', 'oneOf'])
    .filter(({ schema }) => schema.properties?.[name] !== undefined)
  const declared = walker
    .flatten(holders.map(parent => ({ schema: parent.schema.properties![name]!, parent })))
    .map(({ schema }) => schema)
  return {
    type: 'object',
    // Of several declarations, @fastify/swagger shows the last.
    required: requiredOf(holders.at(-1)?.schema ?? {}).filter(key => key === name),
    properties: { [name]: withLimits(declared.length > 0 ? declared : [standard], limits) }
  }
}

function withLimits (declarations: SchemaNode[], { perPage, maxPerPage }: Limits): SchemaNode {
  const merged: SchemaNode = Object.assign({}, ...declarations)
  const maximum = Math.min(maxPerPage, ...declarations.map(highestOf))
  const schema = { ...without(merged, '$ref', '$id', 'allOf', 'exclusiveMaximum', 'default'), maximum }

  // As in a request: the route's default comes first, unless it is no page size.
  const own = Number(merged.default)
  const size = Number.isInteger(own) && own >= 1 ? Math.min(own, maxPerPage) : perPage
  if (size === own) return { ...schema, default: merged.default }
  // Some clients send a default, so none is shown that the route's schema may refuse.
  return size <= maximum && admits(merged, size) ? { ...schema, default: size } : schema
}

/** In OpenAPI 3.0, `exclusiveMaximum` is a flag on `maximum`, and later a number of its own. */
function highestOf ({ maximum = Infinity, exclusiveMaximum }: SchemaNode): number {
  const excluded = exclusiveMaximum === true ? maximum : exclusiveMaximum || Infinity
  return Math.min(Math.floor(Number(maximum)), Math.ceil(Number(excluded)) - 1)
}

function admits (schema: SchemaNode, size: number): boolean {
  const { type, minimum = 0, exclusiveMinimum, multipleOf = 1 } = schema
  const excluded = exclusiveMinimum === true ? minimum : exclusiveMinimum || 0
  return (type === 'integer' || type === 'number') && literalsOf(schema)?.includes(size) !== false &&
    size >= Number(minimum) && size > Number(excluded) && size % Number(multipleOf) === 0
}
