import type { FastifyReply } from 'fastify'
import { describeError, httpError } from '../errors/describe.js'
import { settingsOf } from '../options/settings.js'
import { dropBodyHeaders, setErrorHeaders } from './headers.js'
import { logError } from './log.js'
import { render, renderMasked } from './render.js'
import { isExempt } from './route.js'
import { sendText } from './send.js'
import { isAnswering, reopen, stateOf } from './state.js'
import type { Failure } from './state.js'
import { releaseRequest } from './workarounds/hold.js'
import { watchSend } from './workarounds/last-resort.js'

type Known = Pick<Failure, 'isHandled' | 'isRescued' | 'passOn' | 'resend'>

/** Clears the way for an error's answer, in place of whatever answer was under way. */
export function beginFailure (reply: FastifyReply, error: unknown, known: Known = {}): Failure {
  const earlier = stateOf(reply).failure
  const wasAnswering = isAnswering(reply)
  const { isHandled = false, isRescued = false, passOn, resend } = known
  const headers = earlier?.headers ?? {}
  const failure: Failure = { error, isExempt: false, headers, isHandled, isRescued, passOn, resend }
  reopen(reply, failure)
  releaseRequest(reply)
  failure.isExempt = earlier?.isExempt ?? isSurelyExempt(reply)
  if (failure.isExempt) return failure

  // An answer that fails on its way out must not lend its 4xx to the error, and so unmask it.
  if (wasAnswering && reply.statusCode >= 400) reply.code(500)
  // Headers that an error handler sets before it passes the error on are meant for the error.
  if (earlier === undefined || wasAnswering) failure.headers = dropBodyHeaders(reply)
  if (earlier === undefined) watchSend(reply)
  return failure
}

/** Logs an error and sends its envelope. */
export function answerError (reply: FastifyReply, error: unknown): void {
  const body = renderFailure(reply, beginFailure(reply, error, { isHandled: true }))
  logError(reply, error)
  sendText(reply, body)
}

/** Gives an error its status, its headers and its body. If that goes wrong too, it is a masked 500. */
export function renderFailure (reply: FastifyReply, failure: Failure): string {
  const { error, headers, isReplaced } = failure
  const settings = settingsOf(reply)
  try {
    setErrorHeaders(reply, error, headers)
    const { statusCode, envelope, isValidation = false } =
      describeError(error, reply.statusCode, reply.request, settings)
    failure.isValidation = isValidation
    return render(reply.code(statusCode), isReplaced ? httpError(settings, statusCode) : envelope)
  } catch (fault) {
    const body = renderMasked(reply, 500)
    logError(reply, fault)
    return body
  }
}

// The app's `ignore` may be the very thing that threw.
function isSurelyExempt (reply: FastifyReply): boolean {
  try {
    return isExempt(reply)
  } catch {
    return false
  }
}
