import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { isMarked, mark } from '../envelope/values.js'
import { envelopeForData } from './choose.js'
import { responseFor, routeOf } from './route.js'
import type { ResponseSchema, Route, Serializer } from './route.js'
import { clearSerializer } from './send.js'
import { stateOf } from './state.js'

/**
 * A schema that describes the envelope cannot serialize plain data, and plain data is what the
 * app's later hooks must see. So the `data` part of the schema takes over, after those hooks.
 * Returns the payload to pass on.
 */
export function useDataPartOfSchema (reply: FastifyReply, route: Route, data: unknown): unknown {
  if (!responseFor(route, reply.statusCode)?.envelopes.length) return data
  reply.serializer(serializeData)
  // That plugin's hook checks the payload against the schema as declared.
  const isValidated = reply.server.hasPlugin('@fastify/response-validation')
  return isValidated ? mark({ ...envelopeOf(reply), data }) : data
}

function serializeData (this: FastifyReply, payload: unknown): string {
  clearSerializer(this)
  const data = isMarked(payload) ? payload.data : payload
  // Looked up again, since a hook may have changed the status.
  const response = responseFor(routeOf(this.request), this.statusCode)
  if (!response?.envelopes.length) return serializeAsUsual(data, this)

  const { status } = envelopeOf(this)
  const serialize = response.serializers[status] ??= compile(this, response, status)
  return serialize(data, this)
}

function envelopeOf (reply: FastifyReply): Envelope {
  return stateOf(reply).envelope ?? envelopeForData(reply.statusCode)
}

function compile (reply: FastifyReply, { envelopes }: ResponseSchema, status: string): Serializer {
  try {
    // Every envelope's schema refuses this. A serializer that does not is the app's own, set
    // with `setReplySerializer`, and takes the place of schemas as it does anywhere in Fastify.
    reply.serialize({})
    return serializeAsUsual
  } catch {
    const { data } = envelopes.find(envelope => envelope.status === status) ?? envelopes[0]!
    const serialize = reply.compileSerializationSchema(data, String(reply.statusCode))
    return value => serialize(value as Record<string, unknown>)
  }
}

function serializeAsUsual (data: unknown, reply: FastifyReply): string {
  return reply.serialize(data) as string
}
