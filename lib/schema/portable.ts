import { mapSchema } from './map-schema.js'
import type { SchemaNode } from './node.js'

/** A schema as plain JSON Schema, which any validator reads as the entities' filter does. */
export function portable (schema: SchemaNode): SchemaNode {
  const { source, flags, ...own } = schema
  return mapSchema(schema.type === 'RegExp' ? { ...own, type: 'string' } : schema, portable)
}
