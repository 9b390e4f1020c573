import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { error, fail, success } from '../envelope/values.js'
import { isJsonType, isWrappedStatus, reasonPhrase } from '../http/semantics.js'
import { settingsOf } from '../options/settings.js'
import type { Settings } from '../options/settings.js'

// Shared, since their data travels beside them as text.
const SUCCESS = success()
const FAIL = fail()

/** Whether data sent with this reply's status and type goes into an envelope. */
export function isWrapped (reply: FastifyReply): boolean {
  const type = reply.getHeader('content-type')
  return isWrappedStatus(reply.statusCode) && (type === undefined || isJsonType(type))
}

/** The envelope around data that was sent with this status. */
export function envelopeForData (statusCode: number): Envelope {
  if (statusCode < 400) return SUCCESS
  return statusCode < 500 ? FAIL : error(reasonPhrase(statusCode), { code: statusCode })
}

/** The envelope for a reply that was sent a string, or nothing. */
export function envelopeForText (reply: FastifyReply, text?: string): Envelope {
  const { statusCode } = reply
  return statusCode < 400 ? success(text) : httpError(settingsOf(reply), statusCode, text)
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
