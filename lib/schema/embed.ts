import { mapSchema, nodesOf } from './map-schema.js'
import { isNode } from './node.js'
import type { SchemaNode } from './node.js'
import { followAsTyped, hasLocalReference } from './references.js'
import type { Located } from './references.js'

// Shared by both builds, whose schemas may meet in one document.
const kIdCount = Symbol.for('fastify-jsend.entityIds')
const counter = globalThis as { [kIdCount]?: number }

/** On the one definition of a large entity's `.schema`. Each entity inside it has an `$id`. */
export const kHoldsEntities = Symbol.for('fastify-jsend.holdsEntities')

/** An `$id` for a schema that refers to itself. */
export function newSchemaId (): string {
  counter[kIdCount] = (counter[kIdCount] ?? 0) + 1
  return `Entity${counter[kIdCount]}`
}

/** A schema that means the same inside another. One with no `#…` reference is given as it is. */
export function embeddable (schema: SchemaNode): SchemaNode {
  return nodesOf(schema).some(hasLocalReference) ? withoutLocalReferences(schema) : schema
}

/** Inside another schema, `#…` would point to the wrong place. So each is inlined, or gets an `$id`. */
export function withoutLocalReferences (root: SchemaNode): SchemaNode {
  // The schemas being written, each with the `$id` that it gets once something refers back to it.
  const open = new Map<SchemaNode, unknown>()

  function visit (located: Located): SchemaNode {
    const { schema } = located
    if (open.has(schema)) {
      open.set(schema, open.get(schema) ?? schema.$id ?? newSchemaId())
      return { $ref: open.get(schema) as string }
    }
    open.set(schema, undefined)
    // The copy has no hidden `$defs`, which are for TypeBox alone.
    const bare = withoutDocument({ ...schema })
    const own = mapSchema(bare, part => visit({ schema: part, parent: located }))
    const target = hasLocalReference(schema) ? followAsTyped(located) : undefined
    const copy = target === undefined ? own : inlined(own, visit(target))
    const $id = open.get(schema)
    open.delete(schema)
    return $id === undefined ? copy : { ...copy, $id }
  }

  return visit({ schema: root })
}

/** Drops what only a document of its own needs. Definitions that are known by an `$id` stay. */
function withoutDocument ({ $schema, $defs, definitions, id, ...own }: SchemaNode): SchemaNode {
  const hasId = ({ $id }: SchemaNode): boolean => typeof $id === 'string' && !$id.startsWith('#')
  const named = Object.entries({ ...definitions as object, ...$defs as object })
    .filter(([, part]) => isNode(part) && (hasId(part) || kHoldsEntities in part))
  return named.length === 0 ? own : { ...own, $defs: Object.fromEntries(named) }
}

const ANNOTATIONS = ['title', 'description', 'default', 'examples', 'deprecated']

/** The keywords beside a reference hold as well as its target's, so neither may replace the other. */
function inlined ({ $ref, ...beside }: SchemaNode, target: SchemaNode): SchemaNode {
  const clashes = (keyword: string): boolean =>
    !ANNOTATIONS.includes(keyword) && (keyword in target || '$id' in target)
  if (!Object.keys(beside).some(clashes)) return { ...target, ...beside }
  return { ...beside, allOf: [target, ...beside.allOf ?? []] }
}
