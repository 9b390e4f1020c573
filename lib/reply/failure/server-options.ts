import type { Socket } from 'node:net'
import type { ConnectionError, FastifyInstance, FastifyReply } from 'fastify'
import { DEFAULT_SETTINGS, scopeSettings } from '../../context/settings.js'
import { stringify } from '../../envelope/values.js'
import { httpError } from '../../errors/describe.js'
import { JSON_TYPE, reasonPhrase } from '../../http/semantics.js'
import { answerError, beginFailure } from './answer.js'

const STATUS_BY_CODE: Record<string, number> = {
  ERR_HTTP_REQUEST_TIMEOUT: 408,
  HPE_CHUNK_EXTENSIONS_OVERFLOW: 413,
  HPE_HEADER_OVERFLOW: 431
}

/**
 * Spread into `Fastify({ … })`. These errors happen before routing, where no plugin can reach:
 * a bad URL, an over-long parameter, malformed HTTP, header overflow and a request timeout.
 */
export const jsendServerOptions = Object.freeze({ frameworkErrors, clientErrorHandler })

// Loosely typed, to fit the options of HTTP, HTTPS and HTTP/2 servers alike.
function frameworkErrors (error: Error, _request: unknown, anyReply: unknown): void {
  const reply = anyReply as FastifyReply
  if (beginFailure(reply, error, { of: 'fastify' }).isExempt) reply.send(error)
  else answerError(reply, error)
}

function clientErrorHandler (this: FastifyInstance, error: ConnectionError, socket: Socket): void {
  if (error.code === 'ECONNRESET' || socket.destroyed) return
  this.log.trace({ err: error }, 'client error')

  const statusCode = STATUS_BY_CODE[error.code] ?? 400
  const { type, body } = connectionAnswer(this, statusCode)
  if (socket.writable) {
    socket.write([
      `HTTP/1.1 ${statusCode} ${reasonPhrase(statusCode)}`,
      'Connection: close',
      `Content-Type: ${type}`,
      `Content-Length: ${Buffer.byteLength(body)}`,
      '',
      body
    ].join('\r\n'))
  }
  socket.destroy(error)
}

function connectionAnswer (
  fastify: FastifyInstance, statusCode: number
): { type: string, body: string } {
  const settings = scopeSettings(fastify) ?? DEFAULT_SETTINGS
  const envelope = httpError(settings, statusCode)
  try {
    const context = { request: undefined, statusCode, validation: false }
    const { writer } = settings
    return { type: writer.types?.[envelope.status] ?? JSON_TYPE, body: writer.write(envelope, context) }
  } catch (err) {
    // Thrown from here, it would end the process.
    fastify.log.error({ err }, 'The format failed without a request')
    return { type: JSON_TYPE, body: stringify(envelope) }
  }
}
