import { mapSchema } from '../schema/map-schema.js'
import { isNode } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { hasReferences } from '../schema/references.js'
import type { Located } from '../schema/references.js'
import type { Dialect } from './dialect.js'
import { contentOf, locatedIn, translateWithParts } from './parts.js'

/**
 * Writes the schemas that stand in one document's routes, so that @fastify/swagger's own translation
 * leaves their meaning alone. It makes a component of each schema with an `$id`.
 */
export class InlineSchemas {
  /** @fastify/swagger keeps only the first schema of each `$id`, so a different one needs another. */
  readonly #contents = new Map<string, string>()

  constructor (
    private readonly dialect: Dialect, private readonly outlines: ReadonlyMap<string, SchemaNode>
  ) {}

  write (schema: SchemaNode): SchemaNode {
    const { root, targets } = translateWithParts(schema, {
      dialect: this.dialect,
      outlines: this.outlines,
      isInline: true,
      first: locatedIn({ schema }).filter(located => located.schema.$id !== undefined),
      referenceTo: (_count, part) => this.#idOf(part)
    })
    // Swagger 2.0's translation would leave `definitions` in the document.
    if (targets.size === 0 || this.dialect === '2.0') return withPartsInPlace(root, targets)

    // @fastify/swagger numbers components as it meets them, and its `walkSchema` misses those under
    // the keywords of draft 2020. So all come first, under `definitions`, which it later removes.
    const anyOf = Array.from(targets, ([$id, part]) => withId(withPartsInPlace(part, new Map()), $id))
    const own = root.$ref === undefined ? withPartsInPlace(root, targets) : root
    return { definitions: { parts: { anyOf } }, ...own }
  }

  #idOf (part: Located): string {
    const { $id } = part.schema
    const wanted = typeof $id === 'string' && !$id.includes('#') ? $id : 'Part'
    const content = contentOf(part)
    let id = wanted
    for (let count = 2; (this.#contents.get(id) ?? content) !== content; count++) {
      id = `${wanted}.${count}`
    }
    this.#contents.set(id, content)
    return id
  }
}

/** A part that refers to others is written out only once, or the schema could grow without end. */
function withPartsInPlace (root: SchemaNode, parts: ReadonlyMap<string, SchemaNode>): SchemaNode {
  const written = new Set<SchemaNode>()
  function visit (node: SchemaNode): SchemaNode {
    const part = parts.get(node.$ref!)
    if (part === undefined) return withCoveredValues(mapSchema(node, visit))
    if (written.has(part)) return node
    if (hasReferences(part)) written.add(part)
    return withId(visit(part), node.$ref!)
  }
  return visit(root)
}

/** A part may be no more than another name for a second one. */
function withId (part: SchemaNode, $id: string): SchemaNode {
  return '$ref' in part || '$id' in part ? { $id, allOf: [part] } : { ...part, $id }
}

/**
 * @fastify/swagger's `resolveSchemaExamplesRecursive` takes each value in `additionalProperties` for
 * a schema. It throws on a null, and removes a property that is called `examples`.
 */
function withCoveredValues (schema: SchemaNode): SchemaNode {
  const values = schema.additionalProperties
  const isMisread = isNode(values) &&
    Object.values(values).some(value => value === null || (isNode(value) && 'examples' in value))
  return isMisread ? { ...schema, additionalProperties: { allOf: [values] } } : schema
}
