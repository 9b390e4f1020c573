import type { FastifyInstance } from 'fastify'
import { isNode } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { follow, lineOf } from '../schema/references.js'
import type { GetShared, Located } from '../schema/references.js'

/**
 * Swagger keeps one shared schema for each `$id`, but two versions may each have their own `User`.
 * If any do, the schemas that were added inside the versions are written out where they are used.
 */
export class SharedSchemas {
  readonly #scopes = new Set<FastifyInstance>()
  #hasRivals: boolean | undefined

  constructor (private readonly above: FastifyInstance) {}

  note (scope: FastifyInstance): void {
    this.#scopes.add(scope)
  }

  /** A route's schema, as its own scope resolves it. */
  resolve (schema: object, scope: FastifyInstance): object {
    this.#hasRivals ??= this.#findRivals()
    const getShared: GetShared = id => this.above.getSchema(id) ? undefined : scope.getSchema(id)
    return this.#hasRivals ? withSharedInline(schema, getShared) : schema
  }

  #findRivals (): boolean {
    const all = [...this.#scopes].flatMap(scope => Object.entries(scope.getSchemas()))
    const byId = new Map(all)
    return all.some(([id, schema]) => byId.get(id) !== schema)
  }
}

function withSharedInline (root: object, getShared: GetShared): object {
  /** `open` holds the shared schemas that are being written out. */
  function write (value: unknown, parent: Located | undefined, open: SchemaNode[]): unknown {
    if (Array.isArray(value)) return value.map(item => write(item, parent, open))
    if (!isNode(value) || Object.getPrototypeOf(value) !== Object.prototype) return value

    const located = { schema: value, parent }
    const parts = Object.entries(value).map(([key, part]) => [key, write(part, located, open)])
    const copy: SchemaNode = { ...value, ...Object.fromEntries(parts) }
    const target = follow(located, getShared)
    if (target === undefined || lineOf(target).at(-1)!.schema === root) return copy

    const { $ref, ...beside } = copy
    // A schema that holds itself cannot be written out, so it says nothing from there on.
    if (open.includes(target.schema)) return beside
    const { $id, ...own } = write(target.schema, target.parent, [...open, target.schema]) as SchemaNode
    return { ...own, ...beside }
  }
  return write(root, undefined, []) as object
}
