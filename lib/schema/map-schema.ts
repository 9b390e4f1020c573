import type { SchemaNode } from './node.js'

const HOLDS_SCHEMAS = [
  'items', 'prefixItems', 'additionalItems', 'additionalProperties', 'propertyNames', 'contains',
  'allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'
]
const HOLDS_NAMED_SCHEMAS = ['properties', 'patternProperties', 'definitions', '$defs']

/** A copy of a schema, with `change` applied to each schema directly inside it. */
export function mapSchema (schema: SchemaNode, change: (inner: SchemaNode) => SchemaNode): SchemaNode {
  const visit = (inner: unknown): unknown => {
    if (Array.isArray(inner)) return inner.map(visit)
    return typeof inner === 'object' && inner !== null ? change(inner as SchemaNode) : inner
  }
  const copy = { ...schema }
  for (const keyword of HOLDS_SCHEMAS) if (keyword in copy) copy[keyword] = visit(copy[keyword])
  for (const keyword of HOLDS_NAMED_SCHEMAS.filter(keyword => keyword in copy)) {
    const entries = Object.entries(Object(copy[keyword])).map(([name, inner]) => [name, visit(inner)])
    copy[keyword] = Object.fromEntries(entries)
  }
  return copy
}
