// Answers a request with the rows of a source, as they come.
import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import { settingsOf } from '../../context/settings.js'
import { CannotCacheStream, CannotPresent } from '../../core/error-codes.js'
import { checkOutput } from '../../endpoint/check-output.js'
import { allowsBody } from '../../http/semantics.js'
import type { Deferred } from '../../present/presentable.js'
import { afterLoading, sendEarlyReply } from '../../reply/early-reply.js'
import { asError } from '../../reply/failure/lost-answer.js'
import { isOver, stateOf } from '../../reply/state.js'
import { Batches, MAX_BATCH_ROWS } from './batches.js'
import { cutOff, watchForEnd } from './endings.js'
import { needsClosing } from './sources.js'
import { StreamText } from './text.js'

export interface Rows {
  source: object
  /** The key under which the entity presents a list. */
  root: string | undefined
  present (models: unknown[], deferred: Deferred): unknown
}

const bodies = new WeakSet<object>()

/** Whether this is the text of rows that are presented already. */
export function isRowsBody (payload: unknown): boolean {
  return bodies.has(payload as object)
}

export function sendRows (reply: FastifyReply, rows: Rows): void {
  if (reply.sent || stateOf(reply).phase !== 'open') {
    reply.log.warn('A stream was dropped, since its request had been answered')
    return discard(reply, rows.source)
  }
  try {
    new RowSender(reply, rows).start()
  } catch (error) {
    reply.send(asError(error))
  }
}

/** Closes a source that came too late. */
export function discard (reply: FastifyReply, value: unknown): void {
  if (needsClosing(value)) warnUnlessClosed(reply, async () => new Batches(value, 1).close())
}

function warnUnlessClosed ({ log }: FastifyReply, close: () => Promise<void>): void {
  close().catch(err => log.warn({ err }, 'A stream failed to close'))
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
    watchForEnd(reply, reason => this.#fail(reason), () => this.#close())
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
    let onRead!: () => void
    const isRead = new Promise<void>(resolve => { onRead = resolve })
    const body = this.#body = new Readable({
      // One batch waits at most, so a slow client slows the source.
      highWaterMark: 1,
      read: () => {
        onRead()
        pushNext().catch(error => this.#fail(error))
      }
    })
    bodies.add(body)
    if (this.#sendsRows) body.push(head + (first ?? tail))
    if (!this.#sendsRows || first === undefined) body.push(null)
    // Until the body has ended, Fastify would let a hook or the handler answer again.
    sendEarlyReply(reply, () => reply.send(body), isRead)
  }

  #fail (error: unknown): void {
    const { reply } = this
    if (this.#body === undefined) this.#refusal ??= error as Error
    else if (!isOver(reply) && !this.#isClosed) cutOff(reply, error)
    this.#close()
  }

  #close (): void {
    this.#isClosed = true
    this.#body?.destroy()
    warnUnlessClosed(this.reply, () => this.#batches.close())
  }
}
