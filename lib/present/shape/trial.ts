import { DataFault } from '../data-fault.js'
import { absorb, attemptOf, refused } from './attempt.js'
import type { Attempt, Fault } from './attempt.js'
import { choose } from './choose.js'
import type { Form } from './form.js'
import { kindOf } from './kinds.js'
import { narrow } from './narrow.js'
import { Parts, read, withKey } from './parts.js'
import type { Fields } from './parts.js'
import { cycle, isScalar, notAllowed, plainOf, scalarUnder } from './plain.js'
import type { Weight } from './rules.js'

/**
 * Tries the branches of the unions in one value. Every branch asks for the same parts, so each is
 * read once and tried once under each form: an iterator can be read only once, and a recursive
 * union would take exponential time.
 */
export class Trial {
  readonly #plain = new Map<object, unknown>()
  readonly #read = new Map<object, Map<string, unknown>>()
  /** `undefined` while the attempt is under way. */
  readonly #attempts = new Map<object, Map<Form, Attempt | undefined>>()

  plainOf (given: object): unknown {
    return remembered(this.#plain, given, () => plainOf(given))
  }

  /** The way that a value takes at a form's condition. */
  wayAt (form: Form, value: unknown): Form {
    return form.way(this.#satisfies(form, form.choice!.test, value) ? 0 : 1)
  }

  /** Tries a value that is as JSON would have it, at its top level. */
  attempt (form: Form, value: unknown): Attempt {
    const { choice } = form
    if (choice === undefined) return this.#attemptLeaf(form, value)
    if (choice.test !== undefined) return this.attempt(this.wayAt(form, value), value)
    if (isScalar(value)) return this.#attemptScalarUnion(form, value)

    const branches = narrow(form, value)
    if (branches.length === 0) return refused(notAllowed(value as object))
    // A branch that takes anything loses a tie, since it would send everything.
    const attempts = branches.toSorted((a, b) => +a.kinds.isAny - +b.kinds.isAny)
      .map(branch => this.attempt(branch, value))
    return attempts.length === 1 ? attempts[0]! : choose(attempts)
  }

  #attemptScalarUnion (union: Form, value: unknown): Attempt {
    const byBranch = union.ways.map(branch => this.attempt(branch, value).faults)
    if (byBranch.some(faults => faults.length === 0)) return attemptOf(value)
    // The branch that comes nearest says how much the fault weighs.
    const weighs = (...weights: Weight[]): boolean =>
      byBranch.some(faults => faults.every(fault => weights.includes(fault.weight)))
    const isListed = weighs('literal', 'listed', 'bound') || !weighs('type', 'bound')
    const rule = byBranch.flat().map(fault => fault.rule).join()
    return attemptOf(value, [faultOf(weighs('bound') ? 'bound' : isListed ? 'listed' : 'type', rule)])
  }

  #attemptLeaf (leaf: Form, value: unknown): Attempt {
    if (leaf.isNever) return attemptOf(undefined, [faultOf('never')])
    const isWhole = isScalar(value) || leaf.kinds.isAny
    if (!isWhole && !leaf.allows(kindOf(value))) return refused(notAllowed(value as object))
    const attempt: Attempt = isWhole
      ? { ...attemptOf(value), isOpen: !isScalar(value) }
      : Array.isArray(value)
        ? this.#attemptList(leaf, value)
        : this.#attemptObject(leaf, value as Fields)

    const json = value instanceof Date ? value.toJSON() : attempt.output ?? null
    for (const { holds, weight, id } of leaf.rules) {
      if (!holds(json)) attempt.faults.push({ ...faultOf(weight, id), isNull: json === null })
    }
    attempt.faults.push(...this.#faultsBeside(leaf, value))
    return attempt
  }

  /** The keywords that must see the value as it was given, and not what is left of it. */
  * #faultsBeside (leaf: Form, value: unknown): Generator<Fault> {
    for (const { required, not, contains } of leaf.nodes) {
      if (not !== undefined && this.#satisfies(leaf, not, value)) yield faultOf('literal', 'not')
      if (Array.isArray(value) && contains !== undefined) {
        const form = leaf.forms.of([contains])
        const fits = (item: unknown): boolean => this.#attemptPart(form, item).faults.length === 0
        if (!value.some(fits)) yield faultOf('missing')
      }
      if (!Array.isArray(required) || isScalar(value) || Array.isArray(value)) continue
      for (const key of required) {
        if (this.#valueAt(value as Fields, key) === undefined) yield faultOf('missing', `key ${key}`)
      }
    }
  }

  #satisfies ({ forms }: Form, schema: unknown, value: unknown): boolean {
    return this.attempt(forms.of([schema]), value).faults.length === 0
  }

  #attemptList (leaf: Form, list: unknown[]): Attempt {
    const parts = Parts.of(leaf)
    const items: unknown[] = []
    const whole = attemptOf(items)
    for (const [key, value] of list.entries()) {
      if (parts.ofItem(key).isNever) break
      const part = this.#attemptPart(parts.ofItem(key), value)
      absorb(whole, part, { key, value })
      items.push(part.output)
      whole.further++
    }
    return whole
  }

  #attemptObject (leaf: Form, object: Fields): Attempt {
    const whole = attemptOf({})
    for (const { key, form, isDeclared, isDescribed } of Parts.of(leaf).ofObject(object)) {
      const value = this.#valueAt(object, key)
      if (value === undefined) continue
      const part = this.#attemptPart(form, value)
      absorb(whole, part, { key, value })
      if (form.isNever) continue
      whole.output = withKey(whole.output as Fields, key, part.output)
      if (isDeclared) whole.declared++
      else whole.isOpen = true
      if (isDescribed) whole.further++
    }
    return whole
  }

  #attemptPart (form: Form, given: unknown): Attempt {
    if (form.isNever) return this.#attemptLeaf(form, given)
    try {
      if (isScalar(given)) return this.attempt(form, scalarUnder(form, given))
      return this.#attemptOnce(form, given as object)
    } catch (error) {
      if (error instanceof DataFault) return refused(error)
      throw error
    }
  }

  #attemptOnce (form: Form, given: object): Attempt {
    const byForm = remembered(this.#attempts, given, () => new Map())
    if (byForm.has(form)) return byForm.get(form) ?? refused(cycle())
    const value = this.plainOf(given)
    byForm.set(form, undefined)
    return byForm.set(form, this.attempt(form, value)).get(form)!
  }

  #valueAt (object: Fields, key: string): unknown {
    return remembered(remembered(this.#read, object, () => new Map()), key, () => read(object, key))
  }
}

function faultOf (weight: Weight, rule: string = weight): Fault {
  return { path: [], weight, rule }
}

function remembered<Key, Value> (known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make())
  return known.get(key)!
}
