import { kDeclaresIf } from '../../schema/bundle.js'
import { isNode } from '../../schema/node.js'
import type { SchemaNode } from '../../schema/node.js'

/** A place where a schema lets the value decide which further schemas apply. */
export interface Choice {
  /** The schemas that each way adds. A condition has two ways: met, and not met. */
  ways: unknown[][]
  /** The schema that a condition tests by. A union has none. */
  test?: unknown
  /** Whether a value may take neither a `then` nor an `else`. */
  isOneArmed?: boolean
}

export const LIMITS_KEYS =
  ['properties', 'patternProperties', 'additionalProperties', 'unevaluatedProperties']
const LIMITS_PARTS = [...LIMITS_KEYS, 'items', 'prefixItems']

/** The next choice among these schemas. Unions go first, since they may declare what a test reads. */
export function nextChoice (nodes: SchemaNode[], made: Choice[]): Choice | undefined {
  const open = nodes.flatMap(choicesOf).filter(choice => !made.includes(choice))
  // A lone `then` adds keys. It does not close an object that is open without it.
  const isLimited = nodes.some(node => LIMITS_PARTS.some(keyword => keyword in node))
  return open.find(choice => choice.test === undefined) ??
    open.find(choice => isLimited || !choice.isOneArmed)
}

/** The schemas that one way of a choice adds to `nodes`. */
export function schemasOfWay ({ ways, test }: Choice, index: number, nodes: SchemaNode[]): unknown[] {
  // Beside `properties`, an `if` may look at a key that must not leave. Alone, it is part of the type.
  const isDeclaring = index === 0 && !nodes.some(node => 'properties' in node)
  return isDeclaring ? [test, ...ways[index]!] : ways[index]!
}

const known = new WeakMap<SchemaNode, Choice[]>()

/** The same objects on each call, so that a choice that has been made can be told. */
function choicesOf (schema: SchemaNode): Choice[] {
  if (!known.has(schema)) known.set(schema, [...unionsOf(schema), ...conditionsOf(schema)])
  return known.get(schema)!
}

function unionsOf ({ anyOf, oneOf }: SchemaNode): Choice[] {
  return [anyOf, oneOf].filter(Array.isArray).map(union => ({ ways: union.map(branch => [branch]) }))
}

function conditionsOf (schema: SchemaNode): Choice[] {
  const dependents = Object.entries({ ...schema.dependencies as {}, ...schema.dependentSchemas as {} })
    .filter(([, then]) => isNode(then))
    .map(([key, then]): Choice =>
      ({ test: { type: 'object', required: [key] }, ways: [[then], []], isOneArmed: true }))
  if (!('if' in schema)) return dependents
  const met = kDeclaresIf in schema ? [schema.if, schema.then] : [schema.then]
  const isOneArmed = !('then' in schema && 'else' in schema)
  return [{ test: schema.if, ways: [met, [schema.else]], isOneArmed }, ...dependents]
}
