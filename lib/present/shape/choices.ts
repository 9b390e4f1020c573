import { isNode } from '../../schema/node.js'
import type { SchemaNode } from '../../schema/node.js'

/** A place where a schema lets the value decide which further schemas apply. */
export interface Choice {
  /** The schemas that each way adds. A condition has two ways: met, and not met. */
  ways: unknown[][]
  /** The schema that a condition tests by. A union has none. */
  test?: unknown
}

const known = new WeakMap<SchemaNode, Choice[]>()

/** The same objects on each call, so that a choice that has been made can be told. */
export function choicesOf (schema: SchemaNode): Choice[] {
  if (!known.has(schema)) known.set(schema, [...conditionsOf(schema), ...unionsOf(schema)])
  return known.get(schema)!
}

function unionsOf ({ anyOf, oneOf }: SchemaNode): Choice[] {
  return [anyOf, oneOf].filter(Array.isArray).map(union => ({ ways: union.map(branch => [branch]) }))
}

function conditionsOf (schema: SchemaNode): Choice[] {
  const dependents = Object.entries({ ...schema.dependencies as {}, ...schema.dependentSchemas as {} })
    .map(([key, then]): Choice => ({
      test: { type: 'object', required: [key] },
      ways: [[isNode(then) ? then : { required: then }], []]
    }))
  if (!('if' in schema)) return dependents
  // Beside `properties`, an `if` may look at a key that must not leave. Alone, as in TypeBox's
  // Dependent, it is part of the type.
  const met = 'properties' in schema ? [schema.then] : [schema.if, schema.then]
  return [{ test: schema.if, ways: [met, [schema.else]] }, ...dependents]
}
