// The option `load`: relations are fetched in batches, after the models that hold them are presented.
import { types } from 'node:util'
import {
  abandonPromises, assertHasKey, atPath, MAX_DEPTH, spreadIfList, toPresentError
} from '../core/data-error.js'
import { CannotPresent } from '../core/error-codes.js'
import { isObject, show } from '../core/values.js'
import type { Loading, PresentOptions } from '../present/presentable.js'
import { isTimestamp } from '../schema/filter/dates.js'
import { OverBudget, type Budget } from './budget.js'
import type { Declaration, Load } from './declaration.js'
import { BadKey, KeyMap, TupleMap } from './keys.js'
import { budgetOf, type Run } from './runtime.js'
import type { Selection } from './selection.js'
import type { LoadWarnings } from './warnings.js'

const TOO_DEEP = `it is loaded deeper than ${MAX_DEPTH} levels. ` +
  'If relations lead back to each other, make one of them optIn'

export function refuseUnawaited ({ name = 'the entity' }: Declaration, { deferred }: Run): void {
  if (deferred !== undefined) return
  throw new CannotPresent(name, 'it loads relations, which takes time. Use `await representAsync(…)`')
}

/**
 * The value of a loaded field for one model: a `PendingRelation`, unless its key is null.
 * `holder` has that key, and is the model itself unless the field was merged from another entity.
 */
export function defer (
  relation: Relation, holder: unknown, model: unknown, options: PresentOptions, run: Run, depth: number,
  selection?: Selection
): unknown {
  const { load, isList, fill } = relation
  const key = typeof load.by === 'string' ? keyIn(holder, load.by) : tupleIn(holder, load.by)
  if (depth >= MAX_DEPTH) throw relationError(relation, TOO_DEEP)
  if (key == null) return fill(isList ? [] : null, model, options, run, depth, selection)

  const ids = isList && typeof key === 'object' && typeof load.by === 'string' ? idsIn(key) : undefined
  const budget = budgetOf(run)
  const loader = (run.deferred!.loading ??= new Loader(budget)) as Loader
  try {
    // Each further part of a composite key may need a map of its own, as large as two keys.
    loader.reserve(typeof load.by === 'string' ? 1 + (ids?.length ?? 0) : 2 * load.by.length - 1)
  } catch (error) {
    throw atPath(error, relation.name, holder)
  }
  const batch = loader.batchFor(relation, options, run)
  const loaded = ids?.filter(id => id != null).map(id => batch.rowsFor(id)) ?? batch.rowsFor(key)
  return loader.add(new PendingRelation(relation, loaded, model, options, run, depth, selection))
}

function keyIn (holder: unknown, name: string): unknown {
  const key = (holder as Record<string, unknown>)[name]
  if (key === undefined || typeof holder !== 'object') assertHasKey(holder, name)
  return key
}

/** As in SQL, a null in any part of a composite key means that there is no key. */
function tupleIn (holder: unknown, names: string[]): unknown[] | null {
  const parts = names.map(name => keyIn(holder, name))
  return parts.some(part => part == null) ? null : parts
}

function idsIn (key: object): unknown[] | undefined {
  return Array.isArray(key) ? key : types.isSet(key) ? [...key] : undefined
}

/**
 * Loads the relations of one answer, a level at a time. Presenting one level's rows leaves those of
 * the next pending. So each function of an entity runs once for each model, as it does without loads.
 */
class Loader implements Loading {
  #pending: PendingRelation[] = []
  #batches = new Map<Load, Batch>()
  #reserved = 0

  constructor (private readonly budget: Budget) {}

  /** Before a relation with so many keys is left pending. */
  reserve (keys: number): void {
    this.budget.addPending(keys)
    this.#reserved += keys
  }

  batchFor (relation: Relation, options: PresentOptions, run: Run): Batch {
    let batch = this.#batches.get(relation.load)
    if (batch === undefined) this.#batches.set(relation.load, batch = new Batch(relation, options, run))
    return batch
  }

  add (pending: PendingRelation): PendingRelation {
    this.#pending.push(pending)
    return pending
  }

  async finish (isAbandoned: () => boolean): Promise<void> {
    let hasFailed = false
    const isStopped = (): boolean => hasFailed || isAbandoned()
    try {
      while (this.#pending.length > 0) {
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
    const level = this.#pending
    const reserved = this.#reserved
    this.#pending = []
    this.#batches = new Map()
    this.#reserved = 0
    for (let index = 0; index < level.length; index++) {
      const pending = level[index]!
      try {
        pending.fill(this.#rowsOf(pending, level[index - 1]))
      } catch (error) {
        // Where the model stands in the answer is not kept, so the path starts at its entity.
        const allRows = new Set(level.map(({ loaded }) => loaded))
        throw toPresentError(atPath(error, pending.relation.owner, pending.loaded), allRows)
      }
    }
    this.budget.settlePending(reserved)
  }

  /** The row or the rows of a relation, counted before they are joined or presented. */
  #rowsOf (pending: PendingRelation, previous: PendingRelation | undefined): unknown {
    const { relation, loaded } = pending
    if (Array.isArray(loaded)) {
      this.#count(pending, loaded.reduce((sum, { rows }) => sum + (rows?.length ?? 0), 0))
      return loaded.flatMap(({ rows }) => rows ?? [])
    }
    const { rows } = loaded
    if (rows === undefined) return relation.isList ? [] : null
    // The fields that are merged from one row are each pending, and follow each other.
    if (!pending.sharesRowWith(previous)) this.#count(pending, relation.isList ? rows.length : 1)
    return relation.isList ? rows : rows[0]
  }

  #count ({ relation, loaded }: PendingRelation, rows: number): void {
    try {
      this.budget.addRows(rows)
    } catch (error) {
      throw atPath(error, relation.name, loaded)
    }
  }
}

/** Presents what was loaded for one model. It gives the field's value, or a further pending relation. */
type Fill = (
  loaded: unknown, model: unknown, options: PresentOptions, run: Run, depth: number,
  selection?: Selection
) => unknown

/** A loaded field of one entity, as its generated code knows it. */
export interface Relation {
  load: Load
  /** The name of its entity, for errors. */
  owner: string
  /** The name in the output. */
  name: string
  isList: boolean
  warnings: LoadWarnings
  fill: Fill
}

/**
 * The rows of one key, once they are loaded. All the models that have the key share it. It is a class
 * because V8 may move the objects of a literal to its old space, where they keep a request's rows.
 */
class LoadedRows {
  rows: unknown[] | undefined

  /** `index` is the place of the key among those of its level. */
  constructor (readonly index: number) {}
}

function relationError ({ owner, name }: Relation, why: string): Error {
  return new CannotPresent(`'${owner}.${name}'`, why)
}

/** A place in the output that waits for its rows, with all that presenting them needs. */
export class PendingRelation {
  #output: Record<string, unknown> | undefined

  constructor (
    readonly relation: Relation,
    /** For a list of ids, those of each. */
    readonly loaded: LoadedRows | LoadedRows[],
    private readonly model: unknown,
    private readonly options: PresentOptions,
    private readonly run: Run,
    private readonly depth: number,
    private readonly selection: Selection | undefined
  ) {}

  placeIn (output: Record<string, unknown>): void {
    this.#output = output
  }

  sharesRowWith (other: PendingRelation | undefined): boolean {
    return other?.loaded === this.loaded && other.#output === this.#output
  }

  /** Presents what was loaded, and puts that in the output. */
  fill (loaded: unknown): void {
    const { fill, name } = this.relation
    const value = fill(loaded, this.model, this.options, this.run, this.depth, this.selection)
    if (value instanceof PendingRelation) value.placeIn(this.#output!)
    else if (value === undefined) delete this.#output![name]
    else this.#output![name] = value
  }
}

const MAX_KEYS_A_CALL = 1000

const NOT_ROWS =
  '`rows` must give the rows, and not a promise or a list for each key. Use Promise.all, or flat()'

/** The keys that one `load` is asked for at one level, and then their rows. */
class Batch {
  readonly #rowsByKey: KeyMap<LoadedRows> | TupleMap<LoadedRows>
  /** Each key as the first model had it. */
  readonly #keys: unknown[] = []
  readonly #addKey = (key: unknown): LoadedRows => new LoadedRows(this.#keys.push(key) - 1)

  constructor (
    private readonly relation: Relation, private readonly options: PresentOptions,
    private readonly run: Run
  ) {
    this.#rowsByKey = typeof relation.load.by === 'string' ? new KeyMap() : new TupleMap()
  }

  rowsFor (key: unknown): LoadedRows {
    try {
      return this.#rowsByKey.getOrAdd(key, this.#addKey)
    } catch (error) {
      throw this.#explain(error, 'by')
    }
  }

  /** One call after another, so that a long list does not take a whole pool of connections. */
  async fetch (budget: Budget, isStopped: () => boolean): Promise<void> {
    for (let start = 0; start < this.#keys.length && !isStopped(); start += MAX_KEYS_A_CALL) {
      const keys = this.#keys.slice(start, start + MAX_KEYS_A_CALL)
      const rows = spreadIfList(await this.relation.load.rows(keys, this.options))
      try {
        if (!Array.isArray(rows)) throw this.#fault(`\`rows\` must give an array, not ${typeof rows}`)
        budget.addFetched(rows)
        for (const row of rows) this.#assign(row, start)
      } catch (error) {
        abandonPromises(rows)
        throw this.#explain(error, 'match')
      }
    }
    const isUnmatched = (key: unknown): boolean => hasTime(key) && !this.#rowsByKey.find(key)?.rows
    if (!isStopped() && this.#keys.some(isUnmatched)) this.relation.warnings.unmatchedDate(this.run)
  }

  #assign (row: unknown, start: number): void {
    // A lookup such as `ids.map(id => byId.get(id))` gives `undefined` for a key with no row.
    if (row == null) return
    if (row instanceof Promise || Array.isArray(row)) throw this.#fault(NOT_ROWS)
    const { match } = this.relation.load
    const key =
      typeof match === 'string' ? this.#keyIn(row, match) : match.map(name => this.#keyIn(row, name))
    const isNull = typeof match === 'string' ? key === null : (key as unknown[]).includes(null)
    const loaded = isNull ? undefined : this.#rowsByKey.find(key)
    if (loaded === undefined) return this.relation.warnings.unmatchedRow(this.run)
    // A function may give more rows than it was asked for, and another call may give them again.
    if (loaded.index < start || loaded.index >= start + MAX_KEYS_A_CALL) return
    if (loaded.rows === undefined) loaded.rows = [row]
    else loaded.rows.push(row)
  }

  #keyIn (row: unknown, name: string): unknown {
    const key = isObject(row) ? row[name] : undefined
    if (key === undefined) throw this.#fault(`a row has no ${show(name)}, which is its \`match\``)
    return key
  }

  #explain (error: unknown, option: 'by' | 'match'): unknown {
    if (error instanceof OverBudget) return this.#fault(error.message)
    if (!(error instanceof BadKey)) return error
    return this.#fault(`${show(this.relation.load[option])} ${error.message}, and no key`)
  }

  #fault (why: string): Error {
    return relationError(this.relation, why)
  }
}

/** Whether a key has a Date in it that is no mere day. */
function hasTime (key: unknown): boolean {
  if (typeof key !== 'object') return false
  return Array.isArray(key) ? key.some(hasTime) : isTimestamp(key)
}
