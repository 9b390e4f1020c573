import { isObject, show } from '../options/check.js'
import { abandonPromises, spreadIfList } from '../present/data-fault.js'
import type { Options } from '../present/presenter.js'
import { OverBudget } from './budget.js'
import type { Budget } from './budget.js'
import { faultOf, Slot } from './gap.js'
import type { Relation } from './gap.js'
import { BadKey, KeyMap } from './keys.js'

const MOST_KEYS_A_CALL = 1000

const NOT_ROWS =
  '`rows` must give the rows, and not a promise or a list for each key. Use Promise.all, or flat()'

/** The keys that one `load` is asked for at one level, and then their rows. */
export class Batch {
  readonly #slots = new KeyMap<Slot>()
  /** Each key as the first model had it. */
  readonly #keys: unknown[] = []
  readonly #newSlot = (key: unknown): Slot => new Slot(this.#keys.push(key) - 1)

  constructor (private readonly relation: Relation, private readonly options: Options) {}

  slotFor (key: unknown): Slot {
    try {
      return this.#slots.getOrAdd(key, this.#newSlot)
    } catch (error) {
      throw this.#explain(error, 'by')
    }
  }

  /** One call after another, so that a long list does not take a whole pool of connections. */
  async fetch (budget: Budget, isStopped: () => boolean): Promise<void> {
    for (let start = 0; start < this.#keys.length && !isStopped(); start += MOST_KEYS_A_CALL) {
      const keys = this.#keys.slice(start, start + MOST_KEYS_A_CALL)
      const rows = spreadIfList(await this.relation.load.rows(keys, this.options))
      try {
        if (!Array.isArray(rows)) throw this.#fault(`\`rows\` must give an array, not ${typeof rows}`)
        budget.addFetched(rows)
        for (const row of rows) this.#file(row, start)
      } catch (error) {
        abandonPromises(rows)
        throw this.#explain(error, 'match')
      }
    }
  }

  #file (row: unknown, start: number): void {
    // A lookup such as `ids.map(id => byId.get(id))` gives `undefined` for a key with no row.
    if (row == null) return
    const { match } = this.relation.load
    if (row instanceof Promise || Array.isArray(row)) {
      throw this.#fault(NOT_ROWS)
    }
    const key = isObject(row) ? row[match] : undefined
    if (key === undefined) throw this.#fault(`a row has no ${show(match)}, which is its \`match\``)
    const slot = key === null ? undefined : this.#slots.find(key)
    // A function may give more rows than it was asked for, and another call may give them again.
    if (slot === undefined || slot.index < start || slot.index >= start + MOST_KEYS_A_CALL) return
    if (slot.rows === undefined) slot.rows = [row]
    else slot.rows.push(row)
  }

  #explain (error: unknown, option: 'by' | 'match'): unknown {
    if (error instanceof OverBudget) return this.#fault(error.message)
    if (!(error instanceof BadKey)) return error
    return this.#fault(`${show(this.relation.load[option])} ${error.message}, and no key`)
  }

  #fault (why: string): Error {
    return faultOf(this.relation, why)
  }
}
