import type { Limits } from '../pagination/limits.js'
import { literalsOf, requiredOf, without } from '../schema/keywords.js'
import type { SchemaNode } from '../schema/node.js'
import type { GetShared } from '../schema/references.js'
import { SchemaWalker } from '../schema/walker.js'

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
