import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { isMarked, mark } from '../envelope/values.js'
import { envelopeForData } from './choose.js'
import { responseFor } from './route.js'
import type { ResponseSchema, Route, Serializer } from './route.js'
import { clearSerializer } from './send.js'
import { stateOf } from './state.js'

/**
 * A schema that describes the envelope cannot serialize plain data, and plain data is what the
 * app's later hooks must see. So the data is put in an envelope after those hooks.
 * Returns the payload to pass on.
 */
export function deferEnvelopeSchema (reply: FastifyReply, route: Route, data: unknown): unknown {
  if (!responseFor(route, reply.statusCode)?.statuses.length) return data
  reply.serializer(route.serializeData ??= dataSerializer(route))
  // That plugin's hook checks the payload against the schema as declared.
  return route.validatesResponses ? mark({ ...envelopeOf(reply), data }) : data
}

function dataSerializer (route: Route): (payload: unknown) => string {
  return function (this: FastifyReply, payload) {
    clearSerializer(this)
    const data = isMarked(payload) ? payload.data : payload
    // Looked up again, since a hook may have changed the status.
    const response = responseFor(route, this.statusCode)
    if (!response?.statuses.length) return serializeAsUsual(data, this)

    const { status } = envelopeOf(this)
    const serialize = response.serializers[status] ??= serializerFor(this, response, status)
    return serialize(data, this)
  }
}

function envelopeOf (reply: FastifyReply): Envelope {
  return stateOf(reply).envelope ?? envelopeForData(reply.statusCode)
}

function serializerFor (reply: FastifyReply, response: ResponseSchema, wanted: string): Serializer {
  if (isSchemaBypassed(reply)) return serializeAsUsual

  // The data goes through the schema inside an empty envelope, whose text is then cut off.
  const { key, mediaType, statuses } = response
  const serialize = reply.getSerializationFunction(key, mediaType)!
  const status = statuses.find(described => described === wanted) ?? statuses[0]
  const message = status === 'error' ? '' : undefined
  const head = JSON.stringify({ status, message, data: 0 }).slice(0, -'0}'.length)
  return data => {
    const text = serialize(message === undefined ? { status, data } : { status, message, data })
    const isAsExpected = text.slice(0, head.length) === head
    return isAsExpected ? text.slice(head.length, -1) : JSON.stringify(JSON.parse(text).data)
  }
}

/** A serializer set with `setReplySerializer` takes the place of schemas, as anywhere in Fastify. */
function isSchemaBypassed (reply: FastifyReply): boolean {
  try {
    // Every envelope's schema refuses this.
    reply.serialize({})
    return true
  } catch {
    return false
  }
}

function serializeAsUsual (data: unknown, reply: FastifyReply): string {
  return reply.serialize(data) as string
}
