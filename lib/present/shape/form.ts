import { isNever, isNode } from '../../schema/node.js'
import type { SchemaNode } from '../../schema/node.js'
import { nextChoice, schemasOfWay } from './choices.js'
import type { Choice } from './choices.js'
import { kindsOf, ownKindsOf } from './kinds.js'
import type { Kinds } from './kinds.js'
import { Rules } from './rules.js'
import type { Rule } from './rules.js'

const NOTHING: SchemaNode = { not: {} }
const MOST_FORMS = 2000

/** All the schemas that apply to one value, with their references and `allOf` followed. */
export class Form {
  readonly kinds: Kinds
  readonly isNever: boolean
  /** Whether a Date or a bigint becomes text. */
  readonly takesText: boolean
  /** Whether only an object or a list may stand here, and never text. */
  readonly isStructured: boolean
  /** The next choice that a value has to make. A form without one is a leaf. */
  readonly choice: Choice | undefined
  readonly #ways: Form[] = []
  #rules: Rule[] | undefined

  constructor (
    readonly forms: Forms, readonly nodes: SchemaNode[], private readonly made: Choice[]
  ) {
    this.choice = nextChoice(nodes, made)
    this.kinds = this.choice ? kindsOf(nodes, forms.targets) : ownKindsOf(nodes)
    const { named, isAny } = this.kinds
    this.isNever = nodes.some(isNever)
    this.takesText = named.has('string')
    this.isStructured = !this.takesText && !isAny && (named.has('object') || named.has('array'))
  }

  allows (kind: string): boolean {
    return this.kinds.isAny || this.kinds.named.has(kind)
  }

  /** The form that follows from one way of the choice. Each is made when a value first needs it. */
  way (index: number): Form {
    const { forms, nodes, made, choice } = this
    const way = this.#ways[index] ??
      forms.of([...nodes, ...schemasOfWay(choice!, index, nodes)], [...made, choice!])
    if (!forms.isFull) this.#ways[index] = way
    return way
  }

  get ways (): Form[] {
    return this.choice!.ways.map((_way, index) => this.way(index))
  }

  /** What its schemas ask of the value itself, its parts aside. */
  get rules (): Rule[] {
    return (this.#rules ??= this.nodes.flatMap(node => this.forms.rules.of(node)))
  }
}

/** The forms of one bundled schema. Each is made once, so that a recursive schema has an end. */
export class Forms {
  readonly rules = new Rules()
  readonly #forms = new Map<string, Form>()
  readonly #numbers = new Map<object, number>()

  constructor (readonly targets: ReadonlyMap<string, SchemaNode>) {}

  of (schemas: unknown[], made: Choice[] = []): Form {
    const nodes = this.#flatten(schemas)
    const key = [...nodes, ...made].map(part => this.#numberOf(part)).sort().join()
    const form = this.#forms.get(key) ?? new Form(this, nodes, made)
    if (made.length === 0 || !this.isFull) this.#forms.set(key, form)
    return form
  }

  /** Each condition doubles the ways that data can take, so past a bound they are not kept. */
  get isFull (): boolean {
    return this.#forms.size >= MOST_FORMS
  }

  #flatten (schemas: unknown[]): SchemaNode[] {
    const found = new Set(schemas)
    // A Set's iterator also visits what is added on the way.
    for (const schema of found) {
      if (schema === false) found.add(NOTHING)
      if (!isNode(schema)) continue
      for (const part of [this.targets.get(schema.$ref!), ...schema.allOf ?? []]) found.add(part)
    }
    return [...found].filter(isNode)
  }

  #numberOf (part: object): number {
    return this.#numbers.get(part) ?? this.#numbers.set(part, this.#numbers.size).size - 1
  }
}
