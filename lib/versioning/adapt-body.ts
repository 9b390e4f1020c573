import type { StaticOf } from '../../types/schemas.js'
import type { BodyAdapter } from '../../types/versioning.js'
import { invalidArgument } from '../envelope/values.js'
import { hasKey } from '../options/check.js'
import { holdsEntity } from '../present/presenter.js'
import { hasReferences } from '../schema/references.js'

export interface Adapter {
  /** As `POST /issues`. */
  route: string
  schema: object
  convert (body: unknown): unknown
}

const kAdapter = Symbol.for('fastify-jsend.adapter')

/**
 * Gives an inherited route a new body, and keeps its hooks, its handler and its answer. `convert`
 * turns a body that fits the new schema into one that the version before would have taken.
 *
 * @example
 * const adapt = [adaptBody('POST /issues', DraftV2, ({ summary }) => ({ title: summary }))]
 * const v2 = { name: 'v2', extends: 'v1', adapt }
 */
export function adaptBody<Schema extends object> (
  route: `${Uppercase<string>} ${string}`, schema: Schema, convert: (body: StaticOf<Schema>) => unknown
): BodyAdapter
export function adaptBody (route: unknown, schema: unknown, convert: unknown): object {
  if (typeof route !== 'string' || !/^(?!GET |HEAD |TRACE )[A-Z-]+ [/*]\S*$/.test(route)) {
    const expected = "one with a body, with its method in capitals, such as 'POST /issues'"
    throw invalidArgument('The route of adaptBody', expected, route)
  }
  // An ArkType schema is a function.
  if (schema === null || (typeof schema !== 'object' && !hasKey(schema, '~standard'))) {
    throw invalidArgument('The schema of adaptBody', 'a schema', schema)
  }
  if (holdsEntity(schema)) {
    throw invalidArgument(`The schema of adaptBody('${route}')`, 'one with no entity in it', schema)
  }
  if (hasKey(schema, 'content') && !hasKey(schema, 'type')) {
    throw invalidArgument('The schema of adaptBody', 'one schema for all media types', schema)
  }
  if (typeof convert !== 'function') {
    throw invalidArgument('The last argument of adaptBody', 'a function', convert)
  }
  return Object.freeze({ [kAdapter]: true, route, schema: withoutId(schema), convert })
}

/** Given an `$id` that it knows, Fastify's Ajv uses the older schema of that name. */
function withoutId (schema: object): object {
  if (!hasKey(schema, '$id') || hasReferences(schema)) return schema
  const { $id, ...own } = schema
  return own
}

export function isAdapter (value: unknown): value is Adapter {
  return hasKey(value, kAdapter)
}
