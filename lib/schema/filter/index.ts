import { atPath } from '../../core/data-error.js'
import { kHasConditions } from '../../core/symbols.js'
import { bundle } from '../bundle.js'
import { nodesOf, type SchemaNode } from '../node.js'
import { Parts, read, withKey, type Fields } from './parts.js'
import { kindOf, SchemaResolver, type ResolvedSchema } from './resolved-schema.js'
import { narrow, UnionMatcher } from './unions.js'
import { cycle, isScalar, notAllowed, plainOf, scalarUnder } from './values.js'

/** Holds values to one schema. */
interface SchemaFilter {
  /**
   * A copy with Dates and bigints as text, and with no undeclared property. If a union has no branch
   * for a part of it, `onDoubt` is called with `context`.
   */
  apply<Context> (value: unknown, onDoubt?: (context: Context) => void, context?: Context): unknown
  allowsNull: boolean
  /** Whether the schema allows no value at all. */
  isNever: boolean
}

const shapes = new WeakMap<SchemaNode, SchemaFilter>()

/** Throws if the schema refers to one that it does not hold, since nothing could be left out by that. */
export function filterFor (schema: SchemaNode): SchemaFilter {
  let shape = shapes.get(schema)
  if (shape === undefined) shapes.set(schema, shape = compile(schema))
  return shape
}

function compile (schema: SchemaNode): SchemaFilter {
  nodesOf(schema).forEach(refuseUnholdable)
  const { root, targets, unresolved: [lost] } = bundle(schema)
  if (lost?.startsWith('#')) throw new Error(`the reference '${lost}' leads nowhere`)
  if (lost) throw new Error(`the reference '${lost}' cannot be followed: give the schema itself`)

  const form = new SchemaResolver(targets).of([root])
  return {
    allowsNull: form.allows('null'),
    isNever: form.isNever,
    apply (value, onDoubt, context) {
      if (isScalar(value)) return scalarUnder(form, value)
      const filter = new Filter(targets.size > 0)
      const copy = filter.apply(form, value)
      if (filter.isDoubtful) onDoubt?.(context!)
      return copy
    }
  }
}

function refuseUnholdable ({ type, properties = {} }: SchemaNode): void {
  if (kHasConditions in properties) {
    throw new Error("an entity's `.schema` does not apply its conditions: use the entity, or listOf")
  }
  if (type === 'Date' || type === 'bigint') {
    throw new Error(`JSON has no ${type}: use a string schema, under which it becomes text`)
  }
}

/** Copies what a schema declares of one value. It validates only where the schema has a choice. */
class Filter {
  /** Whether a union had no branch for its value, which then kept only what the branches share. */
  isDoubtful = false
  #trial: UnionMatcher | undefined
  /** Under a schema with references, the objects being copied, each with its form. */
  readonly #open: Array<[ResolvedSchema, unknown]> | undefined

  constructor (mayRecur: boolean) {
    this.#open = mayRecur ? [] : undefined
  }

  apply (form: ResolvedSchema, given: unknown): unknown {
    if (isScalar(given)) return scalarUnder(form, given)
    if (this.#open?.some(([other, value]) => value === given && other === form)) throw cycle()
    const value = this.#trial ? this.#trial.plainOf(given as object) : plainOf(given as object)
    if (typeof value !== 'object' || value === null) return value

    this.#open?.push([form, given])
    const copy = this.#decide(form, value)
    this.#open?.pop()
    return copy
  }

  #decide (form: ResolvedSchema, value: object): unknown {
    const { choice } = form
    if (choice === undefined) return this.#copy(form, value)
    const ways = choice.test === undefined
      ? narrow(form, value)
      : [(this.#trial ??= new UnionMatcher()).wayAt(form, value)]
    if (ways.length === 1) return this.#decide(ways[0]!, value)

    const { output, refusal, isDoubtful } = (this.#trial ??= new UnionMatcher()).attempt(form, value)
    if (refusal !== undefined) throw Object.assign(refusal.error, { steps: refusal.steps })
    if (isDoubtful) this.isDoubtful = true
    return output
  }

  #copy (leaf: ResolvedSchema, value: object): unknown {
    if (leaf.kinds.isAny) return value
    if (!leaf.allows(kindOf(value))) throw notAllowed(value)
    const parts = Parts.of(leaf)
    if (Array.isArray(value)) {
      const items: unknown[] = []
      for (let index = 0; index < value.length && !parts.ofItem(index).isNever; index++) {
        items.push(this.#applyAt(index, parts.ofItem(index), value[index]))
      }
      return items
    }
    let copy: Fields = {}
    for (const { key, form } of parts.ofObject(value as Fields)) {
      const part = form.isNever ? undefined : read(value as Fields, key)
      if (part !== undefined) copy = withKey(copy, key, this.#applyAt(key, form, part))
    }
    return copy
  }

  #applyAt (key: string | number, form: ResolvedSchema, value: unknown): unknown {
    try {
      return this.apply(form, value)
    } catch (error) {
      throw atPath(error, key, value)
    }
  }
}
