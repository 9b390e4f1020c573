import { isNever, isNode, itemsOf, type SchemaNode } from '../node.js'
import { toRegExp } from '../patterns.js'
import { LIMITS_KEYS, type ResolvedSchema } from './resolved-schema.js'

export type Fields = Record<string, unknown>

/** A key of an object that may be sent, and the schema of its value. */
interface Property {
  key: string
  schema: ResolvedSchema
  /** Whether a `properties` names it. */
  isDeclared: boolean
  /** For a further key: whether the schema says what it is called, or what it holds. */
  isDescribed?: boolean
}

/** Which keys of an object and which items of a list a schema with no union left lets through. */
export class Children {
  static readonly #known = new WeakMap<ResolvedSchema, Children>()

  readonly #declared: Property[]
  readonly #declaredKeys: Set<string>
  readonly #patterns: Array<Array<[RegExp, unknown]>>
  /** Whether a key may be sent that is neither declared nor matched by a pattern. */
  readonly #isOpen: boolean
  /** Of several records with `propertyNames`, as in Zod's intersections, each admits its own keys. */
  readonly #records: SchemaNode[]
  /** The other schemas with `propertyNames`, which every further key must satisfy. */
  readonly #withNameRules: SchemaNode[]
  readonly #tuple: ResolvedSchema[]
  readonly #rest: ResolvedSchema

  static of (leaf: ResolvedSchema): Children {
    let children = Children.#known.get(leaf)
    if (children === undefined) Children.#known.set(leaf, children = new Children(leaf))
    return children
  }

  private constructor (private readonly leaf: ResolvedSchema) {
    const { nodes } = leaf
    this.#patterns = nodes.map(({ patternProperties = {} }) =>
      Object.entries(patternProperties!).map(([pattern, schema]) => [toRegExp(pattern), schema]))
    // An `additionalProperties` anywhere leaves no key unevaluated.
    const further = nodes.some(node => 'additionalProperties' in node) ? 'additional' : 'unevaluated'
    this.#isOpen = !nodes.some(node => LIMITS_KEYS.some(keyword => keyword in node)) ||
      nodes.some(node => this.#allowsSome(node[`${further}Properties`]))
    const named = nodes.filter(node => 'propertyNames' in node)
    this.#records =
      named.filter(node => this.#allowsSome(node.additionalProperties) && !node.patternProperties)
    this.#withNameRules = named.filter(node => !this.#records.includes(node))
    this.#declaredKeys = new Set(nodes.flatMap(node => Object.keys(node.properties ?? {}))
      .filter(key => !nodes.some(node => isClosedToItsArms(node, key))))
    this.#declared =
      [...this.#declaredKeys].map(key => ({ key, schema: this.#declaredSchema(key), isDeclared: true }))

    const length = Math.max(0, ...nodes.map(node => tupleOf(node).length))
    this.#tuple = Array.from({ length }, (_item, index) => this.#itemSchema(index))
    this.#rest = this.#itemSchema(length)
  }

  get declared (): readonly Property[] {
    return this.#declared
  }

  ofObject (value: Fields): readonly Property[] {
    if (!this.#isOpen && this.#patterns.every(list => list.length === 0)) return this.#declared
    const further = Object.keys(value).filter(key => this.#admitsFurther(key))
      .map(key => this.#furtherProperty(key))
    return [...this.#declared, ...further]
  }

  /** A list ends before the first item whose schema is `never`. */
  ofItem (index: number): ResolvedSchema {
    return this.#tuple[index] ?? this.#rest
  }

  #admitsFurther (key: string): boolean {
    if (this.#declaredKeys.has(key)) return false
    const matches = this.#patterns.some(list => list.some(([pattern]) => pattern.test(key)))
    const admits = (node: SchemaNode): boolean => this.#admitsName(node, key)
    const isTaken = this.#records.length === 0 ? this.#isOpen : this.#records.some(admits)
    return (matches || isTaken) && this.#withNameRules.every(admits)
  }

  #admitsName ({ propertyNames }: SchemaNode, key: string): boolean {
    return propertyNames === undefined || admitsText(this.leaf.resolver.of([propertyNames]), key)
  }

  #declaredSchema (key: string): ResolvedSchema {
    const { nodes, resolver } = this.leaf
    const own = nodes.filter(node => Object.hasOwn(node.properties ?? {}, key))
      .map(node => node.properties![key])
    const resolved = resolver.of([...own, ...this.#rulesBeside(key)])
    // An object and a record may disagree on a key, as in TypeScript. On conflict, `properties` wins.
    const { kinds, isNever } = resolved
    return kinds.isAny || kinds.named.size > 0 || isNever ? resolved : resolver.of(own)
  }

  #furtherProperty (key: string): Property {
    const resolved = this.#furtherSchema(key)
    // A rule that admits even the empty key is a record's way to say "any key".
    const isDescribed = !resolved.kinds.isAny || !this.#admitsFurther('')
    return { key, schema: resolved, isDeclared: false, isDescribed }
  }

  #furtherSchema (key: string): ResolvedSchema {
    const { nodes, resolver } = this.leaf
    const schemas = this.#rulesBeside(key)
    if (schemas.length > 0) return resolver.of(schemas)
    return resolver.of(nodes.map(node => node.unevaluatedProperties).filter(this.#allowsSome))
  }

  /**
   * The schemas of a key by pattern, or as a further one. A closed member of an intersection refuses
   * nothing that another member admits, since Zod closes every object.
   */
  #rulesBeside (key: string): unknown[] {
    return this.leaf.nodes.flatMap((node, index) => {
      const matching = this.#patterns[index]!.filter(([pattern]) => pattern.test(key))
      if (matching.length > 0) return matching.map(([, schema]) => schema)
      const isFurther = !Object.hasOwn(node.properties ?? {}, key) &&
        this.#allowsSome(node.additionalProperties) && this.#admitsName(node, key)
      return isFurther ? [node.additionalProperties] : []
    })
  }

  #itemSchema (index: number): ResolvedSchema {
    const { nodes, resolver } = this.leaf
    const stated = nodes.map(node => tupleOf(node)[index] ?? itemsOf(node).rest)
      .filter(schema => schema !== undefined)
    const schemas = stated.length > 0 ? stated : nodes.flatMap(node => node.unevaluatedItems ?? [])
    const isTuple = nodes.some(node => Array.isArray(itemsOf(node).tuple) || node.maxItems === 0)
    // Like an undeclared key, an item that a tuple does not describe stays behind.
    return resolver.of(schemas.length === 0 && isTuple ? [false] : schemas)
  }

  readonly #allowsSome = (schema: unknown): boolean =>
    Boolean(schema) && !this.leaf.resolver.of([schema]).nodes.some(isNever)
}

/** A getter counts, but not what every object inherits, such as `constructor`. */
export function read (value: Fields, key: string): unknown {
  return key in Object.prototype && !Object.hasOwn(value, key) ? undefined : value[key]
}

/** Gives the object, which is another one if the key is `__proto__`: assigning that sets no key. */
export function withKey (object: Fields, key: string, value: unknown): Fields {
  if (key === '__proto__') return { ...object, [key]: value }
  object[key] = value
  return object
}

/** A closed object forbids a key that only its own `then` or `else` declares. */
function isClosedToItsArms (node: SchemaNode, key: string): boolean {
  const declares = (schema: unknown): boolean =>
    isNode(schema) && Object.hasOwn(schema.properties ?? {}, key)
  return isNever(node.additionalProperties) && !declares(node) && [node.then, node.else].some(declares)
}

function tupleOf (node: SchemaNode): unknown[] {
  const { tuple } = itemsOf(node)
  return Array.isArray(tuple) ? tuple : []
}

/** Lengths and formats aside: libraries differ on formats, and presenting does not validate. */
function admitsText (resolved: ResolvedSchema, text: string): boolean {
  if (resolved.branching !== undefined) return resolved.branches.some(branch => admitsText(branch, text))
  const { nodes, resolver } = resolved
  const isRefused = nodes.some(({ not }) => not && admitsText(resolver.of([not]), text))
  return !resolved.isNever && !isRefused &&
    resolved.rules.every(({ weight, holds }) => weight === 'bound' || weight === 'type' || holds(text))
}
