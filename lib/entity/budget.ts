// The bound on all that `include` and `load` add to one answer. A row that many models share is sent
// once for each of them, so a few rows and a short URL can make an answer larger than the heap.
import { DataError, spreadIfList } from '../core/data-error.js'

const MAX_ROWS = 100_000
const MAX_CHARACTERS = 50_000_000
/** If one character takes two bytes, all of the answer's do, and the cache holds a second copy. */
const MAX_WIDE_CHARACTERS = 35_000_000
/** Of the rows as fetched, which also have columns that are not sent. */
const MAX_FETCHED_CHARACTERS = 100_000_000

// A part counts as its JSON or, where that is short, as about half the bytes that it takes in memory.
const MIN_FOR_A_FIELD = 20
const MIN_FOR_AN_ITEM = 4
const FOR_AN_OBJECT = 24
const FOR_A_PENDING_RELATION = 100
const MAX_COMPACT_KEYS = 128
/** Two quotes, a colon and a comma. */
const AROUND_A_KEY = 4

// Small answers are not worth a close look, and cannot come near the bound.
const UNSCANNED_CHARACTERS = 2_000_000
const UNMEASURED_FETCHED_ROWS = 1000
const FETCHED_LEVELS = 6

// eslint-disable-next-line no-control-regex
const ESCAPED = /["\\\0-\x1f\ud800-\udfff]/
// V8 keeps text with such a character in two bytes for each.
const WIDE = /[\u0100-\uffff]/

const ADVICE = 'Limit the lists that it loads, and let no relations lead back to each other unasked'
const TOO_MANY_ROWS = `the answer would hold more than ${MAX_ROWS} loaded rows, or included ones`
const TOO_MUCH_FETCHED = `the rows that were fetched have over ${MAX_FETCHED_CHARACTERS} characters`

export class OverBudget extends DataError {
  constructor (what: string) {
    super(`${what}. ${ADVICE}`)
  }
}

export class Budget {
  #fetchedRows = 0
  #fetchedCharacters = 0
  #sentRows = 0
  #characters = 0
  #mostCharacters = MAX_CHARACTERS

  /** Takes what one call of a `load` gave. */
  addFetched (rows: unknown[]): void {
    if ((this.#fetchedRows += rows.length) > MAX_ROWS) throw new OverBudget(TOO_MANY_ROWS)
    if (this.#fetchedRows < UNMEASURED_FETCHED_ROWS) return
    const seen = new Set<object>()
    for (const row of rows) this.#fetchedCharacters += sizeOfColumns(row, FETCHED_LEVELS, seen)
    if (this.#fetchedCharacters > MAX_FETCHED_CHARACTERS) throw new OverBudget(TOO_MUCH_FETCHED)
  }

  /** Before so many rows are presented. */
  addRows (count: number): void {
    if ((this.#sentRows += count) > MAX_ROWS) throw new OverBudget(TOO_MANY_ROWS)
  }

  /** Before an included relation that the model holds is presented. Gives its rows. */
  addIncluded (given: unknown): unknown {
    const rows = spreadIfList(given)
    if (rows !== null) this.addRows(Array.isArray(rows) ? rows.length : 1)
    return rows
  }

  /** For the keys of a place in the output that waits for its rows, until `settlePending`. */
  addPending (keys: number): void {
    this.#spend(keys * FOR_A_PENDING_RELATION)
  }

  settlePending (count: number): void {
    this.#characters -= count * FOR_A_PENDING_RELATION
  }

  /** Before an object with up to so many keys is built. Its fields are counted one by one. */
  addObject (keys: number): void {
    // V8 keeps an object with many keys as a hash table, in which each takes far more room.
    this.#spend(FOR_AN_OBJECT + (keys > MAX_COMPACT_KEYS ? keys * MIN_FOR_A_FIELD : 0))
  }

  /** Before a list is built. */
  addList (items: number): void {
    this.#spend(FOR_AN_OBJECT + items * MIN_FOR_AN_ITEM)
  }

  /** For one field of the output. A nested entity counts its own value, and gives none here. */
  addField (nameLength: number, value?: unknown): void {
    const around = nameLength + AROUND_A_KEY
    if (typeof value === 'object') this.#addValue(value, around, MIN_FOR_A_FIELD, undefined)
    else this.#spend(Math.max(MIN_FOR_A_FIELD, around + this.#lengthOf(value)))
  }

  /** `open` holds the objects around the value, since what no schema filters may have a cycle. */
  #addValue (value: unknown, around: number, least: number, open: Set<unknown> | undefined): void {
    const isScalar = typeof value !== 'object' || value === null || value instanceof Date
    this.#spend(Math.max(least, around + (isScalar ? this.#lengthOf(value) : 0)))
    if (isScalar || open?.has(value)) return
    // JSON has a number for each byte.
    if (ArrayBuffer.isView(value)) return this.addList(value.byteLength)

    open ??= new Set()
    this.#addParts(value, open.add(value))
    open.delete(value)
  }

  #addParts (value: object, open: Set<unknown>): void {
    const { toJSON } = value as { toJSON?: unknown }
    const json: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value
    if (typeof json !== 'object' || json === null) return this.#spend(this.#lengthOf(json))
    if (Array.isArray(json)) {
      this.addList(0)
      for (const item of json) this.#addValue(item, 1, MIN_FOR_AN_ITEM, open)
      return
    }
    const entries = Object.entries(json)
    this.addObject(entries.length)
    for (const [key, part] of entries) {
      this.#addValue(part, this.#lengthOf(key) + 2, MIN_FOR_A_FIELD, open)
    }
  }

  /** About the length of a scalar's JSON. */
  #lengthOf (value: unknown): number {
    if (typeof value === 'string') {
      const isScanned = this.#characters + value.length > UNSCANNED_CHARACTERS
      return isScanned ? this.#scan(value) : value.length + 2
    }
    if (value === undefined) return 0
    // A fraction, a large number or a Date is long, and anything else is short.
    const isShort = typeof value === 'number' ? (value | 0) === value : !(value instanceof Date)
    return isShort ? 6 : 24
  }

  #scan (text: string): number {
    if (WIDE.test(text)) this.#mostCharacters = MAX_WIDE_CHARACTERS
    return ESCAPED.test(text) ? JSON.stringify(text).length : text.length + 2
  }

  #spend (characters: number): void {
    if ((this.#characters += characters) > this.#mostCharacters) throw tooLong(this.#mostCharacters)
  }
}

function tooLong (most: number): Error {
  return new OverBudget(`what is loaded or included would take over ${most} characters`)
}

/** A JSON column counts, and so does the object in which an ORM keeps a row. Its connection does not. */
function sizeOfColumns (holder: unknown, levels: number, seen: Set<object>): number {
  let size = 0
  for (const value of Object.values(holder ?? {})) {
    if (typeof value === 'string') {
      size += WIDE.test(value) ? 2 * value.length : value.length
    } else if (levels > 0 && isPlain(value) && !seen.has(value)) {
      size += FOR_AN_OBJECT + sizeOfColumns(value, levels - 1, seen.add(value))
    } else {
      size += MIN_FOR_AN_ITEM
    }
  }
  return size
}

function isPlain (value: unknown): value is object {
  return typeof value === 'object' && value !== null &&
    (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype)
}
