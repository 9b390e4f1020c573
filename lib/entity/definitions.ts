import { Kind, Type } from '@sinclair/typebox'
import type { TSchema } from '@sinclair/typebox'
import { kRefersTo } from '../present/component.js'
import type { Component } from '../present/component.js'
import { kHoldsEntities, newSchemaId } from '../schema/embed.js'
import type { Declaration } from './declaration.js'

/** The entities that a large `.schema` nests. Each is written once, and referred to by its `$id`. */
export class Definitions {
  readonly #ids = new Map<Declaration, string>()
  readonly #byId: Record<string, TSchema> = {}

  constructor (private readonly componentOf: (declaration: Declaration) => Component) {}

  /** A reference from one definition to another. */
  readonly innerReference = (declaration: Declaration): TSchema => {
    if (!this.#ids.has(declaration)) this.#ids.set(declaration, newSchemaId())
    const $ref = this.#ids.get(declaration)!
    return Type.Unsafe({ [Kind]: 'Ref', $ref, [kRefersTo]: () => this.componentOf(declaration) })
  }

  /**
   * A reference from the top entity. TypeBox finds definitions only in the `$defs` of an Import,
   * which are hidden here, since Ajv refuses an `$id` that it meets twice. `Type.Optional` and
   * `Type.Partial` copy a property's schema and would lose them, so they stand one level down.
   */
  readonly outerReference = (declaration: Declaration): TSchema => {
    const reference = { ...this.innerReference(declaration), [Kind]: 'Import' }
    Object.defineProperty(reference, '$defs', { value: this.#byId })
    return Type.Unsafe({ [Kind]: 'Intersect', allOf: [reference] })
  }

  /** The keyword `definitions`. Entities are written in turn, so that a chain needs no deep stack. */
  writeAll (write: (declaration: Declaration) => TSchema): object {
    // A Map's iterator also visits what is added on the way.
    for (const [declaration, $id] of this.#ids) this.#byId[$id] = { $id, ...write(declaration) }
    // The cache hashes the keys, so they are numbers. An `$id` differs from one process to the next.
    const $defs = Object.fromEntries(Object.values(this.#byId).entries())
    // @fastify/swagger removes `definitions`, and leaves `$defs` in a document. fast-json-stringify
    // follows every path from each schema in `definitions`, and does not look into `$defs`.
    return { entities: { $defs, [kHoldsEntities]: true } }
  }
}
