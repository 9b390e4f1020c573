import type { TSchema } from '@sinclair/typebox'
import { reachable } from '../core/collections.js'

/** A JSON Schema, with the types of the keywords that this package reads most. */
export interface SchemaNode {
  [keyword: string]: unknown
  $ref?: string
  allOf?: SchemaNode[]
  anyOf?: SchemaNode[]
  oneOf?: SchemaNode[]
  properties?: Record<string, SchemaNode>
  content?: Record<string, { schema: SchemaNode }>
}

/** False for the schemas `true` and `false`, and for a list of schemas. */
export function isNode (value: unknown): value is SchemaNode {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** A Zod schema is an object too, but no JSON Schema compiler can read it. */
export function isJsonSchema (value: unknown): value is TSchema {
  return isNode(value) && !('safeParse' in value)
}

/** Whether no value satisfies this schema: `false`, TypeBox's and Zod's `never`, or `undefined`. */
export function isNever (schema: unknown): boolean {
  if (!isNode(schema)) return schema === false
  const { not, type, anyOf, enum: values } = schema
  if (anyOf?.every(isNever) || (Array.isArray(values) && values.length === 0)) return true
  return not === true || (isNode(not) && Object.keys(not).length === 0) ||
    type === 'undefined' || type === 'void'
}

// What keywords mean, for the code that rewrites one schema as another.

const ANNOTATIONS = [
  'title', 'description', 'default', 'example', 'examples', 'deprecated', 'readOnly', 'writeOnly',
  'externalDocs', '$comment'
]

/** The keywords that judge a value of any type by other schemas, and so may refuse null. */
const COMBINING = ['$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'if']

/** Whether a keyword describes a value, and refuses none. */
export function isAnnotation (keyword: string): boolean {
  return ANNOTATIONS.includes(keyword) || keyword.startsWith('x-')
}

export function combines (schema: SchemaNode): boolean {
  return COMBINING.some(keyword => schema[keyword] !== undefined)
}

/** A copy with only the keywords that pass a test. Symbols stay. */
export function keeping (schema: SchemaNode, test: (keyword: string) => boolean): SchemaNode {
  const copy = { ...schema }
  for (const keyword of Object.keys(copy)) if (!test(keyword)) delete copy[keyword]
  return copy
}

export function without (schema: SchemaNode, ...keywords: string[]): SchemaNode {
  return keeping(schema, keyword => !keywords.includes(keyword))
}

/** A schema that `true` or `false` may stand for, as an object. A missing one admits anything. */
export function asNode (schema: unknown): SchemaNode {
  if (schema === false) return { not: {} }
  return schema === true || schema === undefined ? {} : schema as SchemaNode
}

/** The schemas under a keyword such as `patternProperties`, each with its name. */
export function entriesOf (schema: SchemaNode, keyword: string): Array<[string, unknown]> {
  return Object.entries(schema[keyword] ?? {})
}

export function requiredOf ({ required }: SchemaNode): string[] {
  return Array.isArray(required) ? required : []
}

/** The values that `const` or `enum` allows. */
export function literalsOf (schema: SchemaNode): unknown[] | undefined {
  if (schema.const !== undefined) return [schema.const]
  return Array.isArray(schema.enum) ? schema.enum : undefined
}

/** As `literalsOf`, for telling a union's branches apart, where `type: 'null'` is one value too. */
export function tagValuesOf (schema: SchemaNode): unknown[] | undefined {
  return literalsOf(schema) ?? (schema.type === 'null' ? [null] : undefined)
}

/** As `literalsOf`, and also for a union of literals, which is how TypeBox writes an enum. */
export function unionLiteralsOf (schema: SchemaNode): unknown[] | undefined {
  const lists = schema.anyOf?.map(unionLiteralsOf)
  return literalsOf(schema) ?? (lists?.every(list => list !== undefined) ? lists.flat() : undefined)
}

/** The JSON type of a value. An integer is a `number`. */
export function jsonTypeOf (value: unknown): string {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value
}

/** Without the repeats, which JSON Schema forbids in `enum` and `required`. */
export function distinct<Value> (values: Value[]): Value[] {
  return [...new Map(values.map(value => [JSON.stringify(value), value])).values()]
}

/** Adds a union to a schema, which may have one already. */
export function withAnyOf (schema: SchemaNode, anyOf: SchemaNode[]): SchemaNode {
  if (schema.anyOf === undefined) return { ...schema, anyOf }
  return { ...schema, allOf: [...schema.allOf ?? [], { anyOf }] }
}

/** All that can be said of `if`, `then` and `else` without the test: that one arm holds. */
export function conditionalToAnyOf (schema: SchemaNode): SchemaNode {
  const arms = [schema.then, schema.else].map(asNode)
  return withAnyOf(without(schema, 'if', 'then', 'else'), arms)
}

/** Admits null too, as `nullable: true` is meant to wherever it stands. */
export function orNull (schema: SchemaNode): SchemaNode {
  if (schema.type === undefined || combines(schema)) {
    const isOuter = (keyword: string): boolean => isAnnotation(keyword) || keyword === '$id'
    const inner = keeping(schema, keyword => !isOuter(keyword))
    return { ...keeping(schema, isOuter), anyOf: [inner, { type: 'null' }] }
  }
  const literals = literalsOf(schema)
  const type = distinct([schema.type, 'null'].flat())
  return { ...without(schema, 'const'), type, ...literals && { enum: distinct([...literals, null]) } }
}

const SUBSCHEMA_KEYWORDS = [
  'items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'contains',
  'additionalProperties', 'unevaluatedProperties', 'propertyNames',
  'allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'
]

/** The keywords whose value is an object with a schema under each name. */
export const SUBSCHEMA_MAP_KEYWORDS = [
  'properties', 'patternProperties', 'dependentSchemas', 'dependencies', 'definitions', '$defs'
]

/** A copy of a schema, with `change` applied to each schema directly inside it. */
export function mapSchema (schema: SchemaNode, change: (inner: SchemaNode) => SchemaNode): SchemaNode {
  const visit = (inner: unknown): unknown => {
    if (Array.isArray(inner)) return inner.map(visit)
    return isNode(inner) ? change(inner) : inner
  }
  const copy = { ...schema }
  for (const keyword of SUBSCHEMA_KEYWORDS) if (keyword in copy) copy[keyword] = visit(copy[keyword])
  for (const keyword of SUBSCHEMA_MAP_KEYWORDS.filter(keyword => keyword in copy)) {
    const entries = Object.entries({ ...copy[keyword] as object })
      .map(([name, inner]) => [name, visit(inner)])
    copy[keyword] = Object.fromEntries(entries)
  }
  return copy
}

/** The schemas directly inside a schema. */
export function subschemasOf (schema: SchemaNode): SchemaNode[] {
  const named = SUBSCHEMA_MAP_KEYWORDS.flatMap(keyword => Object.values(schema[keyword] ?? {}))
  return [...SUBSCHEMA_KEYWORDS.flatMap(keyword => schema[keyword]), ...named].filter(isNode)
}

/** A schema and all the schemas inside it, each once. */
export function nodesOf (root: SchemaNode): SchemaNode[] {
  return reachable([root], subschemasOf)
}

/** The schemas of an array's first items and of its others, in either draft's keywords. */
export function itemsOf (schema: SchemaNode): { tuple: unknown, rest: unknown } {
  const { prefixItems, items, additionalItems } = schema
  return Array.isArray(items)
    ? { tuple: items, rest: additionalItems }
    : { tuple: prefixItems, rest: items }
}
