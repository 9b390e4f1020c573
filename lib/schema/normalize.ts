// Libraries and drafts spell the same rule in different ways. The filter, the documents and cursors
// read one spelling, that of draft 7, and nothing is lost on the way to it. So it also has:
// - `kRegExps`, for a regular expression with flags
// - `nullable`, `unevaluatedProperties` and `unevaluatedItems`, as they were
import { kRegExps } from '../core/symbols.js'
import { entriesOf, itemsOf, mapSchema, without, type SchemaNode } from './node.js'

/** Bundle a schema first: a `$ref` may point into a keyword that this renames. */
export function normalize (schema: SchemaNode): SchemaNode {
  return withDependencies(withTuple(withRegExp(mapSchema(schema, normalize))))
}

/** TypeBox 0.34 has a type of its own for a string that matches an expression. */
function withRegExp (schema: SchemaNode): SchemaNode {
  if (schema.type !== 'RegExp') return schema
  const regExp = new RegExp(schema.source as string, (schema.flags as string).replace(/[gy]/g, ''))
  return { ...without(schema, 'source', 'flags'), type: 'string', [kRegExps]: [regExp] }
}

function withTuple (schema: SchemaNode): SchemaNode {
  if (!Array.isArray(schema.prefixItems)) return schema
  const { tuple, rest } = itemsOf(schema)
  const own = without(schema, 'prefixItems', 'additionalItems')
  return { ...own, items: tuple, ...rest !== undefined && { additionalItems: rest } }
}

function withDependencies (schema: SchemaNode): SchemaNode {
  const later = ['dependentRequired', 'dependentSchemas']
  if (!later.some(keyword => keyword in schema)) return schema
  const rules = new Map<string, unknown>()
  const asSchema = (rule: unknown): unknown => Array.isArray(rule) ? { required: rule } : rule
  for (const [key, rule] of ['dependencies', ...later].flatMap(keyword => entriesOf(schema, keyword))) {
    rules.set(key, rules.has(key) ? { allOf: [rules.get(key), rule].map(asSchema) } : rule)
  }
  const own = without(schema, ...later)
  return rules.size === 0 ? own : { ...own, dependencies: Object.fromEntries(rules) }
}
