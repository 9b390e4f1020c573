// The first step of the `preSerialization` hook: no raw model gets past the route's entity.
import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../../types/envelope.js'
import { responseFor, type BodySchema } from '../../context/responses.js'
import { routeOf, type Route } from '../../context/route.js'
import { settingsOf } from '../../context/settings.js'
import { InvalidEntity, WrongOutput } from '../../core/error-codes.js'
import { isMarkedEnvelope, markEnvelope } from '../../envelope/values.js'
import { bypassedIn, warnOfRouteBypass } from '../../present/bypass.js'
import type { Deferred } from '../../present/presentable.js'
import { isNode } from '../../schema/node.js'
import { fromStandardSchema } from '../../schema/standard-schema.js'
import { failureModels, presentFailure, presentResult } from '../present.js'
import { statusCodeFor } from '../send.js'
import { stateOf } from '../state.js'
import { isKept } from './choose.js'
import { bodyFor } from './serialize.js'

const ENTITY_AS_SCHEMA = 'an entity is no schema, and filters nothing: use its `.schema`'

/** A payload once the route's entity has been applied to it. */
export interface Presented {
  route: Route
  payload: unknown
  /** Whether it is an envelope that the app built, which `keepEnvelopes` lets pass. */
  isKept: boolean
}

/** Relations are left in `deferred`, to be loaded. */
export function presentPayload (
  reply: FastifyReply, payload: unknown, deferred: Deferred | undefined
): Presented {
  const route = routeOf(reply.request)
  const { presenter } = route
  const state = stateOf(reply)
  if (state.isPresented) {
    // Should the app send twice, the second payload is raw again.
    if (presenter !== undefined) state.isPresented = false
    return { route, payload, isKept: false }
  }

  const kept = isKept(reply, route, payload) ? payload : undefined
  const envelope = kept ?? (isMarkedEnvelope(payload) ? payload : undefined)
  let sent = payload
  if (presenter === undefined) {
    if (route.responses.hasEntityAsSchema) throw entityAsSchema(route)
    checkBypass(reply, route, payload, envelope)
  } else if (!isSuccess(reply, envelope)) {
    sent = presentRefusal(reply, route, payload, envelope, deferred)
  } else {
    const data = presentResult(reply.request, presenter, kept ? kept.data : payload, deferred)
    sent = kept ? { ...kept, data } : data
  }
  return { route, payload: sent, isKept: kept !== undefined }
}

function isSuccess (reply: FastifyReply, envelope = stateOf(reply).explicit): boolean {
  return envelope === undefined ? reply.statusCode < 400 : envelope.status === 'success'
}

function presentRefusal (
  reply: FastifyReply, route: Route, payload: unknown, envelope: Envelope | undefined,
  deferred: Deferred | undefined
): unknown {
  const models = failureModels(reply.request, route.presenter!, envelope ? envelope.data : payload)
  if (models === undefined) {
    checkBypass(reply, route, payload, envelope)
    return payload
  }
  // The app has said by a schema which keys this status has, and they need not be the entity's.
  const body = bodyOf(reply, route, envelope)
  if (body && !body.mayBypassEntity && listsKeys(body.data)) return payload

  // An answer is under way now, so an error of the entity is a masked 500 and not this 4xx.
  stateOf(reply).phase = 'data'
  const data = presentFailure(reply.request, route.presenter!, models, deferred)
  if (envelope === undefined) return data
  const presented = { ...envelope, data }
  return isMarkedEnvelope(envelope) ? markEnvelope(presented) : presented
}

/** Whether a serializer leaves out what this schema does not list. A `$ref` may hide an entity's. */
function listsKeys (given: unknown): boolean {
  const schema = fromStandardSchema(given, { unrepresentable: 'any' }) ?? given
  if (!isNode(schema)) return false
  const parts = [schema.anyOf, schema.items && [schema.items]].find(Array.isArray)
  return parts?.every(listsKeys) ?? (isNode(schema.properties) && !schema.additionalProperties)
}

function entityAsSchema ({ url }: Route): Error {
  return new InvalidEntity(`The response schema of ${url}`, ENTITY_AS_SCHEMA)
}

/** For data that no entity is applied to, under a response schema that may have been taken for one. */
function checkBypass (
  reply: FastifyReply, route: Route, payload: unknown, envelope: Envelope | undefined
): void {
  const body = route.responses.mayBypassEntity ? bodyOf(reply, route, envelope) : undefined
  const field = body?.mayBypassEntity && bypassedIn(envelope ? envelope.data : payload, body.data)
  if (!field) return
  const why = warnOfRouteBypass(route.label, route.schema!.response as object, field)
  if (settingsOf(reply).checksOutput) throw new WrongOutput(route.label, why)
}

function bodyOf (
  reply: FastifyReply, { responses }: Route, envelope?: Envelope
): BodySchema | undefined {
  const response = responseFor(responses, envelope ? statusCodeFor(reply, envelope) : reply.statusCode)
  return response && bodyFor(response, reply)
}
