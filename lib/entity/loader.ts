import { CannotPresent } from '../options/misuse.js'
import { assertHasKey, explain, MAX_DEPTH, within } from '../present/data-fault.js'
import type { Loading, Options } from '../present/presenter.js'
import { Batch } from './batch.js'
import type { Budget } from './budget.js'
import type { Declaration, Load } from './declaration.js'
import { faultOf, Gap } from './gap.js'
import type { Relation } from './gap.js'
import { budgetOf } from './run.js'
import type { Run } from './run.js'
import type { Selection } from './selection.js'

const TOO_DEEP = `it is loaded deeper than ${MAX_DEPTH} levels. ` +
  'If relations lead back to each other, make one of them optIn'

export function refuseUnawaited ({ name = 'the entity' }: Declaration, { deferred }: Run): void {
  if (deferred !== undefined) return
  throw new CannotPresent(name, 'it loads relations, which takes time. Use `await representAsync(…)`')
}

/**
 * The value of a loaded field for one model: a gap, unless its key is null. `holder` has that key,
 * and is the model itself unless the field was merged from another entity.
 */
export function defer (
  relation: Relation, holder: unknown, model: unknown, options: Options, run: Run, depth: number,
  selection?: Selection
): unknown {
  const { load, isList, fill } = relation
  if (typeof holder !== 'object') assertHasKey(holder, load.by)
  const key = (holder as Record<string, unknown>)[load.by]
  if (depth >= MAX_DEPTH) throw faultOf(relation, TOO_DEEP)
  if (key == null) return fill(isList ? [] : null, model, options, run, depth, selection)

  const budget = budgetOf(run)
  try {
    budget.addPending()
  } catch (error) {
    throw within(error, relation.name, holder)
  }
  const loader = (run.deferred!.loading ??= new Loader(budget)) as Loader
  const slot = loader.batchFor(relation, options).slotFor(key)
  return loader.add(new Gap(relation, slot, model, options, run, depth, selection))
}

/**
 * Fills the gaps of one answer, a level at a time. Presenting one level's rows leaves the gaps of the
 * next. So each function of an entity runs once for each model, as it does without loads.
 */
class Loader implements Loading {
  #gaps: Gap[] = []
  #batches = new Map<Load, Batch>()

  constructor (private readonly budget: Budget) {}

  batchFor (relation: Relation, options: Options): Batch {
    let batch = this.#batches.get(relation.load)
    if (batch === undefined) this.#batches.set(relation.load, batch = new Batch(relation, options))
    return batch
  }

  add (gap: Gap): Gap {
    this.#gaps.push(gap)
    return gap
  }

  async finish (isAbandoned: () => boolean): Promise<void> {
    let hasFailed = false
    const isStopped = (): boolean => hasFailed || isAbandoned()
    try {
      while (this.#gaps.length > 0) {
        const batches = [...this.#batches.values()]
        await Promise.all(batches.map(batch => batch.fetch(this.budget, isStopped)))
        if (isStopped()) return
        this.#fillLevel()
      }
    } catch (error) {
      hasFailed = true
      throw error
    }
  }

  #fillLevel (): void {
    const gaps = this.#gaps
    this.#gaps = []
    this.#batches = new Map()
    for (let index = 0; index < gaps.length; index++) {
      const gap = gaps[index]!
      const { relation, slot: { rows } } = gap
      const { isList, owner } = relation
      try {
        // The fields that are merged from one row each have a gap, and follow each other.
        if (rows !== undefined && !gap.sharesRowWith(gaps[index - 1])) this.#count(gap, rows)
        gap.fill(isList ? rows ?? [] : rows?.[0] ?? null)
      } catch (error) {
        // Where the model stands in the answer is not kept, so the path starts at its entity.
        throw explain(within(error, owner, gap.slot), new Set(gaps.map(({ slot }) => slot.rows)))
      }
    }
    this.budget.settlePending(gaps.length)
  }

  #count ({ relation }: Gap, rows: unknown[]): void {
    try {
      this.budget.addRows(relation.isList ? rows.length : 1)
    } catch (error) {
      throw within(error, relation.name, rows)
    }
  }
}
