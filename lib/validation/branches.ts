// For a value that fails a union of Zod, Valibot or Joi, finds the branch that it was meant for.
import { getOrInsert } from '../core/collections.js'
import { IS_NOT_LISTED, MAX_BRANCH_FAULTS, readFault, type Fault, type Reported } from './fault.js'

/** Why a branch refused a value: for its type, or for not being the one value that it allows. */
export type MismatchOf = (fault: Fault) => 'type' | 'literal' | undefined

interface BranchChoice {
  /** The branch that the value was meant for, if that can be told. */
  index?: number
  /** That branch's faults; without one, the faults that every branch has. */
  faults: Fault[]
}

/** Chooses among a union's branches by their faults, whose paths start at the union. */
export function chooseBranch (branches: Fault[][], mismatchOf: MismatchOf): BranchChoice {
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

  const identify = newIdentifier()
  // Tags differ by branch, so for them it is enough that each branch refuses the same key.
  const idOf = (fault: Fault): string => identify(fault.path, isWrongTag(fault) || fault.message)
  const left = tagged.length > 0 ? tagged : fitting
  const [first = [], ...others] = left
  const idsOfOthers = others.map(faults => new Set(faults.map(idOf)))
  const shared = first.filter(fault => idsOfOthers.every(ids => ids.has(idOf(fault))))
  const reword = (fault: Fault): Fault => ({
    ...fault,
    message: IS_NOT_LISTED,
    alternatives: left.map(faults => faults.find(it => it.path[0] === fault.path[0] && isWrongTag(it))!)
  })
  return { faults: shared.map(fault => isWrongTag(fault) ? reword(fault) : fault) }
}

/**
 * The faults of one branch that are worth reading: the first ones, and later ones on the union's
 * own keys, since one of those may be its tag. The union is `depth` steps into each path.
 */
export function faultsOfBranch (list: Reported[], depth = 0): Fault[] {
  const kept = list.slice(0, MAX_BRANCH_FAULTS)
  for (let at = kept.length; at < list.length && kept.length < 2 * MAX_BRANCH_FAULTS; at++) {
    const { path } = list[at]!
    if (Array.isArray(path) && path.length === depth + 1) kept.push(list[at]!)
  }
  return kept.map(readFault)
}

/**
 * Valibot and Joi join the faults of all branches in one list. This splits it again, given the
 * first fault of each branch, or gives nothing if the list does not have them in that order.
 */
export function splitByBranch (
  joined: Reported[], firsts: Array<Reported | undefined>,
  isSame: (listed: Reported, first: Reported) => boolean
): Reported[][] | undefined {
  const lists: Reported[][] = []
  let end = joined.length
  // From the end, because one branch's first fault may also be a later fault of the one before it.
  for (const first of firsts.toReversed()) {
    const start = joined.findLastIndex((listed, at) => at < end && first && isSame(listed, first))
    if (start === -1) return undefined
    lists.unshift(joined.slice(start, end))
    end = start
  }
  return lists
}

/** Gives a short id to a path and a detail. Their text would copy a long key once for each fault. */
export function newIdentifier (): (path: unknown[], detail: unknown) => string {
  const numbers = new Map<string, number>()
  const numberOf = (part: unknown): number => getOrInsert(numbers, String(part), () => numbers.size)
  return (path, detail) => [...path, detail].map(numberOf).join()
}
