import { attemptOf, REFUSED } from './attempt.js'
import type { Attempt, Fault } from './attempt.js'
import { read, withKey } from './parts.js'
import type { Fields } from './parts.js'
import { isScalar } from './plain.js'

/** An attempt, with those of its faults that tell it from the others. */
interface Weighed {
  attempt: Attempt
  isSatisfied: boolean
  contradictsTag: boolean
  /** Whether it lacks a key, or has a value that suits another branch better. */
  isUnlikely: boolean
}

/**
 * Decides a union, given an attempt for each branch, in this order:
 * 1. a branch that the value satisfies; of several, the one that keeps the most of it
 * 2. the one branch whose tag it does not contradict
 * 3. of several such, the one whose keys and types it has
 * 4. only what all that are left declare
 */
export function choose (attempts: Attempt[]): Attempt {
  const weighed = weigh(attempts)
  const satisfied = weighed.filter(branch => branch.isSatisfied).map(branch => branch.attempt)
  if (satisfied.length > 0) return satisfied.reduce((best, next) => keepsMore(next, best) ? next : best)

  const possible = weighed.filter(branch => !branch.contradictsTag)
  const likely = possible.length === 1 ? possible : possible.filter(branch => !branch.isUnlikely)
  if (likely.length === 1) return likely[0]!.attempt

  const left = [likely, possible, weighed].find(list => list.length > 0)!.map(branch => branch.attempt)
  const weight = possible.length === 0 ? 'literal' : 'missing'
  const output = left.map(attempt => attempt.output).reduce(common)
  const isRefused = left.every(attempt => attempt.refusal)
  return {
    ...attemptOf(output, [{ path: [], weight, rule: 'union' }]),
    refusal: isRefused ? left[0]!.refusal : undefined,
    isDoubtful: true
  }
}

function weigh (attempts: Attempt[]): Weighed[] {
  const ids = attempts.map(({ faults }) => new Set(faults.map(idOf)))
  return attempts.map(attempt => {
    const isShared = (fault: Fault): boolean => ids.every(set => set.has(idOf(fault)))
    // A list of values or a type is a tag only where another branch has something else to say.
    const tellsApart = (fault: Fault): boolean => attempts.some(({ output }, index) =>
      !ids[index]!.has(idOf(fault)) && hasPath(output, fault.path))
    const has = (weights: string[], test: (fault: Fault) => boolean): boolean =>
      attempt.faults.some(fault => weights.includes(fault.weight) && test(fault))

    const contradictsTag =
      has(['literal'], fault => !isShared(fault)) || has(['listed', 'never'], tellsApart)
    return {
      attempt,
      // A key under `never` is dropped like an undeclared one.
      isSatisfied: !contradictsTag && attempt.faults.every(fault => fault.weight === 'never'),
      contradictsTag,
      isUnlikely: has(['missing'], fault => !isShared(fault)) || has(['type'], tellsApart)
    }
  })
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
