import type { TSchema } from '@sinclair/typebox'
import { kMadeBy } from '../present/bypass.js'
import type { Declaration, Field } from './declaration.js'

/** Marks the schema of a property whose value the entity does more than pick. */
export function markIfMade (schema: TSchema, { name }: Declaration, fields: Field[]): TSchema {
  if (fields.every(isPicked)) return schema
  // By descriptors, since TypeBox 1 hides its own marks.
  const copy = Object.defineProperties({}, Object.getOwnPropertyDescriptors(schema))
  return Object.assign(copy, { [kMadeBy]: `'${fields[0]!.name}' of ${name ?? 'an entity'}` }) as never
}

function isPicked (field: Field): boolean {
  const { key, name, conditions, mergedFrom, value, formatWith, omitsNull, load, optIn, type } = field
  const isChoice = typeof type === 'function' && type().declaration.choice !== undefined
  return key === name && conditions.length + mergedFrom.length === 0 && !value && !formatWith &&
    field.default == null && !omitsNull && !load && !optIn && !isChoice
}
