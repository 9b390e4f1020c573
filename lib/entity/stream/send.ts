// Answers a request with the rows of a source, as they come.
import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import { settingsOf } from '../../context/settings.js'
import { openStreamsOf } from '../../context/streams.js'
import { CannotCacheStream, CannotPresent, ServerClosing } from '../../core/error-codes.js'
import { asThrown } from '../../core/values.js'
import { checkOutput } from '../../endpoint/check-output.js'
import { allowsBody } from '../../http/semantics.js'
import type { Deferred } from '../../present/presentable.js'
import { afterLoading } from '../../reply/early-reply.js'
import { asError } from '../../reply/failure/lost-answer.js'
import { clearSerializer, isOver, stateOf, whenOver } from '../../reply/state.js'
import { Batches, MAX_BATCH_ROWS } from './batches.js'
import { StreamText } from './text.js'

export interface Rows {
  source: object
  /** The key under which the entity presents a list. */
  root: string | undefined
  present (models: unknown[], deferred: Deferred): unknown
}

export function sendRows (reply: FastifyReply, rows: Rows): void {
  try {
    new RowSender(reply, rows).start()
  } catch (error) {
    reply.send(asError(error))
  }
}

class RowSender {
  readonly #batches: Batches
  readonly #text: StreamText
  /** Once the first rows are on their way. */
  #body: Readable | undefined
  #isClosed = false
  /** Why the answer is given up, if that happened before its first row. */
  #refusal: Error | undefined

  constructor (private readonly reply: FastifyReply, private readonly rows: Rows) {
    this.#text = new StreamText(reply, rows.root)
    // One row shows whether a GET would succeed.
    this.#batches = new Batches(rows.source, this.#sendsRows ? MAX_BATCH_ROWS : 1)
  }

  get #sendsRows (): boolean {
    return this.reply.request.method !== 'HEAD' && allowsBody(this.reply.statusCode)
  }

  start (): void {
    const { reply } = this
    const open = openStreamsOf(reply.server)
    const stop = (): void => this.#fail(new ServerClosing())
    open.stops.add(stop)
    whenOver(reply).then(() => {
      open.stops.delete(stop)
      this.#close()
    })
    if (reply.sent) {
      // Fastify logs a second answer, and drops it.
      reply.send()
      return this.#close()
    }
    if (open.isClosing) stop()
    if (stateOf(reply).onRender !== undefined) this.#fail(new CannotCacheStream())
    if (reply.statusCode >= 300 && allowsBody(reply.statusCode)) {
      this.#fail(new CannotPresent('a stream', `its status is ${reply.statusCode}, and not a success`))
    }

    let first: string | undefined
    const finish = async (): Promise<void> => {
      first = await this.#nextText()
      if (this.#refusal) throw this.#refusal
    }
    afterLoading(reply, { finish }, () => this.#begin(first), error => {
      this.#close()
      reply.send(asError(error))
    })
  }

  /** `undefined` at the end. */
  async #nextText (): Promise<string | undefined> {
    const { reply } = this
    const models = await this.#batches.next()
    if (models.length === 0) return undefined
    const deferred: Deferred = { loading: undefined }
    const data = this.rows.present(models, deferred)
    await deferred.loading?.finish(() => this.#isClosed)
    if (this.#isClosed) return undefined
    if (settingsOf(reply).checksOutput) checkOutput(reply, { status: 'success', data })
    return this.#text.of(data)
  }

  #begin (first: string | undefined): void {
    const { reply } = this
    if (!allowsBody(reply.statusCode)) {
      reply.send()
      return this.#close()
    }
    const [head, tail] = this.#text.begin()
    const pushNext = async (): Promise<void> => {
      // A source that never waits, and a quick client, would keep the event loop to themselves.
      await nextTurn()
      const text = await this.#nextText()
      if (this.#isClosed) return
      body.push(text ?? tail)
      if (text === undefined) body.push(null)
    }
    const body = this.#body = new Readable({
      // One batch waits at most, so a slow client slows the source.
      highWaterMark: 1,
      read: () => { pushNext().catch(error => this.#fail(error)) }
    })
    if (this.#sendsRows) body.push(head + (first ?? tail))
    if (!this.#sendsRows || first === undefined) body.push(null)
    clearSerializer(reply).send(body)
  }

  #fail (error: unknown): void {
    const { reply } = this
    if (this.#body === undefined) this.#refusal ??= error as Error
    else if (!isOver(reply)) cutOff(reply, error)
    this.#close()
  }

  #close (): void {
    this.#isClosed = true
    this.#batches.close().catch(err => this.reply.log.warn({ err }, 'A stream failed to close'))
  }
}

/** Ends the answer so that no client takes a part for the whole. */
function cutOff (reply: FastifyReply, err: unknown): void {
  const { raw, request, log } = reply
  const level = asThrown(err).code === 'FST_JSEND_SERVER_CLOSING' ? 'warn' : 'error'
  log[level]({ req: request, res: reply, err }, 'A stream was cut off')
  try {
    // In HTTP/1.0, as some proxies speak it, a body ends where its connection does.
    if (request.raw.httpVersion === '1.0') raw.socket!.resetAndDestroy()
  } catch {
    // Only a plain TCP socket can be reset.
  }
  // Without an error, HTTP/2 would end the stream as if nothing were wrong.
  raw.destroy(asError(err))
}
