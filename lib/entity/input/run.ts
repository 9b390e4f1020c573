import { getOrInsert } from '../../core/collections.js'
import type { InputFault, MetCondition, ReadContext } from '../../present/body-reader.js'
import type { PresentOptions } from '../../present/presentable.js'
import { MAX_BRANCH_FAULTS } from '../../validation/fault.js'

/** Gives what is accepted of a value. `at` is its JSON Pointer in the body. */
export type Read = (value: unknown, at: string, run: Run) => unknown

/** The reading of one body. */
export class Run {
  readonly faults: InputFault[] = []
  /** What is left to do if there is no fault. */
  parsing: Array<() => void> | undefined
  /** Whether some fault is one that the body's schema would find. */
  breaksSchema = false
  #options: PresentOptions | undefined
  #answers: Map<MetCondition, boolean> | undefined

  constructor (private readonly context: ReadContext) {}

  /** An answer has room for far fewer. */
  get isFull (): boolean {
    return this.faults.length >= MAX_BRANCH_FAULTS
  }

  get options (): PresentOptions {
    return (this.#options ??= this.context.options())
  }

  get metConditions (): MetCondition[] | undefined {
    return this.#answers && [...this.#answers.keys()]
  }

  allows (condition: MetCondition): boolean {
    this.#answers ??= new Map()
    return getOrInsert(this.#answers, condition, () => condition.holds(this.options))
  }

  refuse (fault: InputFault, isOfSchema = true): undefined {
    if (!this.isFull) this.faults.push(fault)
    this.breaksSchema ||= isOfSchema
    return undefined
  }
}
