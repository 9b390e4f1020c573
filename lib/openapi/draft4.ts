// The schemas of OpenAPI 3.0 and Swagger 2.0: each a part of JSON Schema's draft 4, with additions.
import { BOUNDS } from '../schema/draft7.js'
import {
  asNode, combines, distinct, entriesOf, isAnnotation, keeping, requiredOf, withAnyOf, without
} from '../schema/keywords.js'
import { mapSchema } from '../schema/map-schema.js'
import type { SchemaNode } from '../schema/node.js'

type OldDialect = '2.0' | '3.0'

/** The rules of draft 7 that neither dialect has. */
export const LATER_KEYWORDS = ['contains', 'propertyNames', 'dependencies', 'if']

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
export function inDraft4 (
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
