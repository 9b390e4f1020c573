import type { Envelope, ErrorEnvelope, FailEnvelope, Marked } from '../../types/envelope.js'
import { markEnvelope, whyNotEnvelope } from '../envelope/values.js'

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

/**
 * Reads an envelope from JSON text or from a parsed value. Further keys are allowed.
 * `Data` is taken on trust. A route can return the result to forward it.
 */
export function parseEnvelope<Data = unknown, FailData = unknown> (
  textOrValue: unknown
): Marked<Envelope<Data, FailData>> {
  const value = typeof textOrValue === 'string' ? parseJson(textOrValue) : textOrValue
  const fault = whyNotEnvelope(value)
  if (fault !== undefined) throw new InvalidEnvelopeError(`Not a JSend envelope: ${fault}`)
  return markEnvelope({ ...value as Envelope<Data, FailData> })
}

/** Whether a parsed value has the shape of an envelope. */
export function isEnvelope (value: unknown): value is Envelope {
  return whyNotEnvelope(value) === undefined
}

function parseJson (text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''))
  } catch (cause) {
    const fault = text.trim() === '' ? 'the text is empty' : 'the text is not JSON'
    throw new InvalidEnvelopeError(`Not a JSend envelope: ${fault}`, { cause })
  }
}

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
  const { result, response } = await responseOf(pending, 'unwrap')
  const isResponse = result === response
  const { status } = response
  if (status === 204 || status === 205) return null

  const body = isResponse ? await response.text() : bodyOf(result as FetchResult)
  if (body === '' && expectsNoBody(response, isResponse)) {
    if (response.ok) return null
    const message = `The server answered HTTP ${status}`
    throw new JSendResponseError({ status: 'error', message, code: status }, response)
  }
  const envelope = parseBody(body, response)
  if (envelope.status === 'success') return envelope.data
  throw new JSendResponseError(envelope, response)
}

/** `caller` is for the error. */
export async function responseOf (
  pending: unknown, caller: string
): Promise<{ result: unknown, response: Response }> {
  const result = await Promise.resolve(pending).catch(rethrow)
  const response = typeof Object(result).text === 'function' ? result : Object(result).response
  if (typeof response?.status === 'number') return { result, response }
  throw new TypeError(`${caller} takes the whole result of fetch or of openapi-fetch, or its promise`)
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

// These types are private aliases, so that the declaration of a user's wrapper can spell them out.

type Coded<Code> = FailEnvelope<{ code: Code }>
type Thrown<Code> = Error & { envelope: Coded<Code>, response: Response }
type Problem<Code> = { status: number, title: string, code: Code }
type Declaring<Value, Code> = Extract<Value, Coded<Code> | Problem<Code>>

/** The members of `Value` that declare the code; if none does, what is then known of it. */
type FailWithCode<Value, Code> = [Declaring<Value, Code>] extends [never]
  ? Value & (unknown extends Value ? Coded<Code> | Thrown<Code> : Undeclared<Value, Code>)
  : Declaring<Value, Code>

type Undeclared<Value, Code> = Value extends Error ? Thrown<Code>
  : Value extends Problem<string> ? Problem<Code> & ErrorsOf<Code> : Coded<Code>

type ErrorsOf<Code> = Code extends 'RESOURCE_FAILED_VALIDATION'
  ? { errors: Array<{ detail: string, code: string, pointer?: string, parameter?: string }> }
  : unknown

/**
 * Whether an envelope, a `JSendResponseError` or a problem is the declared failure with this code.
 *
 * @example
 * const { error } = await client.GET('/books/{id}', { params: { path: { id: 1 } } })
 * if (isFail(error, 'NO_SUCH_BOOK')) console.log('That book is gone')
 */
export function isFail<Value, const Code extends string> (
  value: Value, code: Code
): value is FailWithCode<Value, Code> {
  // By its name, since the error may come from the package's other build.
  const envelope = Object(value).name === 'JSendResponseError' ? Object(value).envelope : value
  if (typeof code !== 'string') return false
  if (envelope?.status === 'fail') return envelope.data?.code === code
  // An Error may have a `status` and a `code` too, but has no `title`.
  const isProblem = typeof envelope?.status === 'number' && typeof envelope.title === 'string'
  return isProblem && envelope.code === code
}
