import { isInBranch, isUnionFault } from './keywords.js'
import type { AjvFault } from './keywords.js'

/** From each end of a list. Its end has the last branches, and the faults of the unions themselves. */
const MAX_FAULTS = 10_000

/** Each fault repeats its whole path, so a small request can make a great deal of text. */
const MAX_PATH_CHARACTERS = 32_000_000

/** As much of a list of faults as is read to find the branches of its unions. */
export function excerptOf (reported: AjvFault[]): AjvFault[] {
  const isLong = reported.length > 2 * MAX_FAULTS
  let characters = 0
  const isWithinBudget = ({ instancePath = '' }: AjvFault): boolean =>
    (characters += instancePath.length) <= MAX_PATH_CHARACTERS
  const start = (isLong ? reported.slice(0, MAX_FAULTS) : reported).filter(isWithinBudget)
  const end = isLong ? reported.slice(-MAX_FAULTS).filter(isWithinBudget) : []

  // A union's own fault follows those of its branches, so a list that breaks off may lack it.
  // TypeBox 1 breaks its list off by itself. TypeBox 0.34, which has no `keyword`, lists no branch.
  const last = start.at(-1)!
  const mayBeOpen = isInBranch(last) || (start.length < reported.length && 'keyword' in last)
  if (!mayBeOpen) return start.concat(end)
  const closed = new Set(end.filter(isUnionFault).map(fault => fault.instancePath))
  const assumed = pointersAround(last.instancePath!).filter(pointer => !closed.has(pointer))
    .map(instancePath => ({ keyword: 'anyOf', instancePath, isAssumed: true }))
  return start.concat(end, assumed)
}

/** This JSON Pointer and each of its ancestors, the root last. */
function pointersAround (pointer: string): string[] {
  const ancestors = Array.from(pointer.matchAll(/\//g), slash => pointer.slice(0, slash.index))
  return [pointer, ...ancestors.reverse()]
}
