import type { TSchema } from '@sinclair/typebox'
import { nodesOf } from '../schema/map-schema.js'
import type { Declaration, Field } from './declaration.js'

// An entity's `.schema` describes its output and does none of its work. Used as a field's spec, it
// lets the raw model past the entity's masks, renames and conditions.

// On the schema of each property, and enumerable: that is all that TypeBox's Omit and Partial keep.
const kMadeBy = Symbol.for('fastify-jsend.madeBy')

/** Marks the schema of a property whose value the entity does more than pick. */
export function markIfMade (schema: TSchema, { name }: Declaration, fields: Field[]): TSchema {
  if (fields.every(isPicked)) return schema
  // By descriptors, since TypeBox 1 hides its own marks.
  const copy = Object.defineProperties({}, Object.getOwnPropertyDescriptors(schema))
  return Object.assign(copy, { [kMadeBy]: `'${fields[0]!.name}' of ${name ?? 'an entity'}` }) as never
}

/** Why a field with this schema would send what an entity withholds, if it would. */
export function bypassIn (schema: TSchema): string | undefined {
  const made = nodesOf(schema).flatMap(node => Object.values<object>(node.properties ?? {}))
    .find(property => typeof property === 'object' && property !== null && kMadeBy in property)
  return made && "its spec holds an entity's `.schema`, which does not apply that entity: " +
    `${made[kMadeBy]} is sent as the model has it. Nest the entity, or use listOf or oneOf`
}

function isPicked (field: Field): boolean {
  const { key, name, conditions, mergedFrom, value, formatWith, omitsNull, type } = field
  const isChoice = typeof type === 'function' && type().declaration.choice !== undefined
  return key === name && conditions.length + mergedFrom.length === 0 && !value && !formatWith &&
    field.default == null && !omitsNull && !isChoice
}
