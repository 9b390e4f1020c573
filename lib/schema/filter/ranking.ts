import type { DataError, PathStep } from '../../core/data-error.js'
import { read, withKey, type Fields } from './parts.js'
import type { Weight } from './rules.js'
import { isScalar, plainOf } from './values.js'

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
  refusal?: { error: DataError, steps: PathStep[] } | undefined
  /** Whether some union inside it had no branch for its value. */
  isDoubtful?: boolean | undefined
}

/** Stands in an attempt's output for a value that its branch cannot send. */
const REFUSED = Symbol('refused')

export function attemptOf (output: unknown, faults: Fault[] = []): Attempt {
  return { output, faults, declared: 0, further: 0 }
}

export function refused (error: DataError): Attempt {
  const fault: Fault = { path: [], weight: 'type', rule: error.message }
  return { ...attemptOf(REFUSED, [fault]), refusal: { error, steps: [] } }
}

/** Adds to the attempt at an object or a list what was found in one of its parts. */
export function absorb (whole: Attempt, part: Attempt, step: PathStep): void {
  const { faults, declared, further, isOpen, refusal, isDoubtful } = part
  for (const fault of faults) whole.faults.push({ ...fault, path: [String(step.key), ...fault.path] })
  whole.declared += declared
  whole.further += further
  whole.isOpen ||= isOpen
  whole.refusal ??= refusal && { ...refusal, steps: [step, ...refusal.steps] }
  whole.isDoubtful ||= isDoubtful
}

/**
 * Decides a union, given an attempt for each branch, in this order:
 * 1. a branch that the value satisfies; of several, the one that keeps the most of it
 * 2. the one branch whose tag it does not contradict
 * 3. of several such, the one whose keys and types it has
 * 4. only what all that are left declare
 */
export function choose (attempts: Attempt[]): Attempt {
  const flawless = attempts.filter(({ faults }) => faults.length === 0)
  const isClear = flawless.length > 0 && !flawless.some(attempt => attempt.isOpen) &&
    !attempts.some(({ faults }) => faults.length > 0 && faults.every(isForbiddenKey))
  if (isClear) return fullest(flawless)

  const all = new Rivals(attempts)
  const possible = attempts.filter(attempt =>
    !all.hasOwn(attempt, 'literal') && !all.suitsAnother(attempt, 'listed'))

  const rivals = new Rivals(possible)
  const typed = possible.filter(attempt => !rivals.suitsAnother(attempt, 'type'))
  // Unless another branch has a use for it, a key under `never` is dropped like an undeclared one.
  const typedRivals = new Rivals(typed)
  const suited = typed.filter(attempt => !typedRivals.suitsAnother(attempt, 'never'))

  const satisfied = suited.filter(({ faults }) => faults.every(isForbiddenKey))
  if (satisfied.length > 0) return heldToNearMisses(fullest(satisfied), possible)

  const likely = suited.filter(attempt => !rivals.hasOwn(attempt, 'missing'))
  if (likely.length === 1) return likely[0]!

  const left = [likely, possible, attempts].find(list => list.length > 0)!
  const weight = possible.length === 0 ? 'literal' : 'missing'
  const output = left.map(attempt => attempt.output).reduce(common)
  const isRefused = left.every(attempt => attempt.refusal)
  return {
    ...attemptOf(output, [{ path: [], weight, rule: 'union' }]),
    refusal: isRefused ? left[0]!.refusal : undefined,
    isDoubtful: true
  }
}

/**
 * An open branch is often a fallback. A stray null or a bad format must not hand it a value that was
 * meant for a branch which would have withheld its other keys.
 */
function heldToNearMisses (chosen: Attempt, possible: Attempt[]): Attempt {
  const takesAnything = chosen.declared + chosen.further === 0
  const isSlight = ({ weight, isNull }: Fault): boolean =>
    weight === 'bound' || (weight === 'type' && (isNull === true || takesAnything))
  const near = possible.filter(({ declared, faults, refusal }) =>
    declared > chosen.declared && refusal === undefined && faults.every(isSlight))
  if (!chosen.isOpen || near.length === 0) return chosen
  const output = near.map(attempt => attempt.output).reduce(common, chosen.output)
  return { ...chosen, output, isDoubtful: true }
}

function isForbiddenKey ({ weight }: Fault): boolean {
  return weight === 'never'
}

/** Tells which faults of a branch set it apart from the others. */
class Rivals {
  readonly #ids: Array<Set<string>>

  constructor (private readonly attempts: Attempt[]) {
    this.#ids = attempts.map(({ faults }) => new Set(faults.map(idOf)))
  }

  /** Whether it has a fault of this weight that not every branch has. */
  hasOwn ({ faults }: Attempt, weight: Weight): boolean {
    return faults.some(fault => fault.weight === weight && this.#ids.some(ids => !ids.has(idOf(fault))))
  }

  /** Whether it has a fault of this weight in a place that another branch declares in another way. */
  suitsAnother ({ faults }: Attempt, weight: Weight): boolean {
    return faults.some(fault => fault.weight === weight && this.attempts.some(({ output }, index) =>
      !this.#ids[index]!.has(idOf(fault)) && hasPath(output, fault.path)))
  }
}

function idOf ({ path, rule }: Fault): string {
  return JSON.stringify([path, rule])
}

function hasPath (output: unknown, path: string[]): boolean {
  const step = (value: unknown, key: string): unknown =>
    isScalar(value) ? undefined : read(value as Fields, key)
  return path.reduce(step, output) !== undefined
}

function fullest (attempts: Attempt[]): Attempt {
  return attempts.reduce((best, next) =>
    (next.declared - best.declared || next.further - best.further) > 0 ? next : best)
}

/** The part of a value that two branches both send. `REFUSED` if there is none. */
function common (first: unknown, second: unknown): unknown {
  if (first === undefined || second === undefined || second === REFUSED) return REFUSED
  if (first === second) return first
  // A branch that takes anything has kept the model itself, whose `toJSON` may mask something.
  const [a, b] = [first, second].map(value => isScalar(value) ? value : plainOf(value as object))
  if (isScalar(a)) return a
  if (Array.isArray(a)) {
    const items = a.map((item, index) => common(item, (b as unknown[])[index]))
    return items.includes(REFUSED) ? items.slice(0, items.indexOf(REFUSED)) : items
  }
  return Object.entries(a as Fields)
    .map(([key, value]) => [key, common(value, read(b as Fields, key))] as const)
    .filter(([, value]) => value !== REFUSED)
    .reduce((object, [key, value]) => withKey(object, key, value), {})
}
