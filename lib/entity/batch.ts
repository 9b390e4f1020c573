import { isObject, show } from '../options/check.js'
import { spreadIfList } from '../present/data-fault.js'
import { isAbandonedPromise } from '../present/presenter.js'
import type { Options } from '../present/presenter.js'
import type { Budget } from './budget.js'
import { faultOf, Slot } from './gap.js'
import type { Relation } from './gap.js'

const MOST_KEYS_A_CALL = 1000

/** The keys that one `load` is asked for at one level, and then their rows. */
export class Batch {
  readonly #slots = new Map<string | number, Slot>()
  /** Each key as the first model had it. */
  readonly #keys: unknown[] = []

  constructor (private readonly relation: Relation, private readonly options: Options) {}

  slotFor (key: unknown): Slot {
    const id = this.#idOf(key, 'by')
    let slot = this.#slots.get(id)
    if (slot === undefined) {
      this.#slots.set(id, slot = new Slot(this.#keys.push(key) - 1))
    }
    return slot
  }

  /** One call after another, so that a long list does not take a whole pool of connections. */
  async fetch (budget: Budget, isStopped: () => boolean): Promise<void> {
    for (let start = 0; start < this.#keys.length && !isStopped(); start += MOST_KEYS_A_CALL) {
      const keys = this.#keys.slice(start, start + MOST_KEYS_A_CALL)
      const rows = spreadIfList(await this.relation.load.rows(keys, this.options))
      if (!Array.isArray(rows)) throw this.#fault(`\`rows\` must give an array, not ${typeof rows}`)
      budget.countFetched(this.relation, rows.length)
      for (const row of rows) this.#file(row, start)
    }
  }

  #file (row: unknown, start: number): void {
    // A lookup such as `ids.map(id => byId.get(id))` gives `undefined` for a key with no row.
    if (row == null) return
    const { match } = this.relation.load
    if (isAbandonedPromise(row) || Array.isArray(row)) {
      throw this.#fault('`rows` must give the rows, and not a promise or a list for each key')
    }
    const key = isObject(row) ? row[match] : undefined
    if (key === undefined) throw this.#fault(`a row has no ${show(match)}, which is its \`match\``)
    const slot = key === null ? undefined : this.#slots.get(this.#idOf(key, 'match'))
    // A function may give more rows than it was asked for, and another call may give them again.
    if (slot === undefined || slot.index < start || slot.index >= start + MOST_KEYS_A_CALL) return
    if (slot.rows === undefined) slot.rows = [row]
    else slot.rows.push(row)
  }

  /** Equal for keys that are the same text. A numeral is kept as its number, for speed. */
  #idOf (key: unknown, option: 'by' | 'match'): string | number {
    if (typeof key === 'number') return key
    const text = this.#textOf(key, option)
    const number = Number(text)
    return String(number) === text ? number : text
  }

  #textOf (key: unknown, option: 'by' | 'match'): string {
    if (typeof key === 'string') return key
    if (typeof key !== 'object') return String(key)
    // As plain text, a Date has no milliseconds, and different bytes may be the same characters.
    if (key instanceof Date) return String(key.toJSON())
    if (key instanceof Uint8Array) return Buffer.from(key).toString('hex')
    const { toString } = key!
    if (!Array.isArray(key) && toString !== undefined && toString !== Object.prototype.toString) {
      return String(key)
    }
    // Every such key would be the same text, and so get every row.
    throw this.#fault(`${show(this.relation.load[option])} is a list or a plain object, and no key`)
  }

  #fault (why: string): Error {
    return faultOf(this.relation, why)
  }
}
