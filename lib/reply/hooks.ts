import type { FastifyInstance } from 'fastify'
import { forgetStatus } from '../endpoint/status.js'
import { addHint } from '../errors/hints.js'
import { beginFailure } from './failure/answer.js'
import { wrapBody } from './on-send.js'
import { prepareData } from './success/pre-serialization.js'
import { stateOf } from './state.js'
import { afterRefusal } from './hold.js'
import { overrule } from './failure/response-validation.js'

const kHookOwner = Symbol.for('fastify-jsend.hookOwner')

type Scope = FastifyInstance & { [kHookOwner]?: FastifyInstance }

/** The hooks take callbacks, since an async one would let a request run on after an early reply. */
export function addHooks (fastify: FastifyInstance): void {
  fastify.decorate(kHookOwner, fastify)

  fastify.addHook('preSerialization', function (this: Scope, _request, reply, payload, done) {
    // A scope that registered the plugin before its parent did has the parent's hook as well.
    if (this[kHookOwner] !== fastify) return done(null, payload)
    let data: unknown
    try {
      data = prepareData(reply, payload)
    } catch (error) {
      forgetStatus(reply)
      throw error
    }
    done(null, data)
  })

  fastify.addHook('onSend', (_request, reply, payload, done) => done(null, wrapBody(reply, payload)))

  // Fastify runs this hook before any error handler, the app's included.
  fastify.addHook('onError', function (this: Scope, _request, reply, error, done) {
    if (this[kHookOwner] !== fastify) return done()
    addHint(error, stateOf(reply).data)
    const resend = overrule(reply, error)
    afterRefusal(reply, () => {
      beginFailure(reply, error, { of: 'fastify', resend })
      done()
    })
  })
}

export function ownsHooks (scope: Scope): boolean {
  return scope[kHookOwner] === scope
}
