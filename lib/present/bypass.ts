import { kComputedField, kRepresented, sharedByBuilds } from '../core/symbols.js'
import { warn } from '../core/warnings.js'
import { nodesOf, type SchemaNode } from '../schema/node.js'
import type { Located } from '../schema/references.js'
import { childrenOf, SchemaWalker } from '../schema/walker.js'

// An entity's `.schema` describes its output and does none of its work. Used as the schema of raw
// data, it lets a model past the entity's masks, renames and conditions.

/** By a route's `schema.response`, which its HEAD route shares. */
const warnedResponses = new WeakSet<object>()

/** Warns if data under this schema would get past an entity, and gives the field that would. */
export function warnOfBypass (owner: string, schema: SchemaNode): string | undefined {
  const field = bypassedBy(schema)
  if (field !== undefined) warn('FST_JSEND_ENTITY_BYPASSED', `${owner}: ${explainBypass(field)}`)
  return field
}

export function explainBypass (field: string): string {
  return `its spec ${reasonOf(field)}. Nest the entity, or use listOf or oneOf`
}

/** The same for a route's data that is not presented. It warns once, and gives the reason each time. */
export function warnOfRouteBypass (route: string, response: object, field: string): string {
  const why = `its response schema ${reasonOf(field)}. Use endpoint({ present }), or represent`
  if (!warnedResponses.has(response)) warn('FST_JSEND_ENTITY_BYPASSED', `${route}: ${why}`)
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
  const schemasByValue = new Map<unknown, Located[]>([[data, [{ schema }]]])
  // A Map's iterator also visits what is added on the way.
  for (const [value, schemas] of schemasByValue) {
    if (typeof value !== 'object' || value === null || isRepresented(value)) continue
    const group = walker.flatten(schemas, ['allOf', 'anyOf', 'oneOf'])
    const field = firstComputedIn(group.map(located => located.schema))
    const parts = Object.entries(value).map(([key, part]) =>
      [part, group.flatMap(located => childrenOf(located, value, key))] as const)
    if (field === undefined) {
      for (const [part, own] of parts) if (own.length > 0) schemasByValue.set(part, own)
    } else if (!isRepresentInUse() || parts.some(([, own]) => own.length === 0)) {
      // With only the schema's keys, it may be `{ ...User.represent(row), token }`.
      return field
    }
  }
  return undefined
}

function firstComputedIn (schemas: SchemaNode[]): string | undefined {
  return schemas.flatMap(node => Object.values(node.properties ?? {}))
    .map(property => Object(property)[kComputedField]).find(Boolean)
}

function reasonOf (field: string): string {
  return `holds an entity's \`.schema\`, which does not apply that entity: ${field} is sent as the ` +
    'model has it'
}

// What an entity's `represent` has made is output already, though it may look like a model.

const represented = sharedByBuilds(kRepresented, () => ({ objects: new WeakSet(), isEmpty: true }))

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
