import type { FastifyInstance, FastifyReply } from 'fastify'
import { forgetStatus } from '../endpoint/status.js'
import { addHint } from '../errors/hints.js'
import type { Deferred, Loading } from '../present/presenter.js'
import { beginFailure } from './failure/answer.js'
import { asError } from './failure/watch-send.js'
import { afterLoading } from './loading.js'
import { wrapBody } from './on-send.js'
import { presentPayload } from './success/apply-entity.js'
import type { Presented } from './success/apply-entity.js'
import { prepareData } from './success/pre-serialization.js'
import { stateOf } from './state.js'
import { afterRefusal } from './hold.js'
import { overrule } from './failure/response-validation.js'

const kHookOwner = Symbol.for('fastify-jsend.hookOwner')

type Done = (error: Error | null, payload?: unknown) => void
type Scope = FastifyInstance & { [kHookOwner]?: FastifyInstance }

/** The hooks take callbacks, since an async one would let a request run on after an early reply. */
export function addHooks (fastify: FastifyInstance): void {
  fastify.decorate(kHookOwner, fastify)

  fastify.addHook('preSerialization', function (this: Scope, _request, reply, payload, done) {
    // A scope that registered the plugin before its parent did has the parent's hook as well.
    if (this[kHookOwner] === fastify) presentAndPrepare(reply, payload, done)
    else done(null, payload)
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

function presentAndPrepare (reply: FastifyReply, payload: unknown, done: Done): void {
  const deferred: Deferred = { loading: undefined }
  let data: unknown
  try {
    const presented = presentPayload(reply, payload, deferred)
    if (deferred.loading) return prepareOnceLoaded(reply, deferred.loading, presented, done)
    data = prepareData(reply, presented)
  } catch (error) {
    return fail(reply, error, done)
  }
  done(null, data)
}

function prepareOnceLoaded (
  reply: FastifyReply, loading: Loading, presented: Presented, done: Done
): void {
  const proceed = (): void => done(null, prepareData(reply, presented))
  afterLoading(reply, loading, proceed, error => fail(reply, error, done))
}

function fail (reply: FastifyReply, error: unknown, done: Done): void {
  forgetStatus(reply)
  // Fastify takes a falsy error for none, and would send the payload as it came.
  done((error || asError(error)) as Error)
}

export function ownsHooks (scope: Scope): boolean {
  return scope[kHookOwner] === scope
}
