// The text of a streamed answer: the parts of an envelope around its rows, or one row a line.
import { randomUUID } from 'node:crypto'
import type { FastifyReply } from 'fastify'
import { CannotPresent } from '../../core/error-codes.js'
import { JsonText } from '../../envelope/values.js'
import { extendVary, prefers } from '../../http/negotiation.js'
import { isAnyJsonType, JSON_TYPE, mediaTypeOf, NDJSON, withCharset } from '../../http/semantics.js'
import { renderUnchecked } from '../../reply/send.js'
import { lastingSerializerOf } from '../../reply/success/serialize.js'

const NDJSON_TYPE = withCharset(NDJSON)

export class StreamText {
  readonly #isNdjson: boolean
  readonly #serialize: (data: unknown) => unknown
  /** What stands before and after the rows in the text of a batch's data. */
  readonly #prefix: string
  readonly #suffix: string
  #separator = ''

  /** `root` is the key under which the entity presents a list. */
  constructor (private readonly reply: FastifyReply, private readonly root: string | undefined) {
    const { request } = reply
    const type = reply.getHeader('content-type')
    this.#isNdjson = type === undefined
      ? prefers(request.headers.accept, NDJSON_TYPE, JSON_TYPE)
      : mediaTypeOf(type) === NDJSON
    // The route's schema for JSON withholds from each line what it would from a list.
    if (this.#isNdjson) reply.removeHeader('content-type')
    this.#serialize = lastingSerializerOf(reply)
    this.#prefix = root === undefined ? '[' : `{${JSON.stringify(root)}:[`
    this.#suffix = root === undefined ? ']' : ']}'
  }

  /** The text of one presented batch. */
  of (data: unknown): string {
    const { root } = this
    if (!this.#isNdjson) {
      const text = this.#separator + this.#rowsIn(data)
      this.#separator = ','
      return text
    }
    let text = ''
    for (const row of (root === undefined ? data : Object(data)[root]) as unknown[]) {
      text += `${this.#rowsIn(root === undefined ? [row] : { [root]: [row] })}\n`
    }
    return text
  }

  /** Makes this the reply's answer and sets its headers. Gives what precedes and follows the rows. */
  begin (): [head: string, tail: string] {
    const { reply } = this
    if (!isAnyJsonType(reply.getHeader('content-type'))) reply.type(JSON_TYPE)
    const mark = randomUUID()
    const data = new JsonText(this.#prefix + mark + this.#suffix)
    const parts = renderUnchecked(reply, { status: 'success', data }).split(mark)
    extendVary(reply, 'Accept')
    if (this.#isNdjson) reply.type(NDJSON_TYPE)
    if (parts.length === 2) return this.#isNdjson ? ['', ''] : parts as [string, string]
    throw new CannotPresent('a stream', "the format's success has its data more than once")
  }

  #rowsIn (data: unknown): string {
    const text = String(this.#serialize(data))
    const isIndented = text[1] === '\n'
    if (text.startsWith(this.#prefix) && text.endsWith(this.#suffix) && !isIndented) {
      return text.slice(this.#prefix.length, -this.#suffix.length)
    }
    throw new CannotPresent('a stream', "the route's serializer must write a list as JSON on one line")
  }
}
