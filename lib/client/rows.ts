import { InvalidEnvelopeError, responseOf, unwrap } from './unwrap.js'

/** What a call of openapi-fetch resolves to. */
type FetchResult = { response: Response }

const UNREAD = "readRows needs an unread body. Pass parseAs: 'stream'"

/** The row of an operation in `PathsOf` or in generated `paths`. Any other type is the row itself. */
type RowOf<Given> = Given extends { responses: infer Responses }
  ? Responses[keyof Responses] extends infer Answer
    ? Answer extends { content: { 'application/x-ndjson': infer Row } } ? Row : never
    : never
  : Given

/**
 * The rows of a `streamOf`, as they arrive. It throws as `unwrap` does, and also if the answer is cut
 * off. Leaving the loop ends the request. Give openapi-fetch `parseAs: 'stream'`.
 *
 * @example
 * const response = fetch('/api/export', { headers: { accept: 'application/x-ndjson' } })
 * for await (const book of readRows<{ title: string }>(response)) console.log(book.title)
 */
export async function * readRows<Row = unknown> (
  pending: Response | FetchResult | PromiseLike<Response | FetchResult>
): AsyncGenerator<RowOf<Row>, void, undefined> {
  const { result, response } = await responseOf(pending, 'readRows').catch(error => {
    // openapi-fetch has failed to parse the lines as one value.
    throw error instanceof InvalidEnvelopeError ? new TypeError(UNREAD, { cause: error }) : error
  })
  if (!response.ok || !/^application\/x-ndjson\b/i.test(response.headers.get('content-type') ?? '')) {
    // openapi-fetch has read the body of a failure, and left that of a stream.
    const data = await unwrap<unknown>((response.bodyUsed ? result : response) as Response)
    return yield * rowsIn(data, response) as Array<RowOf<Row>>
  }
  if (response.bodyUsed) throw new TypeError(UNREAD)
  if (response.body === null) return

  // Not every browser can iterate over a stream.
  const reader = response.body.getReader()
  const decoder = new TextDecoder()
  let rest = ''
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      const lines = decoder.decode(read.value, { stream: true }).split('\n')
      lines[0] = rest + lines[0]
      rest = lines.pop()!
      for (const line of lines) if (line.trim() !== '') yield parseRow(line, response) as RowOf<Row>
    }
  } finally {
    reader.cancel().catch(() => {})
  }
  if (rest + decoder.decode() !== '') throw invalid('the last row is cut off', response)
}

/** Without the Accept header the rows come in one envelope, and perhaps under the entity's root. */
function rowsIn (data: unknown, response: Response): unknown[] {
  const [only, ...others] = Object.values(Object(data))
  const rows = Array.isArray(data) || others.length > 0 ? data : only
  if (Array.isArray(rows) || data === null) return rows as unknown[] ?? []
  throw invalid('the data is no list', response)
}

function parseRow (line: string, response: Response): unknown {
  try {
    return JSON.parse(line)
  } catch (cause) {
    throw invalid('a line is not JSON', response, cause)
  }
}

function invalid (why: string, response: Response, cause?: unknown): Error {
  return Object.assign(new InvalidEnvelopeError(`Not a stream of rows: ${why}`, { cause }), { response })
}
