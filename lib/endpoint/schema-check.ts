import type { FastifyRequest } from 'fastify'
import { jsonSchema } from '../errors/validation/json-schema/index.js'
import { nodesOf } from '../schema/map-schema.js'
import type { SchemaNode } from '../schema/node.js'
import type { GetShared } from '../schema/references.js'
import type { Describable } from '../present/component.js'
import type { ApiVersion } from '../present/version.js'
import { LazyValidator } from './lazy-validator.js'
import { OutputSchemas } from './output-schemas.js'

/** Says where data is not what a schema promises, and how. It never quotes the data. */
export type Check = (data: unknown, request: FastifyRequest) => string | undefined

/** The checks of one scope in one version. They share what is compiled of each entity. */
export class SchemaChecks {
  readonly #schemas: OutputSchemas
  readonly #validator = new LazyValidator($ref => this.#schemas.targetOf($ref))
  /** By the entity or the failure's schema: the whole check, and then the partial one. */
  readonly #checks = new WeakMap<object, Check[]>()

  constructor (getShared: GetShared, version: ApiVersion | undefined) {
    this.#schemas = new OutputSchemas(getShared, version)
  }

  for (source: Describable | SchemaNode, isPartial: boolean): Check {
    let checks = this.#checks.get(source)
    if (checks === undefined) this.#checks.set(source, checks = [])
    return (checks[+isPartial] ??= this.#compile(this.#schemas.of(source, isPartial)))
  }

  #compile (root: SchemaNode): Check {
    const validate = this.#validator.compile(root)
    const schema = { allOf: [root], definitions: this.#schemas.definitions }
    return (value, request) => {
      const failure = validate(value)
      if (failure === undefined) return undefined
      // Ajv lists the faults of every branch of a union. This keeps those of the branch that was meant.
      const [fault] = jsonSchema.read(failure.faults as never, { request, part: 'body', schema, value })
      const declared = [root, ...failure.targets].flatMap(nodesOf)
        .flatMap(node => Object.keys(node.properties ?? {}))
      return `'${pathOf(fault!.path, value, new Set(declared))}' ${fault!.message}`
    }
  }
}

/** The key of a record is data, such as an address, so it is shown as `*`. */
function pathOf (keys: unknown[], data: unknown, declared: Set<unknown>): string {
  let parent = data as Record<string, unknown> | undefined
  const steps = keys.map(key => {
    const isShown = Array.isArray(parent) || declared.has(key)
    parent = parent?.[key as string] as typeof parent
    return isShown ? key : '*'
  })
  return ['data', ...steps].join('.')
}
