import type { TargetOf } from '../schema/group.js'
import { asNode, distinct, entriesOf, withEitherArm, without } from '../schema/keywords.js'
import { mapSchema, nodesOf } from '../schema/map-schema.js'
import { isNever, isNode } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { portable } from '../schema/portable.js'
import { inDraft4, LATER_KEYWORDS } from './draft4.js'

// @fastify/swagger does not translate the components that a transform adds, and it tightens some of
// the schemas that it does translate. Here, what a dialect cannot say is only ever loosened.

export type Dialect = '2.0' | '3.0' | '3.1'

export interface TranslateOptions {
  /** What the schema's references stand for, after `withClosedRecords`. */
  targets?: { get: TargetOf }
  /** Whether it stands in a route, where @fastify/swagger has its own way with some keywords. */
  isInline?: boolean
}

/** Of a reference to a component. @fastify/swagger turns this into the document's own prefix. */
export const LOCAL = '#/definitions/'

/** A reference to a component as it stands in the finished document. Any other stays as it is. */
export function finishedReference (reference: string, dialect: Dialect): string {
  if (dialect === '2.0' || !reference.startsWith(LOCAL)) return reference
  return `#/components/schemas/${reference.slice(LOCAL.length)}`
}

/** Says in a document's dialect what a JSON Schema says. */
export function translate (
  schema: SchemaNode, dialect: Dialect, { targets = new Map(), isInline = false }: TranslateOptions = {}
): SchemaNode {
  function visit (given: SchemaNode): SchemaNode {
    const node = withMapping(withoutKeyPatterns(withExactTests(given, dialect)), dialect)
    // Swagger UI does not show `const`. In a route, the option `convertConstToEnum` decides.
    const own = isInline && dialect === '3.1' ? node : withoutConst(node)
    if (dialect === '3.1') return inDraft2020(mapSchema(own, visit))
    // In a route, @fastify/swagger makes a `format` of `contentEncoding`.
    return inDraft4(own, dialect, visit, isInline && dialect === '3.0' ? ['contentEncoding'] : [])
  }
  return visit(portable(withClosedRecords(schema), { targets, keepsUnevaluated: dialect === '3.1' }))
}

/** Says that a record has only the keys of its patterns, as its type and the entities' filter do. */
export function withClosedRecords (schema: SchemaNode): SchemaNode {
  const tests = ['not', 'if', 'contains']
  const own = { ...schema, ...mapSchema(without(schema, ...tests), withClosedRecords) }
  const isSilent = (own.additionalProperties ?? own.unevaluatedProperties) === undefined
  return isSilent && 'patternProperties' in own ? { ...own, additionalProperties: false } : own
}

/** To loosen the schema under `not` or `if` would refuse values, so such a test goes whole. */
function withExactTests (schema: SchemaNode, dialect: Dialect): SchemaNode {
  const lossy = ['$ref', 'patternProperties', ...dialect === '3.1' ? [] : LATER_KEYWORDS]
  const losesMeaning = (node: SchemaNode): boolean =>
    lossy.some(keyword => keyword in node) || (dialect !== '3.1' && Array.isArray(node.items))
  const isLoosened = (test: unknown): boolean => isNode(test) && nodesOf(test).some(losesMeaning)

  let own = isLoosened(schema.not) ? without(schema, 'not') : schema
  if (isLoosened(own.contains)) own = without(own, 'contains', 'minContains', 'maxContains')
  return 'if' in own && (dialect !== '3.1' || isLoosened(own.if)) ? withEitherArm(own) : own
}

/** OpenAPI 3.0 has no `patternProperties`, and in 3.1 client generators make no type of it. */
function withoutKeyPatterns (schema: SchemaNode): SchemaNode {
  const { patternProperties, ...own } = schema
  if (patternProperties === undefined || own.additionalProperties === undefined) return own
  const values = [...entriesOf(schema, 'patternProperties').map(([, value]) => value),
    own.additionalProperties]
  const anyOf = distinct(values.filter(value => !isNever(value)).map(asNode))
  const any = anyOf.find(value => Object.keys(value).length === 0)
  return { ...own, additionalProperties: any ?? (anyOf.length > 1 ? { anyOf } : anyOf[0] ?? false) }
}

function withoutConst ({ const: constant, ...own }: SchemaNode): SchemaNode {
  return constant === undefined ? own : { ...own, enum: [constant] }
}

/** Swagger 2.0's `discriminator` is a name, and serves inheritance. OpenAPI 3's serves unions. */
function withMapping (schema: SchemaNode, dialect: Dialect): SchemaNode {
  const { discriminator, ...own } = schema
  if (isNode(discriminator) === (dialect === '2.0')) return own
  if (!isNode(discriminator) || discriminator.mapping === undefined) return schema
  const mapping = entriesOf(discriminator, 'mapping')
    .map(([tag, reference]) => [tag, finishedReference(String(reference), dialect)])
  return { ...own, discriminator: { ...discriminator, mapping: Object.fromEntries(mapping) } }
}

function inDraft2020 (schema: SchemaNode): SchemaNode {
  const { additionalItems, dependencies, ...own } = schema
  for (const [key, rule] of entriesOf(schema, 'dependencies')) {
    const keyword = Array.isArray(rule) ? 'dependentRequired' : 'dependentSchemas'
    own[keyword] = { ...own[keyword] as object, [key]: rule }
  }
  if (!Array.isArray(own.items)) return own
  return { ...own, prefixItems: own.items, items: additionalItems ?? true }
}
