// Picks the branch of a union to filter a value by, when the value fits several or none.
import type { DataError, PathStep } from '../../core/data-error.js'
import { read, withKey, type Fields } from './children.js'
import type { Weight } from './rules.js'
import { isScalar, plainOf } from './values.js'

/** A rule that a value breaks. */
export interface Mismatch {
  path: string[]
  weight: Weight
  rule: string
  /** Whether the value there is null, as a nullable column's is. */
  isNull?: boolean
}

/** A value as one branch of a union would send it, with all that speaks against that branch. */
export interface Attempt {
  output: unknown
  mismatches: Mismatch[]
  /** How many declared properties it keeps, at any depth. */
  declared: number
  /** How many items it keeps, and further keys whose schema says what they hold. */
  further: number
  /** Whether it keeps a key that no `properties` names. */
  isOpen?: boolean | undefined
  /** What to throw, should this branch be taken. */
  refusal?: { error: DataError, steps: PathStep[] } | undefined
  /** Whether some union inside it had no branch for its value. */
  hasNoBranch?: boolean | undefined
  /** Whether a scalar inside it could not be converted to its type. */
  hasWrongType?: boolean | undefined
}

/** Stands in an attempt's output for a value that its branch cannot send. */
const REFUSED = Symbol('refused')

export function attemptOf (output: unknown, mismatches: Mismatch[] = []): Attempt {
  return { output, mismatches, declared: 0, further: 0 }
}

export function refused (error: DataError): Attempt {
  const mismatch: Mismatch = { path: [], weight: 'type', rule: error.message }
  return { ...attemptOf(REFUSED, [mismatch]), refusal: { error, steps: [] } }
}

/** Adds to the attempt at an object or a list what was found in one of its parts. */
export function absorb (whole: Attempt, part: Attempt, step: PathStep): void {
  const { mismatches, declared, further, isOpen, refusal, hasNoBranch, hasWrongType } = part
  for (const mismatch of mismatches) {
    whole.mismatches.push({ ...mismatch, path: [String(step.key), ...mismatch.path] })
  }
  whole.declared += declared
  whole.further += further
  whole.isOpen ||= isOpen
  whole.refusal ??= refusal && { ...refusal, steps: [step, ...refusal.steps] }
  whole.hasNoBranch ||= hasNoBranch
  whole.hasWrongType ||= hasWrongType
}

/**
 * Decides a union, given an attempt for each branch, in this order:
 * 1. a branch that the value satisfies; of several, the one that keeps the most of it
 * 2. the one branch whose tag it does not contradict
 * 3. of several such, the one whose keys and types it has
 * 4. only what all that are left declare
 */
export function chooseAttempt (attempts: Attempt[]): Attempt {
  const flawless = attempts.filter(({ mismatches }) => mismatches.length === 0)
  const isClear = flawless.length > 0 && !flawless.some(attempt => attempt.isOpen) &&
    !attempts.some(({ mismatches }) => mismatches.length > 0 && mismatches.every(isForbiddenKey))
  if (isClear) return fullest(flawless)

  const all = new Comparison(attempts)
  const possible = attempts.filter(attempt =>
    !all.hasOwn(attempt, 'literal') && !all.suitsAnother(attempt, 'listed'))

  const amongPossible = new Comparison(possible)
  const typed = possible.filter(attempt => !amongPossible.suitsAnother(attempt, 'type'))
  // Unless another branch has a use for it, a key under `never` is dropped like an undeclared one.
  const amongTyped = new Comparison(typed)
  const suited = typed.filter(attempt => !amongTyped.suitsAnother(attempt, 'never'))

  const satisfied = suited.filter(({ mismatches }) => mismatches.every(isForbiddenKey))
  if (satisfied.length > 0) return narrowedToNearMisses(fullest(satisfied), possible)

  const likely = suited.filter(attempt => !amongPossible.hasOwn(attempt, 'missing'))
  if (likely.length === 1) return likely[0]!

  const left = [likely, possible, attempts].find(list => list.length > 0)!
  const weight = possible.length === 0 ? 'literal' : 'missing'
  const output = left.map(attempt => attempt.output).reduce(common)
  const isRefused = left.every(attempt => attempt.refusal)
  return {
    ...attemptOf(output, [{ path: [], weight, rule: 'union' }]),
    refusal: isRefused ? left[0]!.refusal : undefined,
    hasNoBranch: true
  }
}

/**
 * An open branch is often a fallback. A stray null or a bad format must not hand it a value that was
 * meant for a branch which would have withheld its other keys.
 */
function narrowedToNearMisses (chosen: Attempt, possible: Attempt[]): Attempt {
  const takesAnything = chosen.declared + chosen.further === 0
  const isSlight = ({ weight, isNull }: Mismatch): boolean =>
    weight === 'bound' || (weight === 'type' && (isNull === true || takesAnything))
  const near = possible.filter(({ declared, mismatches, refusal }) =>
    declared > chosen.declared && refusal === undefined && mismatches.every(isSlight))
  if (!chosen.isOpen || near.length === 0) return chosen
  const output = near.map(attempt => attempt.output).reduce(common, chosen.output)
  return { ...chosen, output, hasNoBranch: true }
}

function isForbiddenKey ({ weight }: Mismatch): boolean {
  return weight === 'never'
}

/** Tells which mismatches of a branch set it apart from the others. */
class Comparison {
  readonly #ids: Array<Set<string>>

  constructor (private readonly attempts: Attempt[]) {
    this.#ids = attempts.map(({ mismatches }) => new Set(mismatches.map(idOf)))
  }

  /** Whether it has a mismatch of this weight that not every branch has. */
  hasOwn ({ mismatches }: Attempt, weight: Weight): boolean {
    return mismatches.some(it => it.weight === weight && this.#ids.some(ids => !ids.has(idOf(it))))
  }

  /** Whether it has a mismatch of this weight at a path that another branch declares differently. */
  suitsAnother ({ mismatches }: Attempt, weight: Weight): boolean {
    return mismatches.some(it => it.weight === weight && this.attempts.some(({ output }, index) =>
      !this.#ids[index]!.has(idOf(it)) && hasPath(output, it.path)))
  }
}

function idOf ({ path, rule }: Mismatch): string {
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
