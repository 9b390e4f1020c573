import { BOUNDS } from '../schema/emit/draft7.js'
import { portable } from '../schema/emit/portable.js'
import type { TargetOf } from '../schema/group.js'
import {
  asNode, combines, conditionalToAnyOf, distinct, entriesOf, isAnnotation, isNever, isNode, keeping,
  mapSchema, nodesOf, requiredOf, withAnyOf, without, type SchemaNode
} from '../schema/node.js'

// @fastify/swagger does not translate the components that a transform adds, and it tightens some of
// the schemas that it does translate. Here, what a dialect cannot say is only ever loosened.

export type Dialect = '2.0' | '3.0' | '3.1'

interface TranslateOptions {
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
  return 'if' in own && (dialect !== '3.1' || isLoosened(own.if)) ? conditionalToAnyOf(own) : own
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

// The schemas of OpenAPI 3.0 and Swagger 2.0: each a part of JSON Schema's draft 4, with additions.

type OldDialect = '2.0' | '3.0'

/** The rules of draft 7 that neither dialect has. */
const LATER_KEYWORDS = ['contains', 'propertyNames', 'dependencies', 'if']

const IN_BOTH = [
  '$ref', 'type', 'format', 'enum', 'allOf', 'discriminator', 'pattern', 'minLength', 'maxLength',
  'multipleOf', 'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum',
  'items', 'minItems', 'maxItems', 'uniqueItems',
  'properties', 'additionalProperties', 'required', 'minProperties', 'maxProperties',
  'title', 'description', 'default', 'example', 'readOnly', 'xml', 'externalDocs',
  // @fastify/swagger reads these, and removes them.
  '$id', 'definitions', '$defs'
]
const KEYWORDS = {
  '2.0': IN_BOTH,
  '3.0': [...IN_BOTH, 'anyOf', 'oneOf', 'not', 'nullable', 'writeOnly', 'deprecated']
}
const NULLABLE = { '2.0': 'x-nullable', '3.0': 'nullable' }

/** Translates a draft 7 schema, and by `visit` those inside it. */
function inDraft4 (
  schema: SchemaNode, dialect: OldDialect, visit: (inner: SchemaNode) => SchemaNode, alsoKept: string[]
): SchemaNode {
  const flag = NULLABLE[dialect]
  const kept = [...KEYWORDS[dialect], ...alsoKept]
  const own = mapSchema(withoutBooleans(withoutTuple(withOneType(schema, flag))), visit)
  if (Array.isArray(own.examples)) own.example = own.examples[0]
  if (own.type === 'array') own.items ??= {}
  if (requiredOf(own).length === 0) delete own.required
  const merged = withNullMerged(withFlaggedBounds(own), dialect)
  return keeping(dialect === '2.0' ? withUnionAsEnum(merged) : merged,
    keyword => kept.includes(keyword) || keyword.startsWith('x-'))
}

function withOneType (schema: SchemaNode, flag: string): SchemaNode {
  const { type = [], ...own } = schema
  const types = [type].flat()
  const [first, ...further] = types.filter(name => name !== 'null')
  if (further.length > 0) return withAnyOf(own, types.map(name => ({ type: name })))
  if (!types.includes('null')) return first === undefined ? own : { type: first, ...own }
  // There is no type for null, so this is how "null and nothing else" is said.
  if (first === undefined) return { ...own, type: 'object', [flag]: true, enum: [null] }
  return { type: first, ...own, [flag]: true }
}

function withoutTuple (schema: SchemaNode): SchemaNode {
  const { items, additionalItems, maxItems = Infinity } = schema
  if (!Array.isArray(items)) return schema
  const hasRest = additionalItems !== false && Number(maxItems) > items.length
  if (!hasRest) return { ...schema, items: { anyOf: items } }
  return { ...schema, items: additionalItems ? { anyOf: [...items, additionalItems] } : {} }
}

/** Only `additionalProperties` may be `true` or `false`. */
function withoutBooleans (schema: SchemaNode): SchemaNode {
  const own = { ...schema }
  for (const keyword of ['items', 'not', 'allOf', 'anyOf', 'oneOf'].filter(name => name in own)) {
    const inner = own[keyword]
    own[keyword] = Array.isArray(inner) ? inner.map(asNode) : asNode(inner)
  }
  const properties = entriesOf(own, 'properties').map(([key, inner]) => [key, asNode(inner)])
  return 'properties' in own ? { ...own, properties: Object.fromEntries(properties) } : own
}

function withFlaggedBounds (schema: SchemaNode): SchemaNode {
  const own = { ...schema }
  for (const [flag, bound] of Object.entries(BOUNDS)) {
    if (typeof own[flag] === 'number') Object.assign(own, { [bound]: own[flag], [flag]: true })
  }
  return own
}

/** A union of one schema and null becomes that schema, flagged, where the flag is enough. */
function withNullMerged (schema: SchemaNode, dialect: OldDialect): SchemaNode {
  const keyword = schema.anyOf === undefined ? 'oneOf' : 'anyOf'
  const members = schema[keyword] ?? []
  const isNull = (member: SchemaNode): boolean => JSON.stringify(member.enum) === '[null]'
  const [other, ...further] = members.filter(member => !isNull(member))
  if (other === undefined || further.length > 0 || members.length === 1) return schema

  const outer = { ...without(schema, keyword), [NULLABLE[dialect]]: true }
  const isBare = Object.keys(schema).every(name => name === 'anyOf' || isAnnotation(name))
  // `nullable` widens only `type`: null must still pass `enum` and `allOf` (OpenAPI 3.0.3).
  if (isBare && other.type !== undefined && (dialect === '2.0' || !combines(other))) {
    const values = Array.isArray(other.enum) && { enum: distinct([...other.enum, null]) }
    return { ...other, ...outer, ...values }
  }
  if (dialect === '2.0') return { ...outer, allOf: [other, ...schema.allOf ?? []] }
  // @fastify/swagger would merge a member that has a `type` all the same.
  const needsCover = other.type !== undefined && (combines(other) || 'enum' in other)
  const covered = members.map(member => member === other && needsCover ? { allOf: [other] } : member)
  return { ...schema, [keyword]: covered }
}

/** Swagger 2.0 cannot say "any of", except as an `enum`. */
function withUnionAsEnum (schema: SchemaNode): SchemaNode {
  const lists = (schema.anyOf ?? schema.oneOf)?.map(member => member.enum)
  return lists?.every(Array.isArray) ? { ...schema, enum: distinct(lists.flat()) } : schema
}
