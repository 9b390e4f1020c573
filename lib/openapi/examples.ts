// Puts a response's examples in envelopes, and where @fastify/swagger looks for them.
import type { Envelope } from '../../types/envelope.js'
import { describedEnvelopes } from '../envelope/schemas.js'
import { whyNotEnvelope } from '../envelope/values.js'
import { reasonPhrase } from '../http/semantics.js'
import { isNode, mapSchema, type SchemaNode } from '../schema/node.js'
import type { Dialect } from './dialect.js'
import type { ResponseContext } from './envelopes.js'

interface Media {
  schema?: SchemaNode | undefined
  example?: unknown
  examples?: Record<string, { value?: unknown }>
}

/** The media type of a body. Unless it has examples, it takes its schema's, as @fastify/swagger does. */
export function mediaOf (schema: SchemaNode | undefined, declared: Media = {}): Media {
  const media = { ...declared, schema }
  if (schema === undefined || 'example' in media || 'examples' in media) return media
  const { 'x-examples': named, examples, example } = schema
  if (isNode(named)) return { ...media, examples: named as NonNullable<Media['examples']> }
  const values: unknown[] = Array.isArray(examples) ? examples : example === undefined ? [] : [example]
  if (values.length <= 1) return values.length === 0 ? media : { ...media, example: values[0] }
  const entries = values.map((value, index) => [`example${index + 1}`, { value }])
  return { ...media, examples: Object.fromEntries(entries) }
}

/** A response's schema, with a media type's examples where @fastify/swagger looks for them. */
export function withExamples (schema: object, { example, examples }: Media): SchemaNode {
  if (example === undefined && examples === undefined) return { ...schema }
  return { ...schema, ...examples ? { 'x-examples': examples } : { examples: [example] } }
}

/** Leaves only the examples that a dialect allows in a schema. @fastify/swagger skips a `content`. */
export function withValidExamples (schema: SchemaNode, dialect: Dialect | undefined): SchemaNode {
  const own = mapSchema(schema, inner => withValidExamples(inner, dialect))
  const { examples, ...rest } = own
  return Array.isArray(examples) && dialect !== '3.1' ? { ...rest, example: examples[0] } : own
}

/** A media type whose examples of the data are put in envelopes, as its schema is. */
export function withWrappedExamples (media: Media, statusCode: number, context: ResponseContext): Media {
  const { settings, getSchema } = context
  const mayBeWrapped = settings.keepsEnvelopes || describedEnvelopes(media.schema, getSchema).length > 0
  function wrap (data: unknown): unknown {
    if (mayBeWrapped && whyNotEnvelope(data) === undefined) return data
    const formatContext = { request: undefined, statusCode, validation: false }
    const envelope: Envelope = statusCode < 500
      ? { status: statusCode < 400 ? 'success' : 'fail', data }
      : { status: 'error', message: reasonPhrase(statusCode), code: statusCode, data }
    return JSON.parse(settings.writer.write(envelope, formatContext))
  }

  const wrapped = { ...media }
  if ('example' in media) wrapped.example = wrap(media.example)
  if (media.examples !== undefined) {
    wrapped.examples = Object.fromEntries(Object.entries(media.examples).map(([name, example]) =>
      [name, isNode(example) && 'value' in example
        ? { ...example, value: wrap(example.value) }
        : example]))
  }
  return wrapped
}
