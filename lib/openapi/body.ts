import { mediaTypeFor, statusImpliedBy } from '../envelope/format.js'
import { describedEnvelopes } from '../envelope/schemas.js'
import { without } from '../schema/keywords.js'
import type { SchemaNode } from '../schema/node.js'
import { translate } from './dialect.js'
import { envelopesFor } from './envelopes.js'
import type { Context, Member } from './envelopes.js'
import { mediaOf, withExamples, withValidExamples, withWrappedExamples } from './examples.js'
import { isRefusal, statusOf } from './status-keys.js'

const JSON_MEDIA = 'application/json'

/** The body of one response, in its envelopes, and in a form that @fastify/swagger shows whole. */
export function wrapBody (
  key: string, response: SchemaNode | undefined, produces: unknown, context: Context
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
function sentByHand (key: string, content: SchemaNode['content'], context: Context): Member[] {
  const { settings: { writer }, getSchema } = context
  const types = new Set([mediaTypeFor(writer, 'fail'), mediaTypeFor(writer, 'error')])
  return [...types].flatMap((type): Member[] => {
    const schema = isRefusal(key) && type !== JSON_MEDIA ? content?.[type]?.schema : undefined
    return schema && describedEnvelopes(schema, getSchema).length === 0 ? [[type, schema]] : []
  })
}
