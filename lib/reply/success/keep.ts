import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../../types/envelope.js'
import { faultOf } from '../../envelope/shape.js'
import { isMarked } from '../../envelope/values.js'
import { settingsOf } from '../../options/settings.js'
import { checkOutput } from '../../endpoint/check-output.js'
import { failureModels } from '../../present/present.js'
import { announce } from '../render.js'
import { isExempt } from '../route.js'
import type { Route } from '../route.js'
import { stateOf } from '../state.js'

// `keepEnvelopes`: what the app has wrapped by itself is not wrapped again.

const KEYS = {
  success: ['status', 'data'], fail: ['status', 'data'], error: ['status', 'message', 'code', 'data']
}

export function isKept (reply: FastifyReply, route: Route, payload: unknown): payload is Envelope {
  if (!settingsOf(reply).keepsEnvelopes) return false
  // What was given to a decorator is data, whatever it looks like.
  if (stateOf(reply).asked || isMarked(payload) || faultOf(payload) !== undefined) return false
  if (isExempt(reply, route)) return false
  // A model may have a `status` and a `message` too, and must not get past its entity that way.
  const isModelDue = route.presenter !== undefined &&
    (reply.statusCode < 400 || failureModels(reply.request, route.presenter, payload) !== undefined)
  const { status } = payload as Envelope
  return !isModelDue || Object.keys(payload as Envelope).every(key => KEYS[status].includes(key))
}

export function keep (reply: FastifyReply, envelope: Envelope): Envelope {
  if (settingsOf(reply).checksOutput) checkOutput(reply, envelope)
  stateOf(reply).stage = 'final'
  announce(reply, envelope.status)
  return envelope
}
