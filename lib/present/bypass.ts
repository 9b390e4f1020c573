import { kComputedField, kRepresented } from '../core/symbols.js'
import { onceWarning } from '../core/warnings.js'
import { isNode, nodesOf, type SchemaNode } from '../schema/node.js'
import type { Located } from '../schema/references.js'
import { childrenOf, SchemaWalker } from '../schema/walker.js'

// An entity's `.schema` describes its output and does none of its work. Used as the schema of raw
// data, it lets a model past the entity's masks, renames and conditions.

/** By a route's `schema.response`, which its HEAD route shares. */
const warnedResponses = new WeakSet<object>()

/** Warns if data under this schema would get past an entity, and gives the reason. */
export function warnOfBypass (owner: string, schema: SchemaNode): string | undefined {
  const field = bypassedBy(schema)
  if (field === undefined) return undefined
  const why = `its spec ${reasonOf(field)}. Nest the entity, or use listOf or oneOf`
  onceWarning('FST_JSEND_ENTITY_BYPASSED', `${owner}: ${why}`)()
  return why
}

/** The same for a route's data that is not presented. It warns once, and gives the reason each time. */
export function warnOfRouteBypass (route: string, response: object, field: string): string {
  const why = `its response schema ${reasonOf(field)}. Use endpoint({ present }), or represent`
  if (!warnedResponses.has(response)) onceWarning('FST_JSEND_ENTITY_BYPASSED', `${route}: ${why}`)()
  warnedResponses.add(response)
  return why
}

/** The first field in a schema that its entity would do more than pick. */
export function bypassedBy (schema: SchemaNode): string | undefined {
  return firstComputedIn(nodesOf(schema))
}

/** Such a field of an object in this data that no entity has made. */
export function bypassedIn (data: unknown, schema: SchemaNode): string | undefined {
  const walker = new SchemaWalker(() => undefined)
  const places = new Map<unknown, Located[]>([[data, [{ schema }]]])
  // A Map's iterator also visits what is added on the way.
  for (const [value, schemas] of places) {
    if (typeof value !== 'object' || value === null || isRepresented(value)) continue
    const group = walker.flatten(schemas, ['allOf', 'anyOf', 'oneOf'])
    const field = firstComputedIn(group.map(located => located.schema))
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

function firstComputedIn (schemas: SchemaNode[]): string | undefined {
  const made = schemas.flatMap(node => Object.values<object>(node.properties ?? {}))
    .find(property => isNode(property) && kComputedField in property) as { [kComputedField]: string } | undefined
  return made?.[kComputedField]
}

function reasonOf (field: string): string {
  return `holds an entity's \`.schema\`, which does not apply that entity: ${field} is sent as the ` +
    'model has it'
}

// What an entity's `represent` has made is output already, though it may look like a model.

interface Represented {
  objects: WeakSet<object>
  isEmpty: boolean
}

// Shared by the ESM and CommonJS builds, which may both be loaded.
const represented = (globalThis as { [kRepresented]?: Represented })[kRepresented] ??=
  { objects: new WeakSet(), isEmpty: true }

export function markRepresented<Data> (data: Data): Data {
  for (const part of Array.isArray(data) ? data : [data]) {
    if (typeof part === 'object' && part !== null) represented.objects.add(part)
  }
  represented.isEmpty = false
  return data
}

export function isRepresented (data: object): boolean {
  return represented.objects.has(data)
}

/** Whether the app calls `represent` at all. If so, an unmarked object may be a copy of its output. */
function isRepresentInUse (): boolean {
  return !represented.isEmpty
}
