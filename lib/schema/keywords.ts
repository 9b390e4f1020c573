// What keywords mean, for the code that rewrites one schema as another.
import type { SchemaNode } from './node.js'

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
  return schema.const === undefined ? schema.enum as unknown[] | undefined : [schema.const]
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
export function withEitherArm (schema: SchemaNode): SchemaNode {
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
