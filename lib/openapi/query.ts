// The query parameters that the plugins read, as a document shows them.
import { QUERY_PARAMETERS } from '../context/query-parameters.js'
import { getOrInsert } from '../core/collections.js'
import type { Limits } from '../pagination/limits.js'
import type { ApiVersion } from '../present/api-version.js'
import { hasOptIn, leadsToOptIn, MAX_LEVELS, type FieldTree } from '../present/field-tree.js'
import type { Presentable } from '../present/presentable.js'
import { literalsOf, requiredOf, without, type SchemaNode } from '../schema/node.js'
import type { GetShared } from '../schema/references.js'
import { SchemaWalker } from '../schema/walker.js'

// Entities that refer to each other have a great many paths. Past this, a parameter takes any text.
const MAX_LISTED = 200

/** The parameters `include` and `fields` of an endpoint; `undefined` if it has neither. */
export function selectionParameters (
  { fieldTree, mayOptIn }: Presentable, takesFields: boolean, version: ApiVersion | undefined
): SchemaNode | undefined {
  const tree = fieldTree(version)
  const properties: Record<string, SchemaNode> = {}
  if (mayOptIn && hasOptIn(tree)) properties.include = listOfPaths(tree, 'include')
  if (takesFields) properties.fields = listOfPaths(tree, 'fields')
  return Object.keys(properties).length === 0 ? undefined : { type: 'object', properties }
}

const USAGE = 'Repeat the parameter, or part the names by commas. A dot leads inside.'

function listOfPaths (tree: FieldTree, parameter: Parameter): SchemaNode {
  const paths = pathsOf(tree, parameter)
  return {
    type: 'array',
    description: `${QUERY_PARAMETERS[parameter].description} ${USAGE}`,
    items: { type: 'string', ...paths.length <= MAX_LISTED && { enum: [...paths] } }
  }
}

/** By a tree, and then by the number of levels. */
const listed = {
  include: new WeakMap<FieldTree, string[][]>(), fields: new WeakMap<FieldTree, string[][]>()
}

type Parameter = keyof typeof listed

/** The distinct paths from a tree, up to the first that is one too many. */
function pathsOf (tree: FieldTree, parameter: Parameter, levels = MAX_LEVELS): string[] {
  const known = getOrInsert(listed[parameter], tree, () => [])
  if (known[levels] !== undefined) return known[levels]
  const paths = new Set<string>()
  for (const path of pathsWithRepeats(tree, parameter, levels)) {
    if (paths.add(path).size > MAX_LISTED) break
  }
  return (known[levels] = [...paths])
}

function * pathsWithRepeats (tree: FieldTree, parameter: Parameter, levels: number): Generator<string> {
  for (const field of tree()) {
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
export function pageSizeOf (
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
