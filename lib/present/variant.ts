import { itemsOf } from '../schema/walker.js'
import type { Located } from '../schema/references.js'
import type { SchemaNode } from '../schema/node.js'

type Fields = Record<string, unknown>

/** One way to satisfy a schema: a branch of each of its unions, with all that applies beside them. */
export class Variant {
  readonly types: string[]
  /** Whether it says nothing of a value's shape. */
  readonly isAny: boolean
  /** The length of a tuple that describes no further items. */
  readonly mostItems: number
  readonly declared: string[]
  /** Of the declared properties, filled on first use. */
  readonly shapeByKey = new Map<string, (value: unknown) => unknown>()
  readonly #nameRules: SchemaNode[]
  readonly #properties: Array<[string, SchemaNode]>
  readonly #required: string[]
  readonly #patterns: RegExp[]
  readonly #isOpen: boolean

  /** The variant whose tags and required keys an object has, and which then keeps the most of it. */
  static bestFor (variants: Variant[], value: object): Variant | undefined {
    const type = Array.isArray(value) ? 'array' : 'object'
    const typed = variants.filter(variant => variant.types.includes(type))
    if (typed.length <= 1) return typed[0] ?? variants.find(variant => variant.isAny)
    const scores = typed.map(variant => variant.#score(value as Fields))
    return typed[scores.indexOf(Math.max(...scores))]
  }

  constructor (readonly schemas: Located[]) {
    const nodes = schemas.map(({ schema }) => schema)
    this.types = nodes.flatMap(typesOf)
    this.isAny = this.types.length === 0
    this.mostItems = Math.min(...nodes.map(tupleLength))
    this.#nameRules = nodes.flatMap(schema => schema.propertyNames ?? []) as SchemaNode[]
    this.#properties = nodes.flatMap(schema => Object.entries(schema.properties ?? {}))
    this.declared = [...new Set(this.#properties.map(([key]) => key))]
    this.#required = nodes.flatMap(schema => schema.required as string[] | undefined ?? [])
    this.#patterns = nodes.flatMap(schema => Object.keys(schema.patternProperties ?? {}))
      .map(pattern => new RegExp(pattern, 'u'))
    const limitsKeys = (schema: SchemaNode): boolean =>
      'properties' in schema || 'patternProperties' in schema || schema.additionalProperties === false
    this.#isOpen = nodes.some(schema => schema.additionalProperties) || !nodes.some(limitsKeys)
  }

  /** The keys of an object that may leave. */
  readonly keysOf = (value: Fields): string[] => {
    const declared = this.declared.filter(key => has(value, key))
    if (!this.#isOpen && this.#patterns.length === 0) return declared
    const further = Object.keys(value).filter(key => !this.declared.includes(key) &&
      (this.#isOpen || this.#patterns.some(pattern => pattern.test(key))) &&
      this.#nameRules.every(rule => admitsName(rule, key)))
    return [...declared, ...further]
  }

  #score (value: Fields): number {
    const isWrongTag = ([key, schema]: [string, SchemaNode]): boolean =>
      has(value, key) && literalsOf(schema)?.includes(value[key]) === false
    const kept = this.declared.filter(key => has(value, key)).length
    const missing = this.#required.filter(key => !has(value, key)).length
    // Each weight outweighs any number of the next.
    return -1e8 * this.#properties.filter(isWrongTag).length - 1e4 * missing + kept
  }
}

function typesOf (schema: SchemaNode): string[] {
  if (schema.type !== undefined) return [schema.type as string].flat()
  if ('properties' in schema || 'additionalProperties' in schema) return ['object']
  return 'items' in schema ? ['array'] : literalsOf(schema)?.map(typeOf) ?? []
}

function tupleLength (schema: SchemaNode): number {
  const { tuple, rest } = itemsOf(schema)
  return Array.isArray(tuple) && !rest ? tuple.length : Infinity
}

function admitsName (rule: SchemaNode, name: string): boolean {
  const matches = rule.pattern === undefined || new RegExp(rule.pattern as string, 'u').test(name)
  return matches && literalsOf(rule)?.includes(name) !== false
}

function typeOf (literal: unknown): string {
  return literal === null ? 'null' : typeof literal
}

function literalsOf (schema: SchemaNode): unknown[] | undefined {
  if ('const' in Object(schema)) return [schema.const]
  const members = schema.anyOf?.map(literalsOf)
  return members?.every(Boolean) ? members.flat() : schema.enum as unknown[] | undefined
}

// A getter counts, but not what every object inherits, such as `constructor`.
function has (value: Fields, key: string): boolean {
  return value[key] !== undefined && (!(key in Object.prototype) || Object.hasOwn(value, key))
}
