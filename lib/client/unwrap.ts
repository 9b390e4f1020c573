import type { Envelope } from '../../types/envelope.js'
import { InvalidEnvelopeError, JSendResponseError } from './errors.js'
import { parseEnvelope } from './parse.js'

/**
 * The data of a `fetch` response, or `null` for a status without a body.
 * The body decides between data and an exception, not the HTTP status.
 */
export async function unwrap<Data = unknown> (pending: Response | PromiseLike<Response>): Promise<Data> {
  const response = await pending
  if (response.status === 204 || response.status === 205) return null as Data

  const envelope = parseBody(await response.text(), response.status)
  if (envelope.status === 'success') return envelope.data as Data
  throw new JSendResponseError(envelope, response)
}

function parseBody (text: string, status: number): Envelope {
  try {
    return parseEnvelope(text)
  } catch (error) {
    const { message, cause } = error as InvalidEnvelopeError
    throw new InvalidEnvelopeError(`${message} (HTTP ${status})`, { cause })
  }
}
