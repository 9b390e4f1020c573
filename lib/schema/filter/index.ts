import { getOrInsert } from '../../core/collections.js'
import { atPath } from '../../core/data-error.js'
import { kHasConditions } from '../../core/symbols.js'
import { bundle } from '../bundle.js'
import { jsonTypeOf, nodesOf, type SchemaNode } from '../node.js'
import { normalize } from '../normalize.js'
import { Children, read, withKey, type Fields } from './children.js'
import { branchByRequiredKeys } from './required-keys.js'
import { SchemaResolver, type ResolvedSchema, type ScalarType } from './resolved-schema.js'
import { convert, hasRightType, unboxed } from './scalars.js'
import { narrow, UnionMatcher } from './unions.js'
import { BYTES, cycle, isBareBytes, isScalar, notAllowed, plainOf } from './values.js'

/**
 * What the filter says of a value that it sends all the same:
 * - `noBranch`: a union has no branch for it, so only what the branches share is kept.
 * - `wrongType`: a scalar in it has another type than its schema says, and could not be converted.
 */
export type Doubt = 'noBranch' | 'wrongType'

/** Copies values, and keeps only what one schema declares. */
interface SchemaFilter {
  /** A copy with no undeclared property, whose scalars are converted to their schemas' types. */
  apply<Context> (
    value: unknown, onDoubt?: (doubt: Doubt, context: Context) => void, context?: Context
  ): unknown
  scalarType: ScalarType | undefined
  allowsNull: boolean
  /** Whether the schema allows no value at all. */
  isNever: boolean
}

const filters = new WeakMap<SchemaNode, SchemaFilter>()

/** Throws if the schema has a `$ref` that cannot be followed, since that would filter nothing. */
export function filterFor (schema: SchemaNode): SchemaFilter {
  return getOrInsert(filters, schema, () => compile(schema))
}

function compile (schema: SchemaNode): SchemaFilter {
  nodesOf(schema).forEach(refuseUnenforceable)
  const { root, targets, unresolved: [lost] } = bundle(schema)
  if (lost?.startsWith('#')) throw new Error(`the reference '${lost}' leads nowhere`)
  if (lost) throw new Error(`the reference '${lost}' cannot be followed: give the schema itself`)

  const normalized = new Map(Array.from(targets, ([$ref, target]) => [$ref, normalize(target)]))
  const resolved = new SchemaResolver(normalized).of([normalize(root)])
  return {
    scalarType: resolved.scalarType,
    allowsNull: resolved.allowsNull,
    isNever: resolved.isNever,
    apply (value, onDoubt, context) {
      // Whether the value itself may be null is for the caller to say.
      if (isScalar(value)) {
        const sent = convert(resolved, value)
        if (sent !== null && !hasRightType(resolved, sent)) onDoubt?.('wrongType', context!)
        return sent
      }
      const filter = new Filter(targets.size > 0)
      const copy = filter.apply(resolved, value)
      if (filter.hasNoBranch) onDoubt?.('noBranch', context!)
      if (filter.hasWrongType && copy !== null) onDoubt?.('wrongType', context!)
      return copy
    }
  }
}

function refuseUnenforceable ({ type, properties = {} }: SchemaNode): void {
  if (kHasConditions in properties) {
    throw new Error("an entity's `.schema` does not apply its conditions: use the entity, or listOf")
  }
  if (type === 'Date' || type === 'bigint') {
    throw new Error(`JSON has no ${type}: use a string schema, under which it becomes text`)
  }
}

/** Copies what a schema declares of one value. It validates only at a union or an `if`. */
class Filter {
  /** Whether a union had no branch for its value, which then kept only what the branches share. */
  hasNoBranch = false
  hasWrongType = false
  #matcher: UnionMatcher | undefined
  /** Under a schema with references, the objects being copied, each with its schema. */
  readonly #open: Array<[ResolvedSchema, unknown]> | undefined

  constructor (mayRecur: boolean) {
    this.#open = mayRecur ? [] : undefined
  }

  apply (schema: ResolvedSchema, boxed: unknown): unknown {
    const given = isScalar(boxed) ? boxed : unboxed(schema, boxed as object)
    if (isScalar(given)) return this.#convert(schema, given)
    if (this.#open?.some(([other, value]) => value === given && other === schema)) throw cycle()
    if (schema.scalarType !== undefined && isBareBytes(given)) throw notAllowed(BYTES)
    const value = this.#matcher ? this.#matcher.plainOf(given as object) : plainOf(given as object)
    if (typeof value !== 'object' || value === null) return this.#convert(schema, value, false)

    this.#open?.push([schema, given])
    const copy = this.#decide(schema, value)
    this.#open?.pop()
    return copy
  }

  /** Text from a `toJSON` is not taken for JSON that was encoded twice. */
  #convert (schema: ResolvedSchema, value: unknown, isOwn = true): unknown {
    const sent = isOwn || !schema.isStructured ? convert(schema, value) : value
    if (!hasRightType(schema, sent)) this.hasWrongType = true
    return sent
  }

  #decide (schema: ResolvedSchema, value: object): unknown {
    const { branching } = schema
    if (branching === undefined) return this.#copy(schema, value)
    const branches = branching.test === undefined
      ? narrow(schema, value)
      : [(this.#matcher ??= new UnionMatcher()).branchAt(schema, value)]
    const branch = branches.length === 1 ? branches[0] : branchByRequiredKeys(branches, value)
    if (branch !== undefined) return this.#decide(branch, value)

    this.#matcher ??= new UnionMatcher()
    const { output, refusal, hasNoBranch, hasWrongType } = this.#matcher.attempt(schema, value)
    if (refusal !== undefined) throw Object.assign(refusal.error, { steps: refusal.steps })
    if (hasNoBranch) this.hasNoBranch = true
    if (hasWrongType) this.hasWrongType = true
    return output
  }

  #copy (leaf: ResolvedSchema, value: object): unknown {
    if (leaf.kinds.isAny) return value
    if (!leaf.allows(jsonTypeOf(value))) throw notAllowed(value)
    const parts = Children.of(leaf)
    if (Array.isArray(value)) {
      const items: unknown[] = []
      for (let index = 0; index < value.length && !parts.ofItem(index).isNever; index++) {
        items.push(this.#applyAt(index, parts.ofItem(index), value[index]))
      }
      return items
    }
    let copy: Fields = {}
    for (const { key, schema } of parts.ofObject(value as Fields)) {
      const part = schema.isNever ? undefined : read(value as Fields, key)
      if (part !== undefined) copy = withKey(copy, key, this.#applyAt(key, schema, part))
    }
    return copy
  }

  #applyAt (key: string | number, schema: ResolvedSchema, value: unknown): unknown {
    try {
      return this.apply(schema, value)
    } catch (error) {
      throw atPath(error, key, value)
    }
  }
}
