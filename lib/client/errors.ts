import type { ErrorEnvelope, FailEnvelope } from '../../types/envelope.js'

// Neither has a `status`, `statusCode` or `headers`: left uncaught in a route, Fastify would take
// those for its own, and an upstream's 401 would become this server's.

/** A body or a value that is not a JSend envelope. */
export class InvalidEnvelopeError extends Error {
  override name = 'InvalidEnvelopeError'
  readonly expose = false
  /** Set by `unwrap`, unless openapi-fetch failed to parse the body and kept the response back. */
  declare response?: Response
}

/** The server answered `fail` or `error`, or did not succeed where no body is due, as with a 304. */
export class JSendResponseError<FailData = unknown> extends Error {
  override name = 'JSendResponseError'
  readonly expose = false

  constructor (readonly envelope: FailEnvelope<FailData> | ErrorEnvelope, readonly response: Response) {
    super(envelope.status === 'error'
      ? envelope.message
      : `The request failed (HTTP ${response.status})`)
  }
}
