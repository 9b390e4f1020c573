import type { RouteOptions } from 'fastify'
import { mediaTypeFor, statusImpliedBy } from '../envelope/format.js'
import { dereference, describedEnvelopes } from '../envelope/schemas.js'
import { isJsonType, isWrappedStatus, reasonPhrase } from '../http/semantics.js'
import { without, type SchemaNode } from '../schema/node.js'
import { fromStandardSchema } from '../schema/standard-schema.js'
import { translate } from './dialect.js'
import {
  envelopesFor, failsAt, isRefusal, statusOf, type Member, type ResponseContext
} from './envelopes.js'
import { mediaOf, withExamples, withValidExamples, withWrappedExamples } from './examples.js'

export type Responses = Record<string, SchemaNode>

const RANGE_DESCRIPTIONS: Record<string, string> = {
  '2xx': 'Success', '4xx': 'Client error', '5xx': 'Server error', default: 'Any other answer'
}

/** A route's `response` schemas, rewritten as envelopes and completed with its errors. */
export function describeResponses (schema: SchemaNode, context: ResponseContext): Responses {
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
  key: string, response: SchemaNode | undefined, produces: unknown, { settings }: ResponseContext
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

function descriptionOf (response: SchemaNode | undefined, { getSchema }: ResponseContext): unknown {
  return response?.['x-response-description'] ?? response?.description ??
    dereference(response, getSchema)?.description
}

function defaultDescription (key: string, context: ResponseContext): string {
  const declared = failsAt(key, context).flatMap(fail => fail.description ?? []).join(' ')
  return declared || (RANGE_DESCRIPTIONS[key] ?? reasonPhrase(statusOf(key)))
}

const JSON_MEDIA = 'application/json'

/** The body of one response, in its envelopes, and in a form that @fastify/swagger shows whole. */
function wrapBody (
  key: string, response: SchemaNode | undefined, produces: unknown, context: ResponseContext
): object {
  const { content, headers, 'x-response-description': description, ...rest } = response ?? {}
  const statusCode = statusOf(key) || 200
  const dataType = mediaTypeFor(context.settings.writer, statusImpliedBy(statusCode))
  const json = content?.[JSON_MEDIA] ?? content?.[dataType] ?? content?.['*/*']
  const body = content ? json?.schema : response && rest
  const bare = body && without(body, 'examples', 'x-examples')
  const schemas = envelopesFor(key, bare, context, sentByHand(key, content, context))
  const media = withWrappedExamples(mediaOf(body, json), statusCode, context)

  const [first] = schemas.values() as Iterable<SchemaNode>
  // @fastify/swagger drops what stands beside a reference, and takes a `null` for no body.
  const standsAlone = !('$ref' in first!) && first!.type !== 'null'
  // Swagger 2.0 has no media types, so there the examples stay on the envelope.
  if (context.isSwagger2) {
    return translate(withExamples(standsAlone ? first! : { allOf: [first] }, media), '2.0')
  }
  const isJsonOnly = schemas.size === 1 && schemas.has(JSON_MEDIA)
  const namesTypes = content !== undefined || produces !== undefined
  if (isJsonOnly && standsAlone && !namesTypes) return withExamples(first!, media)

  // Only JSON is wrapped, and an error is JSON whatever else the route produces.
  const otherTypes = isRefusal(key) ? [] : [produces ?? []].flat()
  const others = content ?? Object.fromEntries(otherTypes.map(type => [type, { schema: rest }]))
  const own = Array.from(schemas, ([type, schema]) => [type, {
    ...type === dataType && media,
    schema: namesTypes ? schema : withValidExamples(schema as SchemaNode, context.components?.dialect)
  }])
  const kept = schemas.has(JSON_MEDIA) ? others : without(others, JSON_MEDIA)
  return { content: { ...kept, ...Object.fromEntries(own) } }
}

/** An app that sets the format's media type by itself sends a refusal of its own making, unwrapped. */
function sentByHand (key: string, content: SchemaNode['content'], context: ResponseContext): Member[] {
  const { settings: { writer }, getSchema } = context
  const types = new Set([mediaTypeFor(writer, 'fail'), mediaTypeFor(writer, 'error')])
  return [...types].flatMap((type): Member[] => {
    const schema = isRefusal(key) && type !== JSON_MEDIA ? content?.[type]?.schema : undefined
    return schema && describedEnvelopes(schema, getSchema).length === 0 ? [[type, schema]] : []
  })
}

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
