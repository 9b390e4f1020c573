import { getOrInsert } from '../../core/collections.js'
import { DataError } from '../../core/data-error.js'
import { isObject } from '../../core/values.js'
import { jsonTypeOf, tagValuesOf } from '../node.js'
import { Children, read, withKey, type Fields } from './children.js'
import { absorb, attemptOf, chooseAttempt, refused, type Attempt, type Mismatch } from './ranking.js'
import type { ResolvedSchema } from './resolved-schema.js'
import type { Weight } from './rules.js'
import { asJsonScalar, convert, hasRightType, unboxed } from './scalars.js'
import { cycle, isScalar, notAllowed, plainOf } from './values.js'

/**
 * Tries the branches of the unions in one value. Every branch asks for the same parts, so each is
 * read once and tried once under each schema: an iterator can be read only once, and a recursive
 * union would take exponential time.
 */
export class UnionMatcher {
  readonly #plain: Map<object, unknown>
  readonly #read: Map<object, Map<string, unknown>>
  /** Judges scalars as they are converted. It gets the values that no branch takes as they are. */
  #converting: UnionMatcher | undefined
  /** `undefined` while the attempt is under way. */
  readonly #attempts = new Map<object, Map<ResolvedSchema, Attempt | undefined>>()

  /** With `first`, this is that matcher's converting one. */
  constructor (first?: UnionMatcher) {
    this.#plain = first ? first.#plain : new Map()
    this.#read = first ? first.#read : new Map()
    this.#converting = first && this
  }

  plainOf (given: object): unknown {
    return getOrInsert(this.#plain, given, () => plainOf(given))
  }

  /** The branch that a value takes at a schema's `if`. */
  branchAt (schema: ResolvedSchema, value: unknown): ResolvedSchema {
    const hasKeys = isObject(value) && !isScalar(value)
    const judged = hasKeys ? this.#withScalarsConverted(schema, value) : value
    return schema.branch(this.#satisfies(schema, schema.branching!.test, judged) ? 0 : 1)
  }

  /** A test for `hidden: true` must also hold for SQLite's 1, which is sent as `true`. */
  #withScalarsConverted (schema: ResolvedSchema, object: Fields): Fields {
    let isChanged = false
    const declared = Children.of(schema).declared.map(({ key, schema }) => {
      const given = this.#valueAt(object, key)
      const value = isScalar(given) && schema.scalarType ? convert(schema, given) : given
      isChanged ||= value !== given
      return [key, value]
    })
    return isChanged ? { ...object, ...Object.fromEntries(declared) } : object
  }

  /** Tries a value that is as JSON would have it, at its top level. */
  attempt (schema: ResolvedSchema, value: unknown): Attempt {
    const { branching } = schema
    if (branching === undefined) return this.#attemptLeaf(schema, value)
    if (branching.test !== undefined) return this.attempt(this.branchAt(schema, value), value)
    if (isScalar(value)) return this.#attemptScalarUnion(schema, value)

    const branches = narrow(schema, value)
    if (branches.length === 0) return refused(notAllowed(value as object))
    // A branch that takes anything loses a tie, since it would send everything.
    const attempts = branches.toSorted((a, b) => +a.kinds.isAny - +b.kinds.isAny)
      .map(branch => this.attempt(branch, value))
    const chosen = attempts.length === 1 ? attempts[0]! : chooseAttempt(attempts)
    const isLost = chosen.hasNoBranch && chosen.mismatches.length > 0
    if (!isLost || this.#converting === this) return chosen
    const converted = (this.#converting ??= new UnionMatcher(this)).attempt(schema, value)
    return converted.mismatches.length === 0 && !converted.isOpen ? converted : chosen
  }

  #attemptScalarUnion (union: ResolvedSchema, value: unknown): Attempt {
    const byBranch = union.branches.map(branch => this.attempt(branch, value).mismatches)
    if (byBranch.some(faults => faults.length === 0)) return attemptOf(value)
    // The branch that comes nearest says how much the mismatch weighs.
    const weighs = (...weights: Weight[]): boolean =>
      byBranch.some(faults => faults.every(fault => weights.includes(fault.weight)))
    const isListed = weighs('literal', 'listed', 'bound') || !weighs('type', 'bound')
    const rule = byBranch.flat().map(fault => fault.rule).join()
    return attemptOf(value, [mismatch(weighs('bound') ? 'bound' : isListed ? 'listed' : 'type', rule)])
  }

  #attemptLeaf (leaf: ResolvedSchema, value: unknown): Attempt {
    if (leaf.isNever) return attemptOf(undefined, [mismatch('never')])
    const isWhole = isScalar(value) || leaf.kinds.isAny
    if (!isWhole && !leaf.allows(jsonTypeOf(value))) return refused(notAllowed(value as object))
    const attempt: Attempt = isWhole
      ? { ...attemptOf(value), isOpen: !isScalar(value) }
      : Array.isArray(value)
        ? this.#attemptList(leaf, value)
        : this.#attemptObject(leaf, value as Fields)

    const json = value instanceof Date ? value.toJSON() : attempt.output ?? null
    for (const { holds, weight, id } of leaf.rules) {
      if (!holds(json)) attempt.mismatches.push({ ...mismatch(weight, id), isNull: json === null })
    }
    attempt.mismatches.push(...this.#mismatchesBeside(leaf, value))
    return attempt
  }

  /** The keywords that must see the value as it was given, and not what is left of it. */
  * #mismatchesBeside (leaf: ResolvedSchema, value: unknown): Generator<Mismatch> {
    for (const { required, not, contains } of leaf.nodes) {
      if (not !== undefined && this.#satisfies(leaf, not, value)) yield mismatch('literal', 'not')
      if (Array.isArray(value) && contains !== undefined) {
        const schema = leaf.resolver.of([contains])
        const fits = (item: unknown): boolean => this.#attemptPart(schema, item).mismatches.length === 0
        if (!value.some(fits)) yield mismatch('missing')
      }
      if (!Array.isArray(required) || isScalar(value) || Array.isArray(value)) continue
      for (const key of required) {
        if (this.#valueAt(value as Fields, key) === undefined) yield mismatch('missing', `key ${key}`)
      }
    }
  }

  #satisfies ({ resolver }: ResolvedSchema, schema: unknown, value: unknown): boolean {
    return this.attempt(resolver.of([schema]), value).mismatches.length === 0
  }

  #attemptList (leaf: ResolvedSchema, list: unknown[]): Attempt {
    const children = Children.of(leaf)
    const items: unknown[] = []
    const whole = attemptOf(items)
    for (const [key, value] of list.entries()) {
      if (children.ofItem(key).isNever) break
      const part = this.#attemptPart(children.ofItem(key), value)
      absorb(whole, part, { key, value })
      items.push(part.output)
      whole.further++
    }
    return whole
  }

  #attemptObject (leaf: ResolvedSchema, object: Fields): Attempt {
    const whole = attemptOf({})
    for (const { key, schema, isDeclared, isDescribed } of Children.of(leaf).ofObject(object)) {
      const value = this.#valueAt(object, key)
      if (value === undefined) continue
      const part = this.#attemptPart(schema, value)
      absorb(whole, part, { key, value })
      if (schema.isNever) continue
      whole.output = withKey(whole.output as Fields, key, part.output)
      if (isDeclared) whole.declared++
      else whole.isOpen = true
      if (isDescribed) whole.further++
    }
    return whole
  }

  #attemptPart (schema: ResolvedSchema, given: unknown): Attempt {
    if (schema.isNever) return this.#attemptLeaf(schema, given)
    try {
      const value = isScalar(given) ? given : unboxed(schema, given as object)
      if (isScalar(value)) return this.#attemptScalar(schema, value)
      const isBoxed = schema.scalarType !== undefined && isScalar(this.plainOf(value as object))
      return isBoxed
        ? this.#attemptScalar(schema, this.plainOf(value as object))
        : this.#attemptOnce(schema, value as object)
    } catch (error) {
      if (error instanceof DataError) return refused(error)
      throw error
    }
  }

  /** At first it is judged unconverted, or a branch that it fits could lose to one that converts it. */
  #attemptScalar (schema: ResolvedSchema, value: unknown): Attempt {
    const output = convert(schema, value)
    const judged = this.#converting === this ? output : asJsonScalar(schema, value)
    return { ...this.attempt(schema, judged), output, hasWrongType: !hasRightType(schema, output) }
  }

  #attemptOnce (schema: ResolvedSchema, given: object): Attempt {
    const bySchema = getOrInsert(this.#attempts, given, () => new Map())
    if (bySchema.has(schema)) return bySchema.get(schema) ?? refused(cycle())
    const value = this.plainOf(given)
    bySchema.set(schema, undefined)
    return bySchema.set(schema, this.attempt(schema, value)).get(schema)!
  }

  #valueAt (object: Fields, key: string): unknown {
    return getOrInsert(getOrInsert(this.#read, object, () => new Map()), key, () => read(object, key))
  }
}

function mismatch (weight: Weight, rule: string = weight): Mismatch {
  return { path: [], weight, rule }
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
  const kind = jsonTypeOf(value)
  const { branches, tag } = byKind[kind] ??= candidatesFor(union, kind)
  const tagged = tag?.branchByValue.get(read(value as Fields, tag.key))
  const agrees = ([key, literal]: [string, unknown]): boolean =>
    [literal, undefined].includes(read(value as Fields, key))
  return tagged?.literals.every(agrees) ? [tagged.branch] : branches
}

function candidatesFor (union: ResolvedSchema, kind: string): Candidates {
  const branches = union.branches.filter(branch => branch.allows(kind))
  return { branches, tag: kind === 'object' && branches.length > 1 ? tagOf(branches) : undefined }
}

function tagOf (branches: ResolvedSchema[]): Candidates['tag'] {
  for (const { key } of Children.of(branches[0]!).declared) {
    const lists = branches.map(branch =>
      listedValuesOf(Children.of(branch).declared.find(part => part.key === key)?.schema))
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
  const literals = Children.of(branch).declared.flatMap(({ key, schema }): Tagged['literals'] => {
    const values = listedValuesOf(schema)
    return key !== tag && values?.length === 1 ? [[key, values[0]]] : []
  })
  return { branch, literals }
}

/** The only values that a schema allows, if it lists them. */
function listedValuesOf (schema: ResolvedSchema | undefined): unknown[] | undefined {
  const own = schema?.nodes.map(tagValuesOf).find(Array.isArray)
  if (own !== undefined || schema?.branching === undefined) return own
  const lists = schema.branches.map(listedValuesOf)
  return lists.every(list => list !== undefined) ? lists.flat() : undefined
}
