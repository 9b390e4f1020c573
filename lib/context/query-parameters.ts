import type { FastifyRequest } from 'fastify'
import type { ValidationIssue } from '../../types/options.js'
import { kJoi } from '../core/symbols.js'
import { isObject } from '../core/values.js'
import type { SchemaNode } from '../schema/node.js'
import { SchemaWalker } from '../schema/walker.js'

/** The keys that a closed schema lists; `undefined` if it takes any. */
type Listed = Set<string> | undefined

interface JoiSchema { describe (): { keys?: object } }

const listedByRoute = new WeakMap<object, Listed>()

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
 * readable, but a validator that goes through the keys does not meet it.
 */
export function hideFromSchema (request: FastifyRequest, name: string): void {
  const { query } = request
  if (!isObject(query) || !Object.hasOwn(query, name)) return
  const { config, schema } = request.routeOptions
  if (!listedByRoute.has(config)) listedByRoute.set(config, listedBy(schema?.querystring, request))
  if (listedByRoute.get(config)?.has(name) !== false) return
  Object.defineProperty(query, name, { enumerable: false })
}

function listedBy (given: unknown, { server }: FastifyRequest): Listed {
  if (given === undefined) return undefined
  const schema = given as SchemaNode
  // Other libraries read the keys that they list by name, but Joi has to be asked.
  if (kJoi in schema) return new Set(Object.keys({ ...(given as JoiSchema).describe().keys }))
  if ('~standard' in schema && !('$schema' in schema)) return new Set()

  const parts = new SchemaWalker(id => server.getSchema(id))
    .flatten([{ schema }], ['allOf', 'anyOf', 'oneOf']).map(part => part.schema)
  const isClosed = parts
    .some(part => (part.additionalProperties ?? part.unevaluatedProperties) === false)
  return isClosed ? new Set(parts.flatMap(part => Object.keys(part.properties ?? {}))) : undefined
}
