import type { Envelope } from '../../types/envelope.js'
import { InvalidEnvelopeError, JSendResponseError } from './errors.js'
import { parseEnvelope } from './parse.js'

// These types are private aliases, so that the declaration of a user's wrapper can spell them out.

/** What a call of openapi-fetch resolves to. */
type FetchResult = {
  data?: unknown
  error?: unknown
  response: Response
}

/** An answer that succeeds with no body has `undefined` as its `data`, and unwraps to `null`. */
type DataOfResult<Result extends FetchResult> = Result extends { data: infer Body }
  ? Body extends { status: 'success', data: infer Data } ? Data : Body extends undefined ? null : never
  : never

/**
 * The data of a `fetch` response or of an openapi-fetch result, or `null` for a 204, a 205 or a
 * successful HEAD. Where there is a body, it decides between data and an exception, not the status.
 *
 * @example
 * const book = await unwrap<{ title: string }>(fetch('/api/books/1'))
 */
export function unwrap<Result extends FetchResult> (
  pending: Result | PromiseLike<Result>
): Promise<DataOfResult<Result>>
export function unwrap<Data = unknown> (pending: Response | PromiseLike<Response>): Promise<Data>
export async function unwrap (pending: unknown): Promise<unknown> {
  const result = await Promise.resolve(pending).catch(rethrow) as Response & FetchResult
  const isResponse = typeof Object(result).text === 'function'
  const response: Response | undefined = isResponse ? result : Object(result).response
  if (typeof response?.status !== 'number') {
    throw new TypeError('unwrap takes the whole result of fetch or of openapi-fetch, or its promise')
  }
  const { status } = response
  if (status === 204 || status === 205) return null

  const body = isResponse ? await result.text() : bodyOf(result)
  if (body === '' && expectsNoBody(response, isResponse)) {
    if (response.ok) return null
    const message = `The server answered HTTP ${status}`
    throw new JSendResponseError({ status: 'error', message, code: status }, response)
  }
  const envelope = parseBody(body, response)
  if (envelope.status === 'success') return envelope.data
  throw new JSendResponseError(envelope, response)
}

/** openapi-fetch parses a 2xx body itself, and rejects without the response if it is not JSON. */
function rethrow (cause: unknown): never {
  // By its name, since it may be a DOMException or come from another realm.
  if (Object(cause).name !== 'SyntaxError') throw cause
  throw new InvalidEnvelopeError('Not a JSend envelope: the text is not JSON', { cause })
}

/** openapi-fetch has parsed the body already, so `null` is a body too. */
function bodyOf ({ data, error }: FetchResult): unknown {
  return data ?? error ?? (data === null || error === null ? null : '')
}

/** Whether a response that came with no text is a 304, a redirect or the answer to a HEAD. */
function expectsNoBody ({ status, body, bodyUsed, headers }: Response, isRawText: boolean): boolean {
  if (body === null || (status >= 300 && status < 400)) return true
  // A response does not know its method, and a browser gives a HEAD an empty stream and not null.
  const length = headers.get('content-length')
  // openapi-fetch leaves a body unread only after a HEAD, or if its length is 0.
  if (!bodyUsed) return length !== '0'
  // Had a GET fallen short of its length, reading it would have failed. A parsed '' may be `""`.
  return isRawText && Number(length) > 0 && !headers.has('content-encoding')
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
