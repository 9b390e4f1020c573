import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { error, fail } from '../envelope/values.js'
import { httpError } from '../reply/choose.js'
import type { Failure } from '../reply/state.js'
import { settingsOf } from '../options/settings.js'
import type { Settings } from '../options/settings.js'
import { isJSendError, isJSendFail } from './classes.js'
import { asThrown, isRefusedBody, isValidationError, ownStatus } from './thrown.js'
import type { Thrown } from './thrown.js'
import { messagesByField } from './validation.js'

/** Turns what was thrown into an envelope, and sets the reply's status to match. */
export function describeFailure (reply: FastifyReply, failure: Failure): Envelope {
  const thrown = asThrown(failure.error)
  const settings = settingsOf(reply)
  const statusCode = statusFor(reply, thrown)
  reply.code(statusCode)

  if (isJSendFail(thrown)) return fail(thrown.data)
  if (isJSendError(thrown)) return error(thrown.message, thrown)
  if (isRefusedBody(thrown)) return fail({ body: thrown.message })
  if (isValidationError(thrown)) {
    // Any status but 400 is the choice of the app's validator or `schemaErrorFormatter`.
    if (statusCode === 400) reply.code(settings.validationStatusCode)
    failure.isValidation = true
    return fail(messagesByField(thrown, reply.request, settings.validationMessage))
  }
  return describeOther(settings, statusCode, failure.error)
}

/** For an error that reached Fastify's own handler, which has logged it and chosen a status. */
export function describeUnhandled (reply: FastifyReply, failure: Failure): Envelope {
  // Under another status it is a later error, of which nothing else is known.
  const isSameError = statusFor(reply, asThrown(failure.error)) === reply.statusCode
  return isSameError || reply.statusCode < 400
    ? describeFailure(reply, failure)
    : httpError(settingsOf(reply), reply.statusCode)
}

function statusFor (reply: FastifyReply, thrown: Thrown): number {
  // An error that is not for the client's eyes is not the client's fault either.
  const isInherited = reply.statusCode >= (thrown.expose === false ? 500 : 400)
  return ownStatus(thrown) ?? (isInherited ? reply.statusCode : 500)
}

function describeOther (settings: Settings, statusCode: number, value: unknown): Envelope {
  const thrown = asThrown(value)
  const isDebugged = statusCode >= 500 && settings.exposeErrors
  // `expose` is the convention of http-errors, which @fastify/sensible throws.
  const isMeantForClient = statusCode < 500
    ? thrown.expose !== false && (value instanceof Error || ownStatus(thrown) !== undefined)
    : thrown.expose === true
  if (!isDebugged && !isMeantForClient) return httpError(settings, statusCode)

  const code = asString(thrown.code)
  const stack = isDebugged ? asString(thrown.stack) : undefined
  const data = code || stack ? { code, stack } : undefined
  return httpError(settings, statusCode, asString(thrown.message) ?? asString(value), data)
}

function asString (value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined
}
