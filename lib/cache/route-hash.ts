// What a route's code says of its data. An entry is served only by code that says the same.
import { randomUUID } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import type { FastifyRequest } from 'fastify'
import { perRoute, routeOf } from '../context/route.js'
import { getOrInsert } from '../core/collections.js'
import { kMergesOptions } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import {
  targetOf, type Declaration, type Field, type Source, type Target
} from '../entity/declaration.js'
import { versionOf, type ApiVersion } from '../present/api-version.js'
import { digest } from './keys.js'

// A function such as `() => tree()` may make a new entity for each level, without end.
export const MAX_ENTITIES = 2000

/** Stands for the package's own function, by the text that it had when keys were first made of it. */
const MERGED_OPTIONS = `(request) => {
        const results = [defaults(request), own(request)];
        // A promise is passed on to be refused. Merged, it would give no options and no error.
        return results.filter(isAbandonedPromise)[0] ?? Object.assign({}, ...results);
    }`

const hashesByVersion = perRoute(() => new Map<ApiVersion | undefined, string>())

/** A digest of the route's response schemas and of what it presents; `undefined` if it has neither. */
export function routeHashOf (request: FastifyRequest): string | undefined {
  const { config: { present }, schema, endpoint } = routeOf(request)
  if (present === undefined && schema?.response === undefined) return undefined

  const version = versionOf(request)
  return getOrInsert(hashesByVersion(request), version, () => {
    const target = targetOf(present)
    const options = hasKey(endpoint?.options, kMergesOptions) ? MERGED_OPTIONS : endpoint?.options
    const parts = [schema?.response, target ? entitiesFrom(target, version) : present, options]
    return digest(fingerprint(parts, request.server.getSchemas()))
  })
}

/** Each entity that can be reached, as plain data in which they refer to each other by number. */
function entitiesFrom (top: Target, version: ApiVersion | undefined): unknown[] {
  const numbers = new Map<Declaration, number>()
  function refer (resolve: () => Target): unknown {
    try {
      const { declaration, isList } = resolve()
      const isNew = !numbers.has(declaration) && numbers.size < MAX_ENTITIES
      if (isNew) numbers.set(declaration, numbers.size)
      return [numbers.get(declaration), isList]
    } catch {
      // A `() => entity` that fails is an error only of the answers that reach it.
      return null
    }
  }

  // Stored keys are digests of this. Its names, their order and its one sentence must never change,
  // and what is added must be `undefined` for an entity that does not use it.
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
    bypass: field.bypassed && "its spec holds an entity's `.schema`, which does not apply that " +
      `entity: ${field.bypassed} is sent as the model has it. Nest the entity, or use listOf or oneOf`,
    mayNestOptIn: field.mayNestOptIn,
    isHeld: field.enforcesSchema
  })
  const entities = [refer(() => top)]
  // A Map's iterator also visits what is added on the way.
  for (const { name, root, fields, union } of numbers.keys()) {
    const members = Array.from(union?.members ?? [], ([tag, member]) => [tag, refer(member)])
    entities.push({ name, root, by: union?.by, members, fields: fields.map(fieldOf) })
  }
  return entities
}

/** The `$id`s that TypeBox and entities count out, which depend on what else a process has made. */
const COUNTED_ID = /^(?:T|Entity)\d+$/

/**
 * Text that is the same in each process that declares a value in the same way. Unlike JSON, it has the
 * source of functions, and the shared schemas that are referred to.
 */
export function fingerprint (root: unknown, shared: Record<string, unknown>): string {
  try {
    return textOf(root, shared)
  } catch {
    // A getter throws, or never ends. Nothing then shows that another process declares the same.
    return randomUUID()
  }
}

function textOf (root: unknown, shared: Record<string, unknown>): string {
  const numbers = new Map<unknown, number>()
  const numberOf = (value: unknown): string =>
    `#${numbers.get(value) ?? numbers.set(value, numbers.size).size - 1}`

  function withTarget (reference: string): unknown {
    const [id] = reference.split('#') as [string]
    // An `$id` may also stand inside any of the shared schemas.
    return id === '' ? reference : [reference, shared[id] ?? shared]
  }

  return JSON.stringify(root, function (this: Record<string, unknown>, key, value: unknown) {
    const given = this[key]
    if (typeof given === 'string' && (key === '$id' || key === '$ref')) {
      if (COUNTED_ID.test(given) && !(given in shared)) return numberOf(given)
      return key === '$ref' ? withTarget(given) : given
    }
    if (typeof given === 'object' && given !== null) {
      // This also ends a cycle.
      if (numbers.has(given)) return numberOf(given)
      numberOf(given)
    }
    return definitionOf(given) ?? asJson(value)
  })
}

function asJson (value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) return [...value]
  const isText = ['function', 'bigint', 'symbol'].includes(typeof value) || value instanceof RegExp
  return isText ? String(value) : value
}

// A library's schema as it was declared. The object itself also has caches, which fill as it is used,
// and its JSON Schema would leave out the functions that change the data.

type Definition = Record<string, unknown>

/** `undefined` for what is no schema of Zod, Valibot or ArkType. */
function definitionOf (value: unknown): unknown {
  if (hasKey(value, '_zod')) return unfolded((value._zod as { def: Definition }).def)
  if (!hasKey(value, '~standard')) return undefined
  // Zod 3
  if (hasKey(value, '_def')) return unfolded(value._def as Definition)
  // ArkType's schemas are functions, and give their definition to `JSON.stringify`.
  return typeof value === 'function' ? undefined : unfolded(value as Definition)
}

/** Zod and Valibot put some parts behind a function, so that a schema can hold itself. */
function unfolded (definition: Definition): Definition {
  const { '~standard': _methods, _cachedInner, shape, getter, defaultValue, ...rest } = definition
  const [fields, inner] = [shape, getter].map(part => typeof part === 'function' ? part() : part)
  // Zod computes a default each time that it is read, and one such as a random id would never match.
  const isFixed = isDeepStrictEqual(defaultValue, definition.defaultValue)
  return { ...rest, fields, inner, defaultValue: isFixed ? defaultValue : undefined }
}
