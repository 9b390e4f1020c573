import type { FastifyReply } from 'fastify'
import { stringify } from '../envelope/stringify.js'
import { JSON_TYPE, reasonPhrase } from '../http/semantics.js'
import { envelopeForData } from '../reply/choose.js'
import { render } from '../reply/render.js'
import { stateOf } from '../reply/state.js'

const BODY_HEADERS = /^(?:content-(?!security)|transfer-encoding$|trailer$|etag$)/

/** A 500 that says nothing, in JSend if the app's format is what fails. */
export function maskedBody (reply: FastifyReply): string {
  const envelope = envelopeForData(500)
  try {
    return render(reply.code(500), envelope)
  } catch {
    stateOf(reply).stage = 'final'
    return stringify(envelope)
  }
}

/**
 * Should an `onSend` hook or a bad header fail the answer to an error, Fastify's own handler logs
 * the new error and calls `send` to show its message. This takes over that call.
 * Returns a function that tells whether an answer has been given to `send`.
 */
export function armLastResort (reply: FastifyReply): () => boolean {
  const { send } = reply
  let hasAnswered = false
  reply.send = (payload?: unknown) => {
    // Fastify drops the type before it calls an error handler. Any other call is a late one.
    if (hasAnswered && !reply.sent && !reply.hasHeader('content-type')) {
      return endMasked(reply, payload)
    }
    hasAnswered ||= !(payload instanceof Error)
    return send.call(reply, payload)
  }
  return () => hasAnswered
}

// Written to the raw response, since the hooks cannot be trusted to let anything through.
function endMasked (reply: FastifyReply, err: unknown): FastifyReply {
  const { raw } = reply
  // Fastify took the first answer's 4xx for this error's, and logged it as mere information.
  if (reply.statusCode < 500) reply.log.error({ err }, 'The answer to an error could not be sent')
  if (raw.headersSent) {
    raw.destroy()
    return reply
  }

  const body = maskedBody(reply)
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    try {
      if (BODY_HEADERS.test(name)) raw.removeHeader(name)
      else raw.setHeader(name, value!)
    } catch {
      // An invalid header may be the very thing that failed.
    }
  }
  if (reply.request.raw.httpVersionMajor < 2) raw.statusMessage = reasonPhrase(500)
  raw.writeHead(500, { 'content-type': JSON_TYPE, 'content-length': Buffer.byteLength(body) })
  raw.end(body)
  return reply
}
