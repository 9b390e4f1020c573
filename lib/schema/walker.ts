import { isNode, itemsOf, type SchemaNode } from './node.js'
import { toRegExp } from './patterns.js'
import { follow, type GetShared, type Located } from './references.js'

// Stands for the schema `false`, under the keywords that Ajv and TypeBox report it with.
const NOTHING: SchemaNode = { 'false schema': true, boolean: true }

/** Finds the schemas that apply to a value. It follows references, and validates nothing. */
export class SchemaWalker {
  constructor (private readonly getShared: GetShared) {}

  /** These schemas, and all that apply with them whatever the value: `$ref` and `allOf`. */
  flatten (schemas: Located[], keywords = ['allOf']): Located[] {
    const found = new Map(schemas.map(located => [located.schema, located]))
    // A Map's iterator also visits what is added on the way.
    for (const located of found.values()) {
      const parts = keywords.flatMap(keyword => inside(located, located.schema[keyword]))
      for (const part of [follow(located, this.getShared) ?? [], parts].flat()) {
        if (!found.has(part.schema)) found.set(part.schema, part)
      }
    }
    return [...found.values()]
  }

  /** The branches of a union, each flattened. A branch that is a union gives its own branches. */
  branchesOf (union: Located, seen = new Set<SchemaNode>()): Located[][] {
    seen.add(union.schema)
    return inside(union, union.schema.anyOf ?? union.schema.oneOf).flatMap(branch => {
      const own = this.flatten([branch])
      const inner = own.find(({ schema }) => isUnion(schema) && !seen.has(schema))
      return inner ? this.branchesOf(inner, seen).map(schemas => [...own, ...schemas]) : [own]
    })
  }
}

export function isUnion (schema: SchemaNode): boolean {
  return Array.isArray(schema.anyOf ?? schema.oneOf)
}

/** The schemas of one property or item of `parent`. */
export function childrenOf (located: Located, parent: unknown, key: string): Located[] {
  const { properties = {}, patternProperties = {}, additionalProperties } = located.schema
  if (Array.isArray(parent)) {
    const { tuple, rest } = itemsOf(located.schema)
    return inside(located, (Array.isArray(tuple) ? tuple[Number(key)] : undefined) ?? rest)
  }
  const matching = Object.entries(patternProperties as object)
    .filter(([pattern]) => toRegExp(pattern).test(key)).map(([, schema]) => schema)
  if (Object.hasOwn(properties, key)) matching.push(properties[key])
  return inside(located, matching.length > 0 ? matching : additionalProperties)
}

function inside (parent: Located, schemas: unknown): Located[] {
  return [schemas].flat()
    .map(schema => schema === false ? NOTHING : schema)
    .filter(isNode)
    .map(schema => ({ schema, parent }))
}
