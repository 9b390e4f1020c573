// Reads a source of rows in batches, no further ahead than one batch.
import { readerOf, type RowReader } from './sources.js'

export const MAX_BATCH_ROWS = 1000
/** Of a batch's columns, so that large rows come in smaller batches. */
const MAX_BATCH_CHARACTERS = 4_000_000
/** How long a row waits for others, to share their queries for relations. */
const MAX_WAIT_MS = 20

export class Batches {
  readonly #reader: RowReader
  #rows: unknown[] = []
  #characters = 0
  #rowSize = 0
  #isReading = false
  /** Whether the source has ended, failed or been closed. */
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
    this.#rows = []
    if (this.#isOver) return
    this.#isOver = true
    this.#wake?.()
    await this.#reader.close()
  }

  get #isFull (): boolean {
    return this.#rows.length >= this.mostRows || this.#characters >= MAX_BATCH_CHARACTERS
  }

  async #read (): Promise<void> {
    if (this.#isReading) return
    this.#isReading = true
    try {
      while (!this.#isOver && !this.#isFull) {
        const pending = this.#reader.next()
        const { done, value } = 'then' in pending ? await pending : pending
        if (done || this.#isOver) this.#isOver = true
        else this.#add(value)
      }
    } catch (error) {
      if (!this.#isOver) this.#failure = { error }
      this.#isOver = true
    }
    this.#isReading = false
    this.#wake?.()
  }

  #add (row: unknown): void {
    const count = this.#rows.push(row)
    // Measuring costs more than presenting, so one row stands for the next few.
    if (count <= 4 || count % 50 === 0) this.#rowSize = sizeOf(row)
    this.#characters += this.#rowSize
    if (count === 1 && this.#wake) this.#startTimer()
  }

  #startTimer (): void {
    this.#timer = setTimeout(this.#wake!, MAX_WAIT_MS)
  }
}

const MAX_MEASURED_OBJECTS = 1000
const FOR_A_VALUE = 8

/** About the size of a row with its JSON columns. It calls no getter, since one may start a query. */
function sizeOf (row: unknown): number {
  let size = 0
  // A Set's iterator also visits what is added on the way.
  const found = new Set<object>([Object(row)])
  for (const holder of found) {
    for (const { value } of Object.values(Object.getOwnPropertyDescriptors(holder))) {
      size += typeof value === 'string'
        ? value.length
        : ArrayBuffer.isView(value) ? value.byteLength : FOR_A_VALUE
      const isData = Array.isArray(value) || value?.constructor === Object
      if (isData && found.size < MAX_MEASURED_OBJECTS) found.add(value)
    }
  }
  return size
}
