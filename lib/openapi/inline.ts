import { mapSchema } from '../schema/map-schema.js'
import { isNode } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { hasReferences } from '../schema/references.js'
import type { Located } from '../schema/references.js'
import type { Dialect } from './dialect.js'
import { contentOf, translateWithParts } from './parts.js'

/**
 * Writes the schemas that stand in one document's routes, so that @fastify/swagger's own translation
 * leaves their meaning alone. It makes a component of each schema with an `$id`.
 */
export class InlineSchemas {
  /** It keeps only the first schema of each `$id`, so one with other content needs another. */
  readonly #contents = new Map<string, string>()

  constructor (
    private readonly dialect: Dialect, private readonly outlines: ReadonlyMap<string, SchemaNode>
  ) {}

  write (schema: SchemaNode): SchemaNode {
    const { root, targets } = translateWithParts(schema, {
      dialect: this.dialect,
      outlines: this.outlines,
      isInline: true,
      isTarget: ({ $id }) => $id !== undefined,
      referenceTo: (_count, part) => this.#idOf(part)
    })
    const written = new Set<SchemaNode>()

    function visit (node: SchemaNode): SchemaNode {
      const part = targets.get(node.$ref!)
      if (part === undefined) return withCoveredValues(mapSchema(node, visit))
      if (written.has(part)) return node
      if (hasReferences(part)) written.add(part)
      return { ...visit(part.$ref === undefined ? part : { allOf: [part] }), $id: node.$ref }
    }
    return visit(root)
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
