import { mapSchema } from './map-schema.js'
import { valueAt } from './pointer.js'
import type { SchemaNode } from './node.js'

interface Converter { output (options: { target: string, libraryOptions?: object }): SchemaNode }

// Shared by both builds, whose schemas may meet in one document.
const kIdCount = Symbol.for('fastify-jsend.entityIds')
const counter = globalThis as { [kIdCount]?: number }

/** An `$id` for a schema that refers to itself. */
export function newSchemaId (): string {
  counter[kIdCount] = (counter[kIdCount] ?? 0) + 1
  return `Entity${counter[kIdCount]}`
}

/** The JSON Schema of a Standard JSON Schema, such as Zod 4's. `undefined` for anything else. */
export function fromStandardSchema (spec: unknown, libraryOptions?: object): SchemaNode | undefined {
  const converter: Converter | undefined = Object(spec)['~standard']?.jsonSchema
  // What `z.toJSONSchema` gives has a converter too, but is JSON Schema already.
  if (converter === undefined || '$schema' in (spec as object)) return undefined
  return withoutLocalReferences(converter.output({ target: 'draft-07', libraryOptions }))
}

/** Inside another schema, `#/…` would point to the wrong place. So each is inlined, or gets an `$id`. */
export function withoutLocalReferences (root: SchemaNode): SchemaNode {
  const ancestors = new Map<SchemaNode, string | undefined>()

  function visit (node: SchemaNode): SchemaNode {
    if (ancestors.has(node)) {
      ancestors.set(node, ancestors.get(node) ?? newSchemaId())
      return { $ref: ancestors.get(node)! }
    }
    ancestors.set(node, undefined)
    const { $schema, definitions, id, ...own } = node
    const { $ref, ...beside } = own
    const copy = $ref?.startsWith('#') ? { ...visit(follow($ref)), ...beside } : mapSchema(own, visit)
    const $id = ancestors.get(node)
    ancestors.delete(node)
    return $id === undefined ? copy : { ...copy, $id }
  }

  function follow (pointer: string): SchemaNode {
    const target = valueAt(root, pointer)
    if (target === undefined) throw new Error(`the reference '${pointer}' leads nowhere`)
    return target as SchemaNode
  }

  return visit(root)
}
