import type { FastifyReply } from 'fastify'
import { isFraming } from '../../http/headers.js'
import { reasonPhrase } from '../../http/semantics.js'
import { renderMasked } from '../render.js'
import { hasTimedOut, stateOf } from '../state.js'
import type { Failure } from '../state.js'
import { dropBodyHeaders, setErrorHeaders } from './headers.js'
import { isMutedByServerOption, logError } from './log.js'

/**
 * When a hook fails an error's answer, Fastify's default handler logs the hook's error by the reply's
 * status. Under the 4xx of the lost answer, a 500 would be logged as mere information.
 */
const STATUS_UNLESS_LOST: PropertyDescriptor & ThisType<FastifyReply> = {
  configurable: true,
  get () {
    const { statusCode } = this.raw
    return statusCode >= 400 && statusCode < 500 && hasLostItsType(this) ? 500 : statusCode
  },
  set (statusCode: number) { this.code(statusCode) }
}

export function countLossAs500 (reply: FastifyReply): void {
  Object.defineProperty(reply, 'statusCode', STATUS_UNLESS_LOST)
}

/** Fastify's `handleError` drops the content type before it calls the next handler. */
function hasLostItsType (reply: FastifyReply): boolean {
  const { stage, written, failure } = stateOf(reply)
  const hadType = failure!.isAnswered && (stage === 'data' || written !== undefined)
  return hadType && !reply.sent && !reply.hasHeader('content-type')
}

/**
 * Answers with a masked error when an error's own answer has failed, with `fault`. It writes to the
 * raw response, since the hooks cannot be trusted to let anything through.
 */
export function endMasked (reply: FastifyReply, failure: Failure, fault: unknown): void {
  const { raw, request } = reply
  // Fastify's default handler has logged the fault by the reply's status. An app's handler is trusted
  // to have logged it only if it answered it with a 5xx of its own.
  const isLogged = failure.isDefaultHandlerNext
    ? reply.statusCode >= 500
    : raw.statusCode >= 500 && !(fault instanceof Error)
  if (raw.statusCode < 500) reply.code(500)
  if (!isLogged || isMutedByServerOption(reply)) logError(reply, fault)
  if (fault instanceof Error) failure.error = fault
  try {
    const statusCode = hasTimedOut(reply) ? 503 : 500
    setErrorHeaders(reply, fault, failure.headers)
    for (const [name, value] of Object.entries(dropBodyHeaders(reply))) setRawHeader(reply, name, value)

    const body = renderMasked(reply, statusCode)
    if (request.raw.httpVersionMajor < 2) {
      raw.statusMessage = reasonPhrase(statusCode)
      // Once `writeHead` has tried a 204 or a 304, Node's response would drop any body.
      Reflect.set(raw, '_hasBody', request.method !== 'HEAD')
    }
    const type = reply.getHeader('content-type')
    raw.writeHead(statusCode, { 'content-type': type, 'content-length': Buffer.byteLength(body) })
    raw.end(body)
  } catch (error) {
    // Part of another answer has left, or nothing at all can be written.
    raw.destroy(error as Error)
  }
}

function setRawHeader ({ raw }: FastifyReply, name: string, value: Failure['headers'][string]): void {
  try {
    if (value === undefined || isFraming(name)) raw.removeHeader(name)
    else raw.setHeader(name, value)
  } catch {
    // An invalid header may be the very thing that failed.
  }
}
