import { DataError } from '../../core/data-error.js'
import { Parts, read, withKey, type Fields } from './parts.js'
import { absorb, attemptOf, choose, refused, type Attempt, type Fault } from './ranking.js'
import { kindOf, type ResolvedSchema } from './resolved-schema.js'
import type { Weight } from './rules.js'
import { cycle, isScalar, notAllowed, plainOf, scalarUnder } from './values.js'

/**
 * Tries the branches of the unions in one value. Every branch asks for the same parts, so each is
 * read once and tried once under each form: an iterator can be read only once, and a recursive
 * union would take exponential time.
 */
export class UnionMatcher {
  readonly #plain = new Map<object, unknown>()
  readonly #read = new Map<object, Map<string, unknown>>()
  /** `undefined` while the attempt is under way. */
  readonly #attempts = new Map<object, Map<ResolvedSchema, Attempt | undefined>>()

  plainOf (given: object): unknown {
    return remembered(this.#plain, given, () => plainOf(given))
  }

  /** The way that a value takes at a form's condition. */
  wayAt (form: ResolvedSchema, value: unknown): ResolvedSchema {
    return form.way(this.#satisfies(form, form.choice!.test, value) ? 0 : 1)
  }

  /** Tries a value that is as JSON would have it, at its top level. */
  attempt (form: ResolvedSchema, value: unknown): Attempt {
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

  #attemptScalarUnion (union: ResolvedSchema, value: unknown): Attempt {
    const byBranch = union.ways.map(branch => this.attempt(branch, value).faults)
    if (byBranch.some(faults => faults.length === 0)) return attemptOf(value)
    // The branch that comes nearest says how much the fault weighs.
    const weighs = (...weights: Weight[]): boolean =>
      byBranch.some(faults => faults.every(fault => weights.includes(fault.weight)))
    const isListed = weighs('literal', 'listed', 'bound') || !weighs('type', 'bound')
    const rule = byBranch.flat().map(fault => fault.rule).join()
    return attemptOf(value, [faultOf(weighs('bound') ? 'bound' : isListed ? 'listed' : 'type', rule)])
  }

  #attemptLeaf (leaf: ResolvedSchema, value: unknown): Attempt {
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
  * #faultsBeside (leaf: ResolvedSchema, value: unknown): Generator<Fault> {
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

  #satisfies ({ forms }: ResolvedSchema, schema: unknown, value: unknown): boolean {
    return this.attempt(forms.of([schema]), value).faults.length === 0
  }

  #attemptList (leaf: ResolvedSchema, list: unknown[]): Attempt {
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

  #attemptObject (leaf: ResolvedSchema, object: Fields): Attempt {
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

  #attemptPart (form: ResolvedSchema, given: unknown): Attempt {
    if (form.isNever) return this.#attemptLeaf(form, given)
    try {
      if (isScalar(given)) return this.attempt(form, scalarUnder(form, given))
      return this.#attemptOnce(form, given as object)
    } catch (error) {
      if (error instanceof DataError) return refused(error)
      throw error
    }
  }

  #attemptOnce (form: ResolvedSchema, given: object): Attempt {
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

/** The branches of a union that take one kind of value, and the key that tells them apart. */
interface Candidates {
  branches: ResolvedSchema[]
  tag?: { key: string, branchByValue: Map<unknown, Tagged> } | undefined
}

interface Tagged {
  branch: ResolvedSchema
  /** Its other keys that allow one value only, which may be tags as well. */
  literals: Array<[key: string, value: unknown]>
}

const known = new WeakMap<ResolvedSchema, Record<string, Candidates>>()

/**
 * The branches of a union that a value can satisfy at all, by its kind and by a tag that each holds
 * to other literals. Mostly one is left, and then nothing needs validating.
 */
export function narrow (union: ResolvedSchema, value: unknown): ResolvedSchema[] {
  let byKind = known.get(union)
  if (byKind === undefined) known.set(union, byKind = {})
  const kind = kindOf(value)
  const { branches, tag } = byKind[kind] ??= candidatesFor(union, kind)
  const tagged = tag?.branchByValue.get(read(value as Fields, tag.key))
  const agrees = ([key, literal]: [string, unknown]): boolean =>
    [literal, undefined].includes(read(value as Fields, key))
  return tagged?.literals.every(agrees) ? [tagged.branch] : branches
}

function candidatesFor (union: ResolvedSchema, kind: string): Candidates {
  const branches = union.ways.filter(branch => branch.allows(kind))
  return { branches, tag: kind === 'object' && branches.length > 1 ? tagOf(branches) : undefined }
}

function tagOf (branches: ResolvedSchema[]): Candidates['tag'] {
  for (const { key } of Parts.of(branches[0]!).declared) {
    const lists = branches.map(branch =>
      literalsOf(Parts.of(branch).declared.find(part => part.key === key)?.form))
    if (!lists.every(list => list !== undefined)) continue
    const pairs = lists.flatMap((list, index) => {
      const tagged = taggedBy(key, branches[index]!)
      return list.map(value => [value, tagged] as const)
    })
    const branchByValue = new Map(pairs)
    if (branchByValue.size === pairs.length) return { key, branchByValue }
  }
  return undefined
}

function taggedBy (tag: string, branch: ResolvedSchema): Tagged {
  const literals = Parts.of(branch).declared.flatMap(({ key, form }): Tagged['literals'] => {
    const values = literalsOf(form)
    return key !== tag && values?.length === 1 ? [[key, values[0]]] : []
  })
  return { branch, literals }
}

/** The only values that a form allows, if it lists them. */
function literalsOf (form: ResolvedSchema | undefined): unknown[] | undefined {
  const own = form?.nodes
    .map(node => 'const' in node ? [node.const] : node.type === 'null' ? [null] : node.enum)
    .find(Array.isArray)
  if (own !== undefined || form?.choice === undefined) return own
  const lists = form.ways.map(literalsOf)
  return lists.every(list => list !== undefined) ? lists.flat() : undefined
}
