import type { DataFault, Step } from '../data-fault.js'
import type { Weight } from './rules.js'

/** A rule that a value breaks. */
export interface Fault {
  path: string[]
  weight: Weight
  rule: string
  /** Whether the value there is null, as a nullable column's is. */
  isNull?: boolean
}

/** A value as one branch of a union would send it, with all that speaks against that branch. */
export interface Attempt {
  output: unknown
  faults: Fault[]
  /** How many declared properties it keeps, at any depth. */
  declared: number
  /** How many items it keeps, and further keys whose schema says what they hold. */
  further: number
  /** Whether it keeps a key that no `properties` names. */
  isOpen?: boolean | undefined
  /** What to throw, should this branch be taken. */
  refusal?: { error: DataFault, steps: Step[] } | undefined
  /** Whether some union inside it had no branch for its value. */
  isDoubtful?: boolean | undefined
}

/** Stands in an attempt's output for a value that its branch cannot send. */
export const REFUSED = Symbol('refused')

export function attemptOf (output: unknown, faults: Fault[] = []): Attempt {
  return { output, faults, declared: 0, further: 0 }
}

export function refused (error: DataFault): Attempt {
  const fault: Fault = { path: [], weight: 'type', rule: error.message }
  return { ...attemptOf(REFUSED, [fault]), refusal: { error, steps: [] } }
}

/** Adds to the attempt at an object or a list what was found in one of its parts. */
export function absorb (whole: Attempt, part: Attempt, step: Step): void {
  const { faults, declared, further, isOpen, refusal, isDoubtful } = part
  for (const fault of faults) whole.faults.push({ ...fault, path: [String(step.key), ...fault.path] })
  whole.declared += declared
  whole.further += further
  whole.isOpen ||= isOpen
  whole.refusal ??= refusal && { ...refusal, steps: [step, ...refusal.steps] }
  whole.isDoubtful ||= isDoubtful
}
