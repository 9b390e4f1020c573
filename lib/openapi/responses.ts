import { dereference } from '../envelope/schemas.js'
import { without } from '../schema/keywords.js'
import type { SchemaNode } from '../schema/node.js'
import { isJsonType, isWrappedStatus, reasonPhrase } from '../http/semantics.js'
import { translate } from './dialect.js'
import { envelopesFor, failsAt } from './envelopes.js'
import type { Context } from './envelopes.js'
import { mediaOf, withExamples, withWrappedExamples } from './examples.js'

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
    if (!isWrapped(key, response, schema.produces)) return [key, response ?? {}]
    return [key, {
      ...wrapBody(key, response, schema.produces, context),
      description: descriptionOf(declared[key], context) ?? defaultDescription(key, context),
      ...(response?.headers === undefined ? {} : { headers: response.headers })
    }]
  }))
}

function isRefusal (key: string): boolean {
  return !/^[123]/.test(key)
}

function isWrapped (key: string, response: SchemaNode | undefined, produces: unknown): boolean {
  if (isRefusal(key)) return true
  const types = response?.content ? Object.keys(response.content) : produces
  const isJson = !Array.isArray(types) || types.some(type => type === '*/*' || isJsonType(type))
  return isWrappedStatus(statusOf(key)) && isJson && !isFile(response ?? {})
}

// It is sent as a stream or a Buffer. In base64 it is a string like any other.
function isFile ({ format, contentMediaType, contentEncoding }: SchemaNode): boolean {
  return format === 'binary' || contentEncoding === 'binary' ||
    (contentMediaType !== undefined && contentEncoding === undefined)
}

function wrapBody (
  key: string, response: SchemaNode | undefined, produces: unknown, context: Context
): object {
  const { content, headers, 'x-response-description': description, ...rest } = response ?? {}
  const json = content?.['application/json'] ?? content?.['*/*']
  const body = content ? json?.schema : response && rest
  const schema = envelopesFor(key, body && without(body, 'examples', 'x-examples'), context)
  const media = withWrappedExamples(mediaOf(body, json), statusOf(key) || 200, context)
  // Swagger 2.0 has no media types, so there the examples stay on the envelope.
  if (context.isSwagger2) return translate(withExamples(schema, media), '2.0')
  if (content === undefined && produces === undefined) return withExamples(schema, media)

  // Only JSON is wrapped, and an error is JSON whatever else the route produces.
  const otherTypes = isRefusal(key) ? [] : [produces].flat()
  const others = content ?? Object.fromEntries(otherTypes.map(type => [type, { schema: rest }]))
  return { content: { ...others, 'application/json': { ...media, schema } } }
}

function descriptionOf (response: SchemaNode | undefined, { getSchema }: Context): unknown {
  return response?.['x-response-description'] ?? response?.description ??
    dereference(response, getSchema)?.description
}

function defaultDescription (key: string, context: Context): string {
  const declared = failsAt(key, context).flatMap(fail => fail.description ?? []).join(' ')
  return declared || (RANGE_DESCRIPTIONS[key] ?? reasonPhrase(statusOf(key)))
}

function statusOf (key: string): number {
  return Number(key.replace('xx', '00'))
}
