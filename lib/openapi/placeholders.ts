import type { RouteOptions } from 'fastify'
import type { SchemaNode } from '../schema/node.js'
import { fromStandardSchema } from '../schema/standard-schema.js'
import type { Responses } from './responses.js'

/**
 * fastify-zod-openapi leaves an empty schema for each response, and fills it in at the end by its
 * place in the document. An envelope moves it from there, so it is filled in now, from the route.
 */
export function withoutPlaceholders (schema: SchemaNode, route: RouteOptions | undefined): SchemaNode {
  const originals = route?.schema?.response as Responses | undefined
  if (originals === undefined || schema.response === undefined) return schema
  const response = Object.entries(schema.response as Responses).map(([key, declared]) => {
    const json = declared.content?.['application/json']
    if (json === undefined) return [key, filled(declared, originals[key])]
    const own = filled(json.schema, originals[key]?.content?.['application/json']?.schema)
    const content = { ...declared.content, 'application/json': { ...json, schema: own } }
    return [key, { ...declared, content }]
  })
  return { ...schema, response: Object.fromEntries(response) }
}

function filled (schema: SchemaNode, original: unknown): SchemaNode {
  const isEmpty = Object.keys(Object(schema)).length === 0
  // What JSON Schema cannot say, such as a Date, becomes "any value".
  return (isEmpty && fromStandardSchema(original, { unrepresentable: 'any' })) || schema
}
