import type { SchemaNode } from '../schema/node.js'
import { candidatesByName, isConditional } from './declaration.js'
import type { Declaration } from './declaration.js'

/** The output name that tells the members of a `oneOf` apart, and each member's values of it. */
export interface Discriminator {
  name: string
  values: string[][]
}

/** `undefined` unless every member always sends one name, under strings that no other allows. */
export function discriminatorOf (members: Declaration[]): Discriminator | undefined {
  for (const [name] of candidatesByName(members[0]!)) {
    const values = members.map(member => literalsAt(member, name))
    const all = values.flat()
    const isTag = values.every(list => list.length > 0) && new Set(all).size === all.length
    // OpenAPI's discriminator takes only strings.
    if (isTag && all.every(value => typeof value === 'string')) return { name, values: values as never }
  }
  return undefined
}

function literalsAt (member: Declaration, name: string): unknown[] {
  const field = member.fields.findLast(field => field.name === name)
  if (field === undefined || isConditional(field) || field.nullable || field.omitsNull) return []
  return typeof field.type === 'function' ? [] : literalsOf(field.type)
}

function literalsOf (schema: SchemaNode): unknown[] {
  if ('const' in schema) return [schema.const]
  if (Array.isArray(schema.enum)) return schema.enum
  const lists = schema.anyOf?.map(literalsOf) ?? []
  return lists.some(list => list.length === 0) ? [] : lists.flat()
}
