import type { TSchema } from '@sinclair/typebox'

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
