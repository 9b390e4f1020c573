// What a route's code says of its data. An entry is served only by code that says the same.
import type { FastifyRequest } from 'fastify'
import { isPresenter, kTarget } from '../entity/declaration.js'
import type { Declaration, Field, Source, Target } from '../entity/declaration.js'
import { hasKey } from '../options/check.js'
import { endpointOf } from '../present/endpoint.js'
import { kMadeOf } from '../present/presenter.js'
import { versionOf } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
import { fingerprint } from './fingerprint.js'
import { digest } from './scope.js'

// A function such as `() => tree()` may make a new entity for each level, without end.
export const MOST_ENTITIES = 2000

/** By a route's `config`, and then by the version. */
const shapes = new WeakMap<object, Map<ApiVersion | undefined, string>>()

/** A digest of the route's response schemas and of what it presents; `undefined` if it has neither. */
export function shapeOfRoute (request: FastifyRequest): string | undefined {
  const { routeOptions } = request
  const { config, schema } = routeOptions
  if (config.present === undefined && schema?.response === undefined) return undefined

  const version = versionOf(request)
  const byVersion = shapes.get(config) ?? new Map<ApiVersion | undefined, string>()
  if (!byVersion.has(version)) {
    const target = targetOf(config.present)
    const presented = target === undefined ? config.present : entitiesFrom(target, version)
    const parts = [schema?.response, presented, endpointOf(routeOptions)?.options]
    shapes.set(config, byVersion.set(version, digest(fingerprint(parts, request.server.getSchemas()))))
  }
  return byVersion.get(version)
}

/** The entity or the list behind a route's `present`; `undefined` for a view. */
export function targetOf (present: unknown): Target | undefined {
  const entity = hasKey(present, kMadeOf) ? present[kMadeOf] : present
  return isPresenter(entity) ? entity[kTarget]() : undefined
}

/** Each entity that can be reached, as plain data in which they refer to each other by number. */
function entitiesFrom (top: Target, version: ApiVersion | undefined): unknown[] {
  const numbers = new Map<Declaration, number>()
  function refer (resolve: () => Target): unknown {
    try {
      const { declaration, isList } = resolve()
      const isNew = !numbers.has(declaration) && numbers.size < MOST_ENTITIES
      if (isNew) numbers.set(declaration, numbers.size)
      return [numbers.get(declaration), isList]
    } catch {
      // A `() => entity` that fails is an error only of the answers that reach it.
      return null
    }
  }

  // Stored keys are digests of this, so its names and their order are part of the stored format.
  const sourceOf = (source: Source): object => ({
    key: source.key,
    conditions: source.conditions.map(condition => condition.declared),
    changes: source.changes.map(({ option, name }) => [option, version?.follows(name) ?? name]),
    value: source.value,
    formatWith: source.formatWith,
    default: source.default,
    nullable: source.nullable,
    omitsNull: source.omitsNull,
    load: source.load,
    optIn: source.optIn
  })
  const fieldOf = (field: Field): object => ({
    ...sourceOf(field),
    name: field.name,
    mergedFrom: field.mergedFrom.map(sourceOf),
    type: typeof field.type === 'function' ? refer(field.type) : field.type,
    bypass: field.bypass,
    mayNestOptIn: field.mayNestOptIn,
    isHeld: field.isHeld
  })
  const entities = [refer(() => top)]
  // A Map's iterator also visits what is added on the way.
  for (const { name, root, fields, choice } of numbers.keys()) {
    const members = Array.from(choice?.members ?? [], ([tag, member]) => [tag, refer(member)])
    entities.push({ name, root, by: choice?.by, members, fields: fields.map(fieldOf) })
  }
  return entities
}
