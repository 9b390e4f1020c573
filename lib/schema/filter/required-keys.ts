// A quick way through most unions that have no tag: a value has the required keys of one branch only.
import { jsonTypeOf, requiredOf } from '../node.js'
import { Children, type Fields } from './children.js'
import type { ResolvedSchema } from './resolved-schema.js'
import { asJsonScalar } from './scalars.js'
import { isScalar } from './values.js'

// This also ends a cycle.
const MAX_LEVELS = 4

/** The branch that trying them all would pick, if that is plain to see. */
export function branchByRequiredKeys (
  branches: ResolvedSchema[], value: object
): ResolvedSchema | undefined {
  if (!isPlain(value) || Array.isArray(value)) return undefined
  let found: ResolvedSchema | undefined
  for (const branch of branches) {
    if (branch.branching === undefined && !branch.kinds.isAny && lacksKey(branch, value)) continue
    if (found !== undefined) return undefined
    found = branch
  }
  return found && surelyFits(found, value, MAX_LEVELS) ? found : undefined
}

function lacksKey ({ nodes }: ResolvedSchema, value: object): boolean {
  return nodes.some(node => requiredOf(node).some(key => peek(value, key) === undefined))
}

/** It is there, and fits no schema for sure. */
const UNREAD = new Map()

/** A getter must be called only once, so it is left to the full way. */
function peek (object: object, key: string): unknown {
  const property = Object.getOwnPropertyDescriptor(object, key)
  return property?.get ? UNREAD : property?.value
}

function isPlain (value: object): boolean {
  const prototype = Object.getPrototypeOf(value)
  return (prototype === Object.prototype || prototype === Array.prototype) && !('toJSON' in value)
}

/** False in any doubt. Bounds and formats are skipped, as they weigh less than a missing key. */
function surelyFits (schema: ResolvedSchema, value: unknown, levels: number): boolean {
  const { branching, nodes, rules } = schema
  if (schema.isNever || nodes.some(node => node.not !== undefined || node.contains !== undefined)) {
    return false
  }
  if (isScalar(value)) {
    if (schema.isStructured && typeof value === 'string') return false
    const scalar = asJsonScalar(schema, value)
    const json = scalar instanceof Date ? scalar.toJSON() : scalar
    if (branching === undefined) return rules.every(rule => rule.weight === 'bound' || rule.holds(json))
    return branching.test === undefined && schema.branches.some(it => surelyFits(it, scalar, levels))
  }

  const isSimple = branching === undefined && levels > 0 && isPlain(value as object) &&
    rules.every(({ weight }) => weight === 'type' || weight === 'bound')
  if (!isSimple || !schema.allows(jsonTypeOf(value))) return false
  const children = Children.of(schema)
  if (Array.isArray(value)) {
    // Unlike `every`, this also visits a hole.
    return value.findIndex((item, at) =>
      !surelyFits(children.ofItem(at), item ?? null, levels - 1)) === -1
  }
  return !lacksKey(schema, value as object) && children.ofObject(value as Fields).every(child => {
    const part = peek(value as object, child.key)
    return part === undefined || surelyFits(child.schema, part, levels - 1)
  })
}
