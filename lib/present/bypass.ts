import { nodesOf } from '../schema/map-schema.js'
import { isNode } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { warnProcess } from './warnings.js'

// An entity's `.schema` describes its output and does none of its work. Used as the schema of raw
// data, it lets a model past the entity's masks, renames and conditions.

/**
 * On the schema of each property whose value an entity does more than pick: the field's name.
 * It is enumerable, since TypeBox's Omit and Partial keep nothing else.
 */
export const kMadeBy = Symbol.for('fastify-jsend.madeBy')

/** Warns if data under this schema would get past an entity, and gives the reason. */
export function warnOfBypass (owner: string, schema: SchemaNode): string | undefined {
  const made = nodesOf(schema).flatMap(node => Object.values<object>(node.properties ?? {}))
    .find(property => isNode(property) && kMadeBy in property) as { [kMadeBy]: string } | undefined
  if (made === undefined) return undefined
  const why = "its spec holds an entity's `.schema`, which does not apply that entity: " +
    `${made[kMadeBy]} is sent as the model has it. Nest the entity, or use listOf or oneOf`
  warnProcess('FST_JSEND_ENTITY_BYPASSED', `${owner}: ${why}`)()
  return why
}
