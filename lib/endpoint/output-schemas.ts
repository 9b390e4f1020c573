import type { ApiVersion } from '../present/api-version.js'
import { presentableOf, type Component, type ReferToComponent } from '../present/presentable.js'
import { bundle } from '../schema/bundle.js'
import { portable } from '../schema/emit/portable.js'
import type { SchemaNode } from '../schema/node.js'
import type { GetShared } from '../schema/references.js'

const PREFIX = '#/definitions/'

/**
 * The schemas that `checkOutput` validates answers by, in one scope and version. All references
 * lead into one table. An entity is written there when first needed, and all endpoints share it.
 */
export class OutputSchemas {
  readonly definitions: Record<string, SchemaNode> = Object.create(null)
  /** By a component's identity, and then by its name. */
  readonly #references = new WeakMap<object, Map<string, string>>()
  #count = 0

  /** An entity with no name may refer to the app's shared schemas, which `getShared` gives. */
  constructor (
    private readonly getShared: GetShared, private readonly version: ApiVersion | undefined
  ) {}

  /** `source` is what a route presents, or the schema of a declared failure. */
  of (source: object, isPartial: boolean): SchemaNode {
    const view = { isPartial, version: this.version }
    return this.#add(presentableOf(source)?.describe(this.#refer, view) ?? source as SchemaNode)
  }

  targetOf ($ref: string): SchemaNode {
    const target = this.definitions[$ref.replace(PREFIX, '')]
    if (target === undefined) throw new Error(`checkOutput: can't resolve reference ${$ref}`)
    return target
  }

  // Shared, a union judges each value once, and not once for each member of the union around it.
  readonly #refer: ReferToComponent = Object.assign(({ identity, name, define }: Component) => {
    const byName = this.#references.get(identity) ?? new Map<string, string>()
    if (!byName.has(name)) {
      const key = this.#newKey()
      let schema: SchemaNode | undefined
      const get = (): SchemaNode => (schema ??= this.#add(define(this.#refer, this.version)))
      Object.defineProperty(this.definitions, key, { get })
      this.#references.set(identity, byName.set(name, PREFIX + key))
    }
    return { $ref: byName.get(name)! }
  }, { sharesUnions: true })

  /** A schema as draft 7. What its fields refer to goes into the table. */
  #add (schema: SchemaNode): SchemaNode {
    const referenceTo = (): string => PREFIX + this.#newKey()
    const { root, targets } = bundle(schema, { getShared: this.getShared, referenceTo })
    const entries = Array.from(targets, ([$ref, target]) => [$ref.slice(PREFIX.length), target])
    const { allOf, definitions } = portable({ allOf: [root], definitions: Object.fromEntries(entries) })
    Object.assign(this.definitions, definitions)
    return allOf![0]!
  }

  // A reference of the app's that leads nowhere must not hit one of these by chance.
  #newKey (): string {
    return `fastify-jsend.${++this.#count}`
  }
}
