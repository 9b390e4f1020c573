// `reply.success`, `fail`, `error`, `jsend` and `present`.
import type { FastifyReply } from 'fastify'
import type { Envelope, ErrorDetails } from '../../types/envelope.js'
import { routeOf } from '../context/route.js'
import { rowStreamOf } from '../context/streams.js'
import { hasKey, isObject } from '../core/values.js'
import { error, fail, isMarkedEnvelope, success } from '../envelope/values.js'
import type { Deferred, PresentOptions } from '../present/presentable.js'
import { afterLoading, sendEarlyReply } from './early-reply.js'
import { asError } from './failure/lost-answer.js'
import { presentValue } from './present.js'
import { sendEnvelope, sendFault } from './send.js'
import { stateOf } from './state.js'

export const decorators = {
  success (this: FastifyReply, data?: unknown): FastifyReply {
    return answer(this, isMarkedEnvelope(data) ? data : success(data))
  },

  fail (this: FastifyReply, data?: unknown): FastifyReply {
    return answer(this, isMarkedEnvelope(data) && data.status !== 'success' ? data : fail(data))
  },

  error (this: FastifyReply, message: string, details?: ErrorDetails): FastifyReply {
    return answer(this, error(message, details))
  },

  jsend (this: FastifyReply, value?: unknown): FastifyReply {
    return answer(this, isMarkedEnvelope(value) ? value : fromShorthand(value))
  },

  present (this: FastifyReply, value: unknown, options: PresentOptions = {}): FastifyReply {
    if (value instanceof Error) return this.send(value)
    const deferred: Deferred = { loading: undefined }
    let data: unknown
    try {
      const { config, presenter } = routeOf(this.request)
      const present = hasKey(options, 'with') ? options.with : config.present
      if (rowStreamOf(present)?.send(this, value, options)) return this
      data = presentValue(this.request, presenter, value, options, deferred)
    } catch (fault) {
      return sendFault(this, fault)
    }
    const send = (): FastifyReply => {
      Object.assign(stateOf(this), { isPresented: true, hasOwnEntity: 'with' in options })
      return this.send(data)
    }
    // Fastify logs a second answer and drops it, so nothing is loaded for one.
    if (deferred.loading === undefined || this.sent) return send()
    afterLoading(this, deferred.loading, send, error => this.send(asError(error)))
    return this
  }
}

function answer (reply: FastifyReply, envelope: Envelope): FastifyReply {
  if (envelope.status === 'success') sendEnvelope(reply, envelope)
  else sendEarlyReply(reply, () => sendEnvelope(reply, envelope))
  return reply
}

function fromShorthand (value: unknown): Envelope {
  if (!isObject(value) || value instanceof Error) return success(value)
  const keys = Object.keys(value)
  if (keys.length === 1 && keys[0] === 'success') return success(value.success)
  if (keys.length === 1 && keys[0] === 'fail') return fail(value.fail)

  const isError = keys.includes('error') && value.error != null &&
    keys.every(key => key === 'error' || key === 'code' || key === 'data')
  return isError ? error(value.error as string, value) : success(value)
}
