import { isNode } from './node.js'
import type { SchemaNode } from './node.js'

const HOLDS_SCHEMAS = [
  'items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'contains',
  'additionalProperties', 'unevaluatedProperties', 'propertyNames',
  'allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'
]

/** The keywords whose value is an object with a schema under each name. */
export const HOLDS_NAMED_SCHEMAS = [
  'properties', 'patternProperties', 'dependentSchemas', 'dependencies', 'definitions', '$defs'
]

/** A copy of a schema, with `change` applied to each schema directly inside it. */
export function mapSchema (schema: SchemaNode, change: (inner: SchemaNode) => SchemaNode): SchemaNode {
  const visit = (inner: unknown): unknown => {
    if (Array.isArray(inner)) return inner.map(visit)
    return isNode(inner) ? change(inner) : inner
  }
  const copy = { ...schema }
  for (const keyword of HOLDS_SCHEMAS) if (keyword in copy) copy[keyword] = visit(copy[keyword])
  for (const keyword of HOLDS_NAMED_SCHEMAS.filter(keyword => keyword in copy)) {
    const entries = Object.entries({ ...copy[keyword] as object })
      .map(([name, inner]) => [name, visit(inner)])
    copy[keyword] = Object.fromEntries(entries)
  }
  return copy
}

/** The schemas directly inside a schema. */
export function partsOf (schema: SchemaNode): SchemaNode[] {
  const named = HOLDS_NAMED_SCHEMAS.flatMap(keyword => Object.values(schema[keyword] ?? {}))
  return [...HOLDS_SCHEMAS.flatMap(keyword => schema[keyword]), ...named].filter(isNode)
}

/** A schema and all the schemas inside it, each once. */
export function nodesOf (root: SchemaNode): SchemaNode[] {
  const nodes = new Set([root])
  // A Set's iterator also visits what is added on the way.
  for (const node of nodes) for (const part of partsOf(node)) nodes.add(part)
  return [...nodes]
}
