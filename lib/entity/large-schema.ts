// The `.schema` of an entity that is too large to write with all that it nests in place.
import { Kind, Type, type TSchema } from '@sinclair/typebox'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { onEveryRoute } from '../context/apps.js'
import { bodySchemasOf } from '../context/responses.js'
import { InvalidEntity } from '../core/error-codes.js'
import { kHoldsEntities, kLargeEntity, kRefersTo } from '../core/symbols.js'
import type { Component } from '../present/presentable.js'
import { nodesOf } from '../schema/node.js'
import { newSchemaId } from '../schema/standard-schema.js'
import type { Declaration } from './declaration.js'
import { fitsSerializer } from './schema-size.js'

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

// Fastify's serializer follows every path through a response schema at start-up. Entities that all
// refer to each other have so many that it would never end, so such a route is refused.

const TOO_MANY_PATHS = "its entities refer to each other along too many paths for Fastify's " +
  'serializer. Use endpoint({ present }), which needs no response schema'

/** What a large `.schema` has beside its definitions, so that a route that uses it can be checked. */
export function largeSchemaMark (top: Declaration): object {
  onEveryRoute(refuseTooManyPaths)
  return { [kLargeEntity]: () => top }
}

function refuseTooManyPaths (this: FastifyInstance, route: RouteOptions): void {
  if (route.serializerCompiler ?? this.serializerCompiler) return
  for (const node of bodySchemasOf(route.schema?.response).flatMap(nodesOf)) {
    const top = (node as { [kLargeEntity]?: () => Declaration })[kLargeEntity]?.()
    if (top === undefined || fitsSerializer(top)) continue
    throw new InvalidEntity(`The response schema of ${route.method} ${route.url}`, TOO_MANY_PATHS)
  }
}
