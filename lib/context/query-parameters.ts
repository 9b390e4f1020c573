// The query parameters that the plugins read by themselves, beside a route's own.
import type { FastifyRequest } from 'fastify'
import type { ValidationIssue } from '../../types/options.js'
import { kJoi } from '../core/symbols.js'
import { isObject } from '../core/values.js'
import type { SchemaNode } from '../schema/node.js'
import { fromStandardSchema } from '../schema/standard-schema.js'
import { SchemaWalker } from '../schema/walker.js'
import { perRoute, routeOf } from './route.js'

/** Whoever reads one calls `hideFromSchema`. OpenAPI shows those that have a description. */
export const QUERY_PARAMETERS = {
  // Cache keys rest on the order of these four.
  page: { purpose: 'paging', description: 'The page to get. The first is 1.' },
  per_page: { purpose: 'paging', description: 'Rows on a page.' },
  offset: { purpose: 'paging', description: 'Rows to skip before the first page.' },
  cursor: { purpose: 'paging', description: 'Where to go on, as the previous page said.' },
  // A list's filters have this purpose too, under their fields' names.
  sort: {
    purpose: 'list', description: 'The fields to order by. A `-` before one makes it descending.'
  },
  include: { purpose: 'selection', description: 'Optional fields to send as well.' },
  fields: { purpose: 'selection', description: 'The only fields to send.' },
  locale: { purpose: 'locale' },
  // The option `parameter` of versioningPlugin may give it another name.
  apiver: { purpose: 'version' }
} as const

export type QueryParameter = keyof typeof QUERY_PARAMETERS

/** A new purpose is a type error in cache/keys.ts until it is added to the cache key. */
export type Purpose = typeof QUERY_PARAMETERS[QueryParameter]['purpose']

export function parametersFor (purpose: Purpose): QueryParameter[] {
  const all = Object.keys(QUERY_PARAMETERS) as QueryParameter[]
  return all.filter(name => QUERY_PARAMETERS[name].purpose === purpose)
}

/** What a route's own querystring schema declares. */
interface OwnParameters {
  names: Set<string>
  /** Whether a plugin's parameter must be hidden from it. */
  isClosed: boolean
}

interface JoiSchema { describe (): { keys?: object } }

const ownOf = perRoute(request => readOwn(routeOf(request).schema?.querystring, request))

/** A fault of a plugin's own parameter, in Ajv's shape, so that `validationMessage` can reword it. */
export type QueryFault = Pick<ValidationIssue, 'instancePath' | 'keyword' | 'params' | 'message'>

/** An error like those of Fastify's own validation, which is answered as they are. */
export function invalidQuery (message: string, validation: QueryFault[]): Error {
  return Object.assign(new Error(message), {
    code: 'FST_ERR_VALIDATION', statusCode: 400, validation, validationContext: 'querystring'
  })
}

/**
 * Keeps a closed querystring schema from refusing a parameter that is meant for a plugin. It stays
 * readable, but is not enumerable, so a validator does not see it.
 * `name` is how this app spells the parameter.
 */
export function hideFromSchema (
  request: FastifyRequest, parameter: QueryParameter, name: string = parameter
): void {
  const { query } = request
  if (!isObject(query) || !Object.hasOwn(query, name)) return
  const { names, isClosed } = ownOf(request)
  if (!isClosed || names.has(name)) return
  Object.defineProperty(query, name, { enumerable: false })
}

export function isOwnParameter (request: FastifyRequest, name: string): boolean {
  return ownOf(request).names.has(name)
}

function readOwn (given: unknown, { server }: FastifyRequest): OwnParameters {
  const schema = (given ?? {}) as SchemaNode
  // Other libraries read the keys that they list by name, but Joi has to be asked.
  if (kJoi in schema) {
    return { names: new Set(Object.keys({ ...(given as JoiSchema).describe().keys })), isClosed: true }
  }
  const isOfLibrary = '~standard' in schema && !('$schema' in schema)
  const parts = new SchemaWalker(id => server.getSchema(id))
    .flatten([{ schema: isOfLibrary ? jsonSchemaOf(schema) : schema }], ['allOf', 'anyOf', 'oneOf'])
    .map(part => part.schema)
  return {
    names: new Set(parts.flatMap(part => Object.keys(part.properties ?? {}))),
    isClosed: isOfLibrary ||
      parts.some(part => (part.additionalProperties ?? part.unevaluatedProperties) === false)
  }
}

function jsonSchemaOf (standard: SchemaNode): SchemaNode {
  try {
    return fromStandardSchema(standard, undefined, 'input') ?? {}
  } catch {
    return {}
  }
}
