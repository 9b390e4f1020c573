import { inspect } from 'node:util'
import type { Ajv } from 'ajv'
import { newValidator } from '../ajv.js'
import type { SchemaNode } from '../node.js'
import { regExpsOf } from '../patterns.js'

/**
 * What breaking a rule says of a union's branch:
 * - `literal`: the branch allows one value here, and this is another.
 * - `listed`: it allows some values, by a list or a pattern.
 * - `never`: it allows no value here.
 * - `type`, `missing`: the value is of another type, or lacks a key or an item.
 * - `bound`: a length, a range or a format, which says little.
 */
export type Weight = 'literal' | 'listed' | 'never' | 'type' | 'missing' | 'bound'

export interface Rule {
  weight: Weight
  /** The same for equal rules. */
  id: string
  holds (value: unknown): boolean
}

const WHOLE = { depth: null, maxArrayLength: null, maxStringLength: null }

// Not `uniqueItems`, which Ajv checks in quadratic time.
const BOUNDS = [
  'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', 'minLength', 'maxLength',
  'format', 'maxItems', 'minProperties', 'maxProperties'
]
const WEIGHTS = new Map<string, Weight>([
  ['type', 'type'], ['const', 'literal'], ['enum', 'listed'], ['pattern', 'listed'],
  ['minItems', 'missing'], ...BOUNDS.map(keyword => [keyword, 'bound'] as const)
])

/**
 * Has Ajv check the keywords of a schema that concern one level of a value. Given a whole recursive
 * union, Ajv would check each level once for every combination of the branches above it.
 */
export class Rules {
  #ajv: Ajv | undefined
  readonly #byId = new Map<string, Rule | undefined>()

  of (node: SchemaNode): Rule[] {
    const { type } = node
    const schema: SchemaNode = { ...node, type: node.nullable && type ? [type, 'null'].flat() : type }
    const compiled = [...WEIGHTS.keys()].filter(keyword => schema[keyword] !== undefined)
      .flatMap(keyword => this.#rule(keyword, schema[keyword]) ?? [])
    return [...compiled, ...regExpsOf(node).map(matching)]
  }

  #rule (keyword: string, value: unknown): Rule | undefined {
    const id = `${keyword} ${inspect(value, WHOLE)}`
    if (!this.#byId.has(id)) {
      const holds = this.#compile({ [keyword]: value })
      const isLiteral = keyword === 'enum' ? isOne(value) : keyword === 'type' && value === 'null'
      this.#byId.set(id, holds && { id, holds, weight: isLiteral ? 'literal' : WEIGHTS.get(keyword)! })
    }
    return this.#byId.get(id)
  }

  #compile (schema: SchemaNode): Rule['holds'] | undefined {
    try {
      return (this.#ajv ??= newValidator()).compile(schema)
    } catch {
      // A keyword of another draft, such as `exclusiveMinimum: true`, rules out no branch.
      return undefined
    }
  }
}

function matching (regExp: RegExp): Rule {
  const holds = (value: unknown): boolean => typeof value !== 'string' || regExp.test(value)
  return { weight: 'listed', id: String(regExp), holds }
}

function isOne (values: unknown): boolean {
  return Array.isArray(values) && values.length === 1
}
