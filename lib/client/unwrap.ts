import type { DataOfResult, FetchResult } from '../../types/client.js'
import type { Envelope } from '../../types/envelope.js'
import { InvalidEnvelopeError, JSendResponseError } from './errors.js'
import { parseEnvelope } from './parse.js'

/**
 * The data of a `fetch` response or of an openapi-fetch result, or `null` for a status without a body.
 * The body decides between data and an exception, not the HTTP status.
 *
 * @example
 * const book = await unwrap<{ title: string }>(fetch('/api/books/1'))
 */
export function unwrap<Result extends FetchResult> (
  pending: Result | PromiseLike<Result>
): Promise<DataOfResult<Result>>
export function unwrap<Data = unknown> (pending: Response | PromiseLike<Response>): Promise<Data>
export async function unwrap (pending: unknown): Promise<unknown> {
  const result = await pending as Response & FetchResult
  const isResponse = typeof Object(result).text === 'function'
  const response: Response | undefined = isResponse ? result : Object(result).response
  if (typeof response?.status !== 'number') {
    throw new TypeError('unwrap takes the whole result of fetch or of openapi-fetch, or its promise')
  }
  if (response.status === 204 || response.status === 205) return null

  // openapi-fetch has read the body already.
  const envelope =
    parseBody(isResponse ? await result.text() : result.data ?? result.error ?? '', response)
  if (envelope.status === 'success') return envelope.data
  throw new JSendResponseError(envelope, response)
}

function parseBody (body: unknown, response: Response): Envelope {
  try {
    return parseEnvelope(body)
  } catch (error) {
    const { message, cause } = error as InvalidEnvelopeError
    const invalid = new InvalidEnvelopeError(`${message} (HTTP ${response.status})`, { cause })
    throw Object.assign(invalid, { response })
  }
}
