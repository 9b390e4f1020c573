import { IS_NOT_LISTED } from './fault.js'
import type { Fault } from './fault.js'

/** Why a branch refused a value: for its type, or for not being the one value that it allows. */
export type MismatchOf = (fault: Fault) => 'type' | 'literal' | undefined

export interface Choice {
  /** The branch that the value was meant for, if that can be told. */
  index?: number
  /** That branch's faults; without one, the faults that every branch has. */
  faults: Fault[]
}

/** Chooses among a union's branches by their faults, whose paths start at the union. */
export function chooseBranch (branches: Fault[][], mismatchOf: MismatchOf): Choice {
  const isWrongValue = (fault: Fault): unknown => fault.path.length === 0 && mismatchOf(fault)
  // A key that one branch holds to a literal is a tag in the others too, whatever they allow there.
  const tags = new Set(branches.flat()
    .filter(fault => fault.path.length === 1 && mismatchOf(fault) === 'literal')
    .map(fault => fault.path[0]))
  const isWrongTag = (fault: Fault): boolean =>
    fault.path.length === 1 && tags.has(fault.path[0]) && mismatchOf(fault) !== undefined

  const fitting = branches.filter(faults => !faults.some(isWrongValue))
  const tagged = fitting.length === 1 ? fitting : fitting.filter(faults => !faults.some(isWrongTag))
  if (tagged.length === 1) return { index: branches.indexOf(tagged[0]!), faults: tagged[0]! }

  // Tags differ by branch, so for them it is enough that each branch refuses the same key.
  const idOf = (fault: Fault): string =>
    JSON.stringify([fault.path.map(String), isWrongTag(fault) || fault.message])
  const [first = [], ...others] = tagged.length > 0 ? tagged : fitting
  const idsOfOthers = others.map(faults => new Set(faults.map(idOf)))
  const shared = first.filter(fault => idsOfOthers.every(ids => ids.has(idOf(fault))))
  const reword = (fault: Fault): Fault => ({ ...fault, message: IS_NOT_LISTED })
  return { faults: shared.map(fault => isWrongTag(fault) ? reword(fault) : fault) }
}
