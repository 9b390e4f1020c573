// The plugin's own answer to an error that no handler or rescuer of the app's has answered.
import type { FastifyReply } from 'fastify'
import { settingsOf } from '../../context/settings.js'
import { describeError, httpError } from '../../errors/describe.js'
import { JSON_TYPE } from '../../http/semantics.js'
import { resumeRequest } from '../early-reply.js'
import { render, renderMasked, sendText } from '../send.js'
import { isAnswering, isExempt, resetState, stateOf, type ErrorStage, type Failure } from '../state.js'
import { dropBodyHeaders, setErrorHeaders } from './headers.js'
import { logError, warnOfSkippedRescuer } from './log.js'
import { watchSend } from './lost-answer.js'

/** Clears the way for an error's answer, in place of whatever answer was under way. */
export function beginFailure (reply: FastifyReply, error: unknown, stage: ErrorStage): Failure {
  const earlier = stateOf(reply).failure
  const wasAnswering = isAnswering(reply)
  const { headers = {}, isDefaultHandlerNext = false } = earlier ?? {}
  const failure: Failure =
    { error, isExempt: false, headers, isDefaultHandlerNext, stage, isAnswered: false }
  resetState(reply, failure)
  resumeRequest(reply)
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
  const body = renderFailure(reply, beginFailure(reply, error, { of: 'plugin' }))
  logError(reply, error)
  sendText(reply, body)
}

/** The body for an error that Fastify's default handler has answered, showing its message. */
export function replaceDefaultAnswer (reply: FastifyReply, failure: Failure): string {
  warnOfSkippedRescuer(reply, failure)
  const body = renderFailure(reply, failure)
  // Any type but the format's is Fastify's own, or came with the error's headers.
  const formatsTypes: unknown[] = Object.values(settingsOf(reply).writer.types ?? {})
  if (!formatsTypes.includes(reply.getHeader('content-type'))) reply.type(JSON_TYPE)
  reply.removeHeader('content-length')
  return body
}

/** Gives an error its status, its headers and its body. If that goes wrong too, it is a masked 500. */
function renderFailure (reply: FastifyReply, failure: Failure): string {
  const { error, headers, stage } = failure
  const settings = settingsOf(reply)
  try {
    setErrorHeaders(reply, error, headers)
    const { statusCode, envelope, isValidation } =
      describeError(error, reply.statusCode, reply.request, settings)
    const isMasked = stage.of === 'fastify' && stage.isReplaced
    const shown = isMasked ? httpError(settings, statusCode) : envelope
    return render(reply.code(statusCode), shown, isValidation)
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
