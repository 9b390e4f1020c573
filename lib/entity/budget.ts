import { faultOf } from './gap.js'
import type { Relation } from './gap.js'

const MOST_ROWS = 100_000
const MOST_CHARACTERS = 50_000_000
// Measuring every value would cost as much as presenting it. A prime, so that it meets every field.
const MEASURED_ONE_IN = 17
const CHARACTERS_OF_A_KEY = 10

const ADVICE = 'Limit the lists that it loads, and let no relations lead back to each other unasked'

/** Bounds what loading may add to one answer. Rows that many models share multiply when sent. */
export class Budget {
  #fetched = 0
  #sent = 0
  #values = 0
  #characters = 0

  countFetched (relation: Relation, rows: number): void {
    if ((this.#fetched += rows) > MOST_ROWS) throw tooMany(relation)
  }

  countSent (relation: Relation, rows: number): void {
    if ((this.#sent += rows) > MOST_ROWS) throw tooMany(relation)
  }

  /** Takes what a loaded field has been presented as. */
  measure (relation: Relation, value: unknown): void {
    if (++this.#values % MEASURED_ONE_IN !== 0) return
    this.#characters += MEASURED_ONE_IN * sizeOf(value)
    // A few large values say little of the rest, and cannot have been multiplied much.
    if (this.#characters <= MOST_CHARACTERS || this.#values < 10 * MEASURED_ONE_IN) return
    throw faultOf(relation, `its loaded rows would take over ${MOST_CHARACTERS} characters. ${ADVICE}`)
  }
}

function tooMany (relation: Relation): Error {
  return faultOf(relation, `the answer would hold more than ${MOST_ROWS} loaded rows. ${ADVICE}`)
}

/** About the length of its JSON. What an entity has passed on unfiltered may have a cycle. */
function sizeOf (value: unknown, levels = 6): number {
  if (typeof value === 'string') return value.length
  if (typeof value !== 'object' || value === null || levels === 0) return 0
  const isBuilt = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
  const parts: unknown[] = isBuilt ? Object.values(value) : []
  return parts.reduce((size: number, part) => size + CHARACTERS_OF_A_KEY + sizeOf(part, levels - 1), 0)
}
