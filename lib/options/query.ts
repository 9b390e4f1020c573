import type { FastifyRequest } from 'fastify'

/**
 * Keeps a closed querystring schema from refusing a parameter that is meant for a plugin. It stays
 * readable, but a validator that lists the keys does not meet it.
 */
export function hideFromSchema (request: FastifyRequest, name: string): void {
  const query = Object(request.query)
  if (!Object.hasOwn(query, name)) return
  const schema = request.routeOptions.schema?.querystring
  if (schema === undefined || surelyAllows(Object(schema), name)) return
  Object.defineProperty(query, name, { enumerable: false })
}

function surelyAllows (schema: Record<string, unknown>, name: string): boolean {
  const { properties, additionalProperties = true, unevaluatedProperties = true } = schema
  const isOpen = additionalProperties === true && unevaluatedProperties === true
  return properties !== undefined && (isOpen || Object.hasOwn(properties as object, name))
}
