import { mediaTypeFor } from '../envelope/format.js'
import { dereference } from '../envelope/schemas.js'
import type { SchemaNode } from '../schema/node.js'
import { isJsonType, isWrappedStatus, reasonPhrase } from '../http/semantics.js'
import { wrapBody } from './body.js'
import { failsAt } from './envelopes.js'
import type { Context } from './envelopes.js'
import { isRefusal, statusOf } from './status-keys.js'

export type Responses = Record<string, SchemaNode>

const RANGE_DESCRIPTIONS: Record<string, string> = {
  '2xx': 'Success', '4xx': 'Client error', '5xx': 'Server error', default: 'Any other answer'
}

/** A route's `response` schemas, rewritten as envelopes and completed with its errors. */
export function describeResponses (schema: SchemaNode, context: Context): Responses {
  const declared: Responses = Object.fromEntries(
    Object.entries(schema.response ?? {}).map(([key, response]) => [key.toLowerCase(), response])
  )
  const keys = new Set(Object.keys(declared))
  if ([...keys].every(isRefusal)) keys.add('200')
  if (context.validationKey !== undefined) keys.add(context.validationKey)
  for (const { statusCode } of context.fails ?? []) keys.add(String(statusCode))
  // Swagger 2.0 has no ranges.
  for (const key of context.isSwagger2 ? ['default'] : ['4xx', '5xx']) keys.add(key)

  return Object.fromEntries([...keys].map(key => {
    const response = declared[key] ?? declared[`${key[0]}xx`] ?? declared.default
    if (!isWrapped(key, response, schema.produces, context)) return [key, response ?? {}]
    return [key, {
      ...wrapBody(key, response, schema.produces, context),
      description: descriptionOf(declared[key], context) ?? defaultDescription(key, context),
      ...(response?.headers === undefined ? {} : { headers: response.headers })
    }]
  }))
}

function isWrapped (
  key: string, response: SchemaNode | undefined, produces: unknown, { settings }: Context
): boolean {
  if (isRefusal(key)) return true
  const types = response?.content ? Object.keys(response.content) : produces
  const own = ['*/*', mediaTypeFor(settings.writer, 'success')]
  const isJson = !Array.isArray(types) || types.some(type => own.includes(type) || isJsonType(type))
  return isWrappedStatus(statusOf(key)) && isJson && !isFile(response ?? {})
}

// It is sent as a stream or a Buffer. In base64 it is a string like any other.
function isFile ({ format, contentMediaType, contentEncoding }: SchemaNode): boolean {
  return format === 'binary' || contentEncoding === 'binary' ||
    (contentMediaType !== undefined && contentEncoding === undefined)
}

function descriptionOf (response: SchemaNode | undefined, { getSchema }: Context): unknown {
  return response?.['x-response-description'] ?? response?.description ??
    dereference(response, getSchema)?.description
}

function defaultDescription (key: string, context: Context): string {
  const declared = failsAt(key, context).flatMap(fail => fail.description ?? []).join(' ')
  return declared || (RANGE_DESCRIPTIONS[key] ?? reasonPhrase(statusOf(key)))
}
