import { CannotPresent } from '../options/misuse.js'
import type { Options } from '../present/presenter.js'
import type { Load } from './declaration.js'
import type { Run } from './run.js'
import type { Selection } from './selection.js'

/** Presents what was loaded for one model. It gives the field's value, or a further gap. */
export type Fill = (
  loaded: unknown, model: unknown, options: Options, run: Run, depth: number, selection?: Selection
) => unknown

/** A loaded field of one entity, as its generated code knows it. */
export interface Relation {
  load: Load
  /** The name of its entity, for errors. */
  owner: string
  /** The name in the output. */
  name: string
  isList: boolean
  fill: Fill
}

/**
 * The rows of one key, once they are loaded. All the models that have the key share it. It is a class
 * because V8 may move the objects of a literal to its old space, where they keep a request's rows.
 */
export class Slot {
  rows: unknown[] | undefined

  /** `index` is the place of the key among those of its level. */
  constructor (readonly index: number) {}
}

export function faultOf ({ owner, name }: Relation, why: string): Error {
  return new CannotPresent(`'${owner}.${name}'`, why)
}

/** A place in the output that waits for its rows, with all that presenting them needs. */
export class Gap {
  #output: Record<string, unknown> | undefined

  constructor (
    readonly relation: Relation,
    readonly slot: Slot,
    private readonly model: unknown,
    private readonly options: Options,
    private readonly run: Run,
    private readonly depth: number,
    private readonly selection: Selection | undefined
  ) {}

  /** Null stands in the output until the gap is filled, so that the key keeps its place. */
  placeIn (output: Record<string, unknown>): void {
    this.#output = output
    output[this.relation.name] = null
  }

  sharesRowWith (other: Gap | undefined): boolean {
    return other?.slot === this.slot && other.#output === this.#output
  }

  /** Presents what was loaded, and puts that in the output. */
  fill (loaded: unknown): void {
    const { fill, name } = this.relation
    const value = fill(loaded, this.model, this.options, this.run, this.depth, this.selection)
    if (value instanceof Gap) value.placeIn(this.#output!)
    else if (value === undefined) delete this.#output![name]
    else this.#output![name] = value
  }
}
