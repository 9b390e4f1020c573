import { mapSchema } from '../schema/map-schema.js'
import type { SchemaNode } from '../schema/node.js'

// @fastify/swagger translates the schemas of routes, but not those that a transform adds as components.

export type Dialect = '2.0' | '3.0' | '3.1'

const BOUNDS = { exclusiveMinimum: 'minimum', exclusiveMaximum: 'maximum' }

/** Says in a document's dialect what a JSON Schema says. */
export function translate (schema: SchemaNode, dialect: Dialect): SchemaNode {
  // Before 3.1 there are no tuples.
  const isLoosened = dialect !== '3.1' && Array.isArray(schema.items)
  const source = isLoosened ? { ...schema, items: { anyOf: schema.items } } : schema
  const { const: constant, patternProperties, ...own } =
    mapSchema(source, inner => translate(inner, dialect))
  if (constant !== undefined) own.enum = [constant]
  if (patternProperties !== undefined) own.additionalProperties = Object.values(patternProperties!)[0]

  if (dialect === '3.1') return inDraft2020(own)
  if (dialect === '3.0') return withNullable(inDraft4(own), 'nullable')
  return withoutUnions(withNullable(inDraft4(own), 'x-nullable'))
}

function inDraft2020 ({ nullable, additionalItems, ...schema }: SchemaNode): SchemaNode {
  if (nullable === true && schema.type) schema.type = [...new Set([schema.type, 'null'].flat())]
  if (!Array.isArray(schema.items)) return schema
  return { ...schema, prefixItems: schema.items, items: additionalItems ?? true }
}

function inDraft4 (schema: SchemaNode): SchemaNode {
  const { type, examples, additionalItems, propertyNames, contentEncoding, contentMediaType, ...own } =
    schema
  if (Array.isArray(examples)) own.example = examples[0]
  for (const [flag, bound] of Object.entries(BOUNDS)) {
    if (typeof own[flag] === 'number') Object.assign(own, { [bound]: own[flag], [flag]: true })
  }
  if (Array.isArray(type)) return { ...own, anyOf: type.map(name => ({ type: name })) }
  return type === undefined ? own : { type, ...own }
}

function withNullable ({ anyOf, nullable, ...schema }: SchemaNode, keyword: string): SchemaNode {
  // There is no type for null, so this is how "null and nothing else" is said.
  const onlyNull = { type: 'object', [keyword]: true, enum: [null] }
  const isNull = (member: SchemaNode): boolean =>
    member.type === 'null' || JSON.stringify(member.enum) === '[null]'
  if (nullable === true) schema[keyword] = true
  if (schema.type === 'null') return { ...schema, ...onlyNull }
  if (anyOf === undefined) return schema

  const [other, ...further] = anyOf.filter(member => !isNull(member))
  const isNullOrOther = anyOf.length === 2 && other !== undefined && further.length === 0
  if (isNullOrOther && other.type !== undefined) {
    const values = Array.isArray(other.enum) && { enum: [...other.enum, null] }
    return { ...other, ...schema, ...values, [keyword]: true }
  }
  if (isNullOrOther && keyword === 'x-nullable') return { ...schema, allOf: [other], [keyword]: true }
  return { ...schema, anyOf: anyOf.map(member => isNull(member) ? onlyNull : member) }
}

/** Swagger 2.0 cannot say "any of", except as an `enum`. */
function withoutUnions ({ anyOf, oneOf, ...schema }: SchemaNode): SchemaNode {
  const lists = (anyOf ?? oneOf)?.map(member => member.enum)
  return lists?.every(Array.isArray) ? { ...schema, enum: lists.flat() } : schema
}
