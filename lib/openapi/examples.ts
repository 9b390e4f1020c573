import type { Envelope } from '../../types/envelope.js'
import { describedEnvelopes } from '../envelope/schemas.js'
import type { SchemaNode } from '../schema/node.js'
import { faultOf } from '../envelope/shape.js'
import { reasonPhrase } from '../http/semantics.js'
import type { Context } from './envelopes.js'

export interface Media {
  schema?: SchemaNode
  example?: unknown
  examples?: Record<string, { value?: unknown }>
}

/** A media type whose examples of the data are put in envelopes, as its schema is. */
export function withWrappedExamples (media: Media, statusCode: number, context: Context): Media {
  const { settings, getSchema } = context
  const mayBeWrapped = settings.keepsEnvelopes || describedEnvelopes(media.schema, getSchema).length > 0
  function wrap (data: unknown): unknown {
    if (mayBeWrapped && faultOf(data) === undefined) return data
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
      [name, 'value' in example ? { ...example, value: wrap(example.value) } : example]))
  }
  return wrapped
}
