import { isObject, show } from '../options/check.js'
import { spreadIfList } from '../present/data-fault.js'
import type { Options } from '../present/presenter.js'
import { faultOf } from './gap.js'
import type { Relation } from './gap.js'

const MOST_KEYS_A_CALL = 1000

/** The keys that one `load` is asked for at one level, and then their rows. */
export class Batch {
  /** Each key as the first model had it, by its text. */
  readonly #keys = new Map<string, unknown>()
  readonly #rows = new Map<string, unknown[]>()

  constructor (private readonly relation: Relation, private readonly options: Options) {}

  /** Gives the key as text. */
  add (key: unknown): string {
    const text = this.#textOf(key, 'by')
    if (!this.#keys.has(text)) this.#keys.set(text, key)
    return text
  }

  rowsOf (text: string): unknown[] | undefined {
    return this.#rows.get(text)
  }

  /** One call after another, so that a long list does not take a whole pool of connections. */
  async fetch (isStopped: () => boolean): Promise<void> {
    const keys = [...this.#keys.values()]
    for (let start = 0; start < keys.length && !isStopped(); start += MOST_KEYS_A_CALL) {
      const some = keys.slice(start, start + MOST_KEYS_A_CALL)
      // A function may give more rows than it was asked for, and another call may give them again.
      const wanted = keys.length > some.length && new Set(some.map(key => this.#textOf(key, 'by')))
      const rows = spreadIfList(await this.relation.load.rows(some, this.options))
      if (!Array.isArray(rows)) throw this.#fault(`\`rows\` must give an array, not ${typeof rows}`)
      for (const row of rows) this.#file(row, wanted)
    }
  }

  #file (row: unknown, wanted: Set<string> | false): void {
    // A lookup such as `ids.map(id => byId.get(id))` gives `undefined` for a key with no row.
    if (row == null) return
    const { match } = this.relation.load
    const key = isObject(row) ? row[match] : undefined
    if (key === undefined) throw this.#fault(`a row has no ${show(match)}, which is its \`match\``)
    if (key === null) return
    const text = this.#textOf(key, 'match')
    if (wanted && !wanted.has(text)) return
    if (!this.#rows.get(text)?.push(row)) this.#rows.set(text, [row])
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
