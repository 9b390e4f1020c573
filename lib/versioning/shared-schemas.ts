import type { FastifyInstance } from 'fastify'
import { valueAt } from '../schema/pointer.js'

type Node = Record<string, unknown>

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
    return this.#hasRivals ? this.#inline(schema, scope, []) as object : schema
  }

  #findRivals (): boolean {
    const all = [...this.#scopes].flatMap(scope => Object.entries(scope.getSchemas()))
    const byId = new Map(all)
    return all.some(([id, schema]) => byId.get(id) !== schema)
  }

  /** `inside` holds the references being written out, the innermost last. */
  #inline (value: unknown, scope: FastifyInstance, inside: string[]): unknown {
    if (Array.isArray(value)) return value.map(item => this.#inline(item, scope, inside))
    if (Object(value) !== value || Object.getPrototypeOf(value) !== Object.prototype) return value

    const { $ref, ...beside } = value as Node
    if (typeof $ref !== 'string') {
      const entries = Object.entries(value as Node)
        .map(([key, part]) => [key, this.#inline(part, scope, inside)])
      return { ...value as Node, ...Object.fromEntries(entries) }
    }
    const [given, pointer = ''] = $ref.split('#')
    const id = given || inside.at(-1)?.split('#')[0]
    const shared = id && !this.above.getSchema(id) && scope.getSchema(id)
    if (!shared) return value
    const reference = `${id}#${pointer}`
    // A schema that holds itself cannot be written out, so it says nothing from there on.
    if (inside.includes(reference)) return beside
    const { $id, ...target } = Object(valueAt(shared, pointer)) as Node
    return this.#inline({ ...target, ...beside }, scope, [...inside, reference])
  }
}
