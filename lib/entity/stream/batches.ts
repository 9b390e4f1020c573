// Reads a source of rows in batches, no further ahead than one batch.
import { Readable } from 'node:stream'
import { hasKey } from '../../core/values.js'

export const MAX_BATCH_ROWS = 1000
/** Of a batch's columns, so that large rows come in smaller batches. */
const MAX_BATCH_CHARACTERS = 4_000_000
/** How long a row waits for others, to share their queries for relations. */
const MAX_WAIT_MS = 20

interface RowReader {
  next (): IteratorResult<unknown> | PromiseLike<IteratorResult<unknown>>
  close (): unknown
}

/** Whether a value is an iterable of rows, an async one, or a Node or web stream. */
export function isSource (value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false
  if (ArrayBuffer.isView(value) || value instanceof Map) return false
  return Symbol.iterator in value || isAsyncSource(value)
}

export function isAsyncSource (value: object): boolean {
  return Symbol.asyncIterator in value || hasKey(value, 'pipe')
}

/** A stream is closed directly, since its iterator would first wait for the next row. */
function readerOf (source: object): RowReader {
  if (hasKey(source, 'getReader')) {
    const reader = (source as ReadableStream).getReader()
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      close: () =>
        reader.cancel()
    }
  }
  if (hasKey(source, 'pipe')) {
    // An error after the last read must not end the process.
    const stream = (source as Readable).on('error', () => {})
    const modern = Symbol.asyncIterator in source
      ? stream
      : new Readable({ objectMode: true }).wrap(stream)
    const iterator = modern[Symbol.asyncIterator]()
    return { next: () => iterator.next(), close: () => stream.destroy() }
  }
  const iterator = Symbol.asyncIterator in source
    ? (source as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (source as Iterable<unknown>)[Symbol.iterator]()
  return { next: () => iterator.next(), close: () => iterator.return?.() }
}

export class Batches {
  readonly #reader: RowReader
  #rows: unknown[] = []
  #characters = 0
  #isReading = false
  #isOver = false
  /** Boxed, since any value can be thrown. */
  #failure: { error: unknown } | undefined
  #timer: NodeJS.Timeout | undefined
  #wake: (() => void) | undefined

  /** It reads at once: a generator that has not started would not run its `finally` when closed. */
  constructor (source: object, private readonly mostRows: number) {
    this.#reader = readerOf(source)
    this.#read()
  }

  /** The next rows; none at the end. A source's error is thrown after the rows that preceded it. */
  async next (): Promise<unknown[]> {
    this.#read()
    if (this.#isReading && !this.#isOver) {
      await new Promise<void>(resolve => {
        this.#wake = resolve
        if (this.#rows.length > 0) this.#startTimer()
      })
      clearTimeout(this.#timer)
      this.#timer = this.#wake = undefined
    }
    const rows = this.#rows
    this.#rows = []
    this.#characters = 0
    if (rows.length === 0 && this.#failure) throw this.#failure.error
    return rows
  }

  /** Releases the source, unless it has ended by itself. */
  async close (): Promise<void> {
    if (this.#isOver) return
    this.#isOver = true
    this.#rows = []
    this.#wake?.()
    await this.#reader.close()
  }

  async #read (): Promise<void> {
    if (this.#isReading) return
    this.#isReading = true
    try {
      while (!this.#isOver && this.#rows.length < this.mostRows &&
        this.#characters < MAX_BATCH_CHARACTERS) {
        const pending = this.#reader.next()
        const { done, value } = 'then' in pending ? await pending : pending
        if (done || this.#isOver) {
          this.#isOver = true
          break
        }
        this.#characters += sizeOf(value)
        if (this.#rows.push(value) === 1 && this.#wake) this.#startTimer()
      }
    } catch (error) {
      if (!this.#isOver) this.#failure = { error }
      this.#isOver = true
    }
    this.#isReading = false
    this.#wake?.()
  }

  #startTimer (): void {
    this.#timer = setTimeout(this.#wake!, MAX_WAIT_MS)
  }
}

/** About the size of a row's own text and bytes. It calls no getter of a class. */
function sizeOf (row: unknown): number {
  let size = 0
  for (const value of Object.values(row ?? {})) {
    if (typeof value === 'string') size += value.length
    else if (typeof value === 'object' && ArrayBuffer.isView(value)) size += value.byteLength
  }
  return size
}
