import { within } from '../data-fault.js'
import type { Form } from './form.js'
import { kindOf } from './kinds.js'
import { narrow } from './narrow.js'
import { Parts, read, withKey } from './parts.js'
import type { Fields } from './parts.js'
import { cycle, isScalar, notAllowed, plainOf, scalarUnder } from './plain.js'
import { Trial } from './trial.js'

/** Copies what a schema declares of one value. It validates only where the schema has a choice. */
export class Filter {
  /** Whether a union had no branch for its value, which then kept only what the branches share. */
  isDoubtful = false
  #trial: Trial | undefined
  /** Under a schema with references, the objects being copied, each with its form. */
  readonly #open: Array<[Form, unknown]> | undefined

  constructor (mayRecur: boolean) {
    this.#open = mayRecur ? [] : undefined
  }

  apply (form: Form, given: unknown): unknown {
    if (isScalar(given)) return scalarUnder(form, given)
    if (this.#open?.some(([other, value]) => value === given && other === form)) throw cycle()
    const value = this.#trial ? this.#trial.plainOf(given as object) : plainOf(given as object)
    if (typeof value !== 'object' || value === null) return value

    this.#open?.push([form, given])
    const copy = this.#decide(form, value)
    this.#open?.pop()
    return copy
  }

  #decide (form: Form, value: object): unknown {
    const { choice } = form
    if (choice === undefined) return this.#copy(form, value)
    const ways = choice.test === undefined
      ? narrow(form, value)
      : [(this.#trial ??= new Trial()).wayAt(form, value)]
    if (ways.length === 1) return this.#decide(ways[0]!, value)

    const { output, refusal, isDoubtful } = (this.#trial ??= new Trial()).attempt(form, value)
    if (refusal !== undefined) throw Object.assign(refusal.error, { steps: refusal.steps })
    if (isDoubtful) this.isDoubtful = true
    return output
  }

  #copy (leaf: Form, value: object): unknown {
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

  #applyAt (key: string | number, form: Form, value: unknown): unknown {
    try {
      return this.apply(form, value)
    } catch (error) {
      throw within(error, key, value)
    }
  }
}
