// Decides the status and the envelope of whatever was thrown. It sends nothing.
import type { FastifyRequest } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import type { Settings } from '../context/settings.js'
import { asThrown, type Thrown } from '../core/values.js'
import { error, fail } from '../envelope/values.js'
import { reasonPhrase } from '../http/semantics.js'
import { messageOf, shorten } from '../validation/fault.js'
import { failDataOf, needsList, validationData } from '../validation/index.js'
import { isJSendError, isJSendFail } from './classes.js'
import {
  carriedStatus, isRefusedBody, isUpstreamError, isValidationError, ownStatus
} from './thrown.js'

interface Description {
  statusCode: number
  envelope: Envelope
  isValidation?: boolean
}

/** The answer to a thrown value. `replyStatus` is the status that the reply had by then. */
export function describeError (
  value: unknown, replyStatus: number, request: FastifyRequest, settings: Settings
): Description {
  const thrown = asThrown(value)
  const statusCode = statusFor(thrown, replyStatus)
  if (isJSendFail(thrown)) return { statusCode, envelope: { status: 'fail', data: thrown.data } }
  if (isJSendError(thrown)) return { statusCode, envelope: error(thrown.message, thrown) }
  if (isRefusedBody(thrown)) return { statusCode, envelope: fail(refusedBodyData(thrown, settings)) }
  if (!isValidationError(thrown)) {
    return { statusCode, envelope: describeOther(settings, statusCode, value) }
  }
  return {
    // Any status but 400 is the choice of the app's validator or `schemaErrorFormatter`.
    statusCode: statusCode === 400 ? settings.validationStatusCode : statusCode,
    envelope: fail(validationData(thrown, request, settings)),
    isValidation: true
  }
}

/** An `error` of the plugin's own making, or the `fail` that `clientErrors` turns it into. */
export function httpError (
  settings: Settings, statusCode: number, message?: string, data?: object
): Envelope {
  message ||= reasonPhrase(statusCode)
  return statusCode < 500 && settings.clientErrors === 'fail'
    ? fail({ message, ...data })
    : error(message, { code: statusCode, data })
}

function statusFor (thrown: Thrown, replyStatus: number): number {
  if (isUpstreamError(thrown)) {
    // Fastify may have copied the upstream's status to the reply already.
    return replyStatus >= 500 && replyStatus !== carriedStatus(thrown) ? replyStatus : 500
  }
  // An error that is not for the client's eyes is not the client's fault either.
  const isInherited = replyStatus >= (thrown.expose === false ? 500 : 400)
  return carriedStatus(thrown) ?? (isInherited ? replyStatus : 500)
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

/** The data of the `fail` for a body that could not be parsed, or was not let in. */
function refusedBodyData (error: Thrown, settings: Settings): object {
  // A parser's message may quote the body.
  const { message } = error
  if (!needsList(settings)) return { body: typeof message === 'string' ? shorten(message) : message }
  const fault = { part: 'body', path: [], code: 'custom', params: {} }
  return failDataOf([{ ...fault, message: shorten(withoutQuote(messageOf(error))) }], settings)
}

/** `JSON.parse` quotes the body, and early releases of Fastify 5 quote the media type. */
function withoutQuote (message: string): string {
  if (message.endsWith(' is not valid JSON')) return 'Body is not valid JSON'
  return message.startsWith('Unsupported Media Type: ') ? 'Unsupported Media Type' : message
}
