import { attemptOf, REFUSED } from './attempt.js'
import type { Attempt, Fault } from './attempt.js'
import { read, withKey } from './parts.js'
import type { Fields } from './parts.js'
import { isScalar } from './plain.js'
import type { Weight } from './rules.js'

/**
 * Decides a union, given an attempt for each branch, in this order:
 * 1. a branch that the value satisfies; of several, the one that keeps the most of it
 * 2. the one branch whose tag it does not contradict
 * 3. of several such, the one whose keys and types it has
 * 4. only what all that are left declare
 */
export function choose (attempts: Attempt[]): Attempt {
  const all = new Rivals(attempts)
  const possible = attempts.filter(attempt =>
    !all.hasOwn(attempt, 'literal') && !all.suitsAnother(attempt, 'listed'))

  const rivals = new Rivals(possible)
  const typed = possible.filter(attempt => !rivals.suitsAnother(attempt, 'type'))
  // Unless another branch has a use for it, a key under `never` is dropped like an undeclared one.
  const typedRivals = new Rivals(typed)
  const suited = typed.filter(attempt => !typedRivals.suitsAnother(attempt, 'never'))

  const satisfied = suited.filter(({ faults }) => faults.every(fault => fault.weight === 'never'))
  if (satisfied.length > 0) return satisfied.reduce((best, next) => keepsMore(next, best) ? next : best)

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

function keepsMore (a: Attempt, b: Attempt): boolean {
  return (a.declared - b.declared || a.further - b.further) > 0
}

/** The part of a value that two branches both send. `REFUSED` if there is none. */
function common (a: unknown, b: unknown): unknown {
  if (a === undefined || b === undefined || b === REFUSED) return REFUSED
  if (a === b || isScalar(a)) return a
  if (isScalar(b)) return b
  if (Array.isArray(a)) {
    const items = a.map((item, index) => common(item, (b as unknown[])[index]))
    return items.includes(REFUSED) ? items.slice(0, items.indexOf(REFUSED)) : items
  }
  return Object.entries(a as Fields)
    .map(([key, value]) => [key, common(value, read(b as Fields, key))] as const)
    .filter(([, value]) => value !== REFUSED)
    .reduce((object, [key, value]) => withKey(object, key, value), {})
}
