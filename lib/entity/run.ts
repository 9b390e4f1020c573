import type { Call, Deferred, Options } from '../present/presenter.js'
import type { ApiVersion } from '../present/version.js'
import { Budget } from './budget.js'
import type { Selection } from './selection.js'

/** What one call hands down to every level. */
export interface Run {
  /** The options as a single model sees them. */
  one: Options
  /** The options as an item of a list sees them. */
  many: Options
  /** The models being presented by an entity that may hold itself, each after its declaration. */
  open: unknown[] | undefined
  /** Where relations are left to be loaded; `undefined` if the caller cannot wait. */
  deferred: Deferred | undefined
  /** Made when something is first included or loaded. */
  budget: Budget | undefined
  /** Unless the call gives it, it is looked up when a field with `addedIn` or `removedIn` asks. */
  version: ApiVersion | undefined
  /** The warnings that this call has already given, or found given. */
  warned: Set<unknown> | undefined
}

/** Presents a model or an array of them. */
export type Present = (value: unknown, run: Run, depth: number, selection?: Selection) => unknown

/** Presents one model, with the options that it sees. */
export type PresentModel =
  (model: unknown, options: Options, run: Run, depth: number, selection?: Selection) => unknown

/** An entity's code. The functions are replaced on first use, so call them as methods. */
export interface Compiled {
  present: Present
  presentModel: PresentModel
}

export function runOf (options: Options, { deferred, version }: Call = {}): Run {
  const one = withCollection(options, false)
  const many = withCollection(options, true)
  return { one, many, open: undefined, deferred, budget: undefined, version, warned: undefined }
}

export function budgetOf (run: Run): Budget {
  return (run.budget ??= ((run.deferred ?? run).budget ??= new Budget()) as Budget)
}

function withCollection (options: Options, collection: boolean): Options {
  // A spread is the quickest copy, but many times slower once a key is added to it.
  if (options?.collection === undefined) return Object.assign({}, options, { collection })
  const copy = { ...options }
  copy.collection = collection
  return copy
}
