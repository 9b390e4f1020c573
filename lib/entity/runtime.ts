// What an entity's generated code calls while it runs.
import { assertHasKey, assertSettled, DataError, TooDeep } from '../core/data-error.js'
import { show } from '../core/values.js'
import type { ApiVersion } from '../present/api-version.js'
import type { Deferred, PresentContext, PresentOptions } from '../present/presentable.js'
import { Budget } from './budget.js'
import type { Declaration, Union } from './declaration.js'
import type { Selection } from './selection.js'

/** What one call hands down to every level. */
export interface Run {
  /** The options as a single model sees them. */
  one: PresentOptions
  /** The options as an item of a list sees them. */
  many: PresentOptions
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
type Present = (value: unknown, run: Run, depth: number, selection?: Selection) => unknown

/** Presents one model, with the options that it sees. */
export type PresentModel =
  (model: unknown, options: PresentOptions, run: Run, depth: number, selection?: Selection) => unknown

/** An entity's code. The functions are replaced on first use, so call them as methods. */
export interface Compiled {
  present: Present
  presentModel: PresentModel
}

export function runOf (options: PresentOptions, { deferred, version }: PresentContext = {}): Run {
  const one = withCollection(options, false)
  const many = withCollection(options, true)
  return { one, many, open: undefined, deferred, budget: undefined, version, warned: undefined }
}

export function budgetOf (run: Run): Budget {
  return (run.budget ??= ((run.deferred ?? run).budget ??= new Budget()) as Budget)
}

function withCollection (options: PresentOptions, collection: boolean): PresentOptions {
  // A spread is the quickest copy, but many times slower once a key is added to it.
  if (options?.collection === undefined) return Object.assign({}, options, { collection })
  const copy = { ...options }
  copy.collection = collection
  return copy
}

// A condition such as "not seen before" may end a cycle when it meets a model again.
const MAX_VISITS = 2

/**
 * Refuses a cycle as soon as it shows. Left to the limit on depth, a model with a long list would
 * have that list presented a hundred times first.
 */
export function refusingCycles (declaration: Declaration, presentModel: PresentModel): PresentModel {
  return (model, options, run, depth, selection) => {
    // While `only` or `except` has paths to follow, it may cut the cycle further down.
    if (selection?.hasPaths) return presentModel(model, options, run, depth, selection)
    const open = run.open ??= []
    let visits = 0
    for (let index = 0; index < open.length; index += 2) {
      if (open[index + 1] === model && open[index] === declaration) visits++
    }
    if (visits === MAX_VISITS) throw new TooDeep()

    open.push(declaration, model)
    const output = presentModel(model, options, run, depth, selection)
    open.pop()
    open.pop()
    return output
  }
}

const TAG_TYPES = ['string', 'number', 'bigint', 'boolean']

/** The member of a `oneOf` that presents a model. */
export function memberFor (
  { by, members }: Union, model: unknown, options: PresentOptions
): Declaration {
  if (typeof model !== 'object' && typeof by === 'string') assertHasKey(model, by)
  const tag = typeof by === 'string' ? (model as Record<string, unknown>)[by] : by(model, options)
  const isTag = TAG_TYPES.includes(typeof tag)
  const member = isTag ? members.get(String(tag)) : undefined
  if (member !== undefined) return member().declaration

  if (typeof tag === 'object' && tag !== null) assertSettled(tag)
  const source = typeof by === 'string' ? `its '${by}' is` : 'the function gave'
  const got = isTag || tag == null ? show(tag) : `of type ${typeof tag}`
  throw new DataError(`${source} ${got}, and oneOf has only ${[...members.keys()].map(show).join(', ')}`)
}
