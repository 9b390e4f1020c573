import { nodesOf } from '../schema/map-schema.js'
import { isNode } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { childrenOf, SchemaWalker } from '../schema/walker.js'
import type { Located } from '../schema/references.js'
import { isRepresented, isRepresentInUse } from './represented.js'
import { warnProcess } from './warnings.js'

// An entity's `.schema` describes its output and does none of its work. Used as the schema of raw
// data, it lets a model past the entity's masks, renames and conditions.

/**
 * On the schema of each property whose value an entity does more than pick: the field's name.
 * It is enumerable, since TypeBox's Omit and Partial keep nothing else.
 */
export const kMadeBy = Symbol.for('fastify-jsend.madeBy')

/** By a route's `schema.response`, which its HEAD route shares. */
const warnedResponses = new WeakSet<object>()

/** Warns if data under this schema would get past an entity, and gives the reason. */
export function warnOfBypass (owner: string, schema: SchemaNode): string | undefined {
  const field = bypassedBy(schema)
  if (field === undefined) return undefined
  const why = `its spec ${reasonOf(field)}. Nest the entity, or use listOf or oneOf`
  warnProcess('FST_JSEND_ENTITY_BYPASSED', `${owner}: ${why}`)()
  return why
}

/** The same for a route's data that is not presented. It warns once, and gives the reason each time. */
export function warnOfRouteBypass (route: string, response: object, field: string): string {
  const why = `its response schema ${reasonOf(field)}. Use endpoint({ present }), or represent`
  if (!warnedResponses.has(response)) warnProcess('FST_JSEND_ENTITY_BYPASSED', `${route}: ${why}`)()
  warnedResponses.add(response)
  return why
}

/** The first field in a schema that its entity would do more than pick. */
export function bypassedBy (schema: SchemaNode): string | undefined {
  return firstMadeIn(nodesOf(schema))
}

/** Such a field of an object in this data that no entity has made. */
export function bypassedIn (data: unknown, schema: SchemaNode): string | undefined {
  const walker = new SchemaWalker(() => undefined)
  const places = new Map<unknown, Located[]>([[data, [{ schema }]]])
  // A Map's iterator also visits what is added on the way.
  for (const [value, schemas] of places) {
    if (typeof value !== 'object' || value === null || isRepresented(value)) continue
    const group = walker.flatten(schemas, ['allOf', 'anyOf', 'oneOf'])
    const field = firstMadeIn(group.map(located => located.schema))
    const parts = Object.entries(value).map(([key, part]) =>
      [part, group.flatMap(located => childrenOf(located, value, key))] as const)
    if (field === undefined) {
      for (const [part, own] of parts) if (own.length > 0) places.set(part, own)
    } else if (!isRepresentInUse() || parts.some(([, own]) => own.length === 0)) {
      // With only the schema's keys, it may be `{ ...User.represent(row), token }`.
      return field
    }
  }
  return undefined
}

function firstMadeIn (schemas: SchemaNode[]): string | undefined {
  const made = schemas.flatMap(node => Object.values<object>(node.properties ?? {}))
    .find(property => isNode(property) && kMadeBy in property) as { [kMadeBy]: string } | undefined
  return made?.[kMadeBy]
}

function reasonOf (field: string): string {
  return `holds an entity's \`.schema\`, which does not apply that entity: ${field} is sent as the ` +
    'model has it'
}
