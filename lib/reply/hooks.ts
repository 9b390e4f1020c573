// The plugin's three hooks: `preSerialization`, `onSend` and `onError`.
import type { FastifyInstance, FastifyReply } from 'fastify'
import { kHookOwner } from '../core/symbols.js'
import { asThrown } from '../core/values.js'
import { forgetStatus } from '../endpoint/hooks.js'
import { addHint } from '../errors/hints.js'
import type { Deferred, Loading } from '../present/presentable.js'
import { afterEarlyReply, afterLoading } from './early-reply.js'
import { beginFailure } from './failure/answer.js'
import { asError } from './failure/lost-answer.js'
import { wrapBody } from './on-send.js'
import { sendText } from './send.js'
import { stateOf } from './state.js'
import { presentPayload, type Presented } from './success/apply-entity.js'
import { prepareData } from './success/pre-serialization.js'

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
    const resend = resendAfterResponseValidation(reply, error)
    afterEarlyReply(reply, () => {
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

/**
 * A hook cannot skip the hooks after it, so @fastify/response-validation also judges an envelope
 * that is written already, and to which no schema applies. For that error alone, this gives a
 * function that sends the envelope after all.
 */
function resendAfterResponseValidation (reply: FastifyReply, error: unknown): (() => void) | undefined {
  const { written } = stateOf(reply)
  if (!written || !String(asThrown(error).code).startsWith('FST_RESPONSE_VALIDATION_')) return undefined
  const { 'set-cookie': _stays, ...headers } = reply.getHeaders()
  return () => sendText(reply.code(written.statusCode).headers(headers), written.body)
}
