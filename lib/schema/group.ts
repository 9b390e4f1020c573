// A group is all the schemas that apply to one value, with `$ref` and `allOf` followed. The filter
// and the documents both read a bundled, normalised schema by groups, so that they agree.
import { reachable } from '../core/collections.js'
import { asNode, entriesOf, isNever, isNode, type SchemaNode } from './node.js'
import { toRegExp } from './patterns.js'

/** Gives what a `$ref` of a bundle stands for. */
export type TargetOf = ($ref: string) => SchemaNode | undefined

/** Stands for the target of an unresolved `$ref`, which allows any key. */
export const UNRESOLVED: SchemaNode = { additionalProperties: true }

const NEVER = asNode(false)

/** These schemas, and all that apply with them whatever the value. */
export function certainGroup (schemas: unknown[], targetOf: TargetOf): SchemaNode[] {
  const orNever = (schema: unknown): unknown => schema === false ? NEVER : schema
  return gather(schemas.map(orNever), targetOf, schema => [schema.allOf?.map(orNever)])
}

/** These schemas, and all that apply with them to some value: branches and arms too. */
export function possibleGroup (schemas: unknown[], targetOf: TargetOf): SchemaNode[] {
  return gather(schemas, targetOf, schema => [
    schema.allOf, schema.anyOf, schema.oneOf, schema.then, schema.else,
    schema.properties === undefined && schema.if,
    entriesOf(schema, 'dependencies').map(([, dependent]) => dependent)
  ])
}

function gather (
  schemas: unknown[], targetOf: TargetOf, partsOf: (schema: SchemaNode) => unknown[]
): SchemaNode[] {
  return reachable(schemas.filter(isNode), schema => {
    const target = schema.$ref !== undefined && (targetOf(schema.$ref) ?? UNRESOLVED)
    return [target, ...partsOf(schema)].flat().filter(isNode)
  })
}

/** Whether a schema asks for keys beyond those that it names. */
export function isOpen (schema: SchemaNode): boolean {
  const further = schema.additionalProperties ?? schema.unevaluatedProperties
  return further !== undefined && !isNever(further)
}

/** Whether the filter may let a key through. Where no schema speaks of keys, it lets all through. */
export function maySend (group: SchemaNode[], key: string): boolean {
  const limitsKeys = (schema: SchemaNode): boolean =>
    'properties' in schema || 'patternProperties' in schema || isNever(schema.additionalProperties)
  return !group.some(limitsKeys) ||
    group.some(schema => isOpen(schema) || schemasNaming(schema, key).length > 0)
}

/** The schemas of one property. */
export function propertiesAt (group: SchemaNode[], key: string): SchemaNode[] {
  return group.flatMap(schema => {
    const found = schemasNaming(schema, key)
    return found.length > 0 ? found : [schema.additionalProperties].filter(isNode)
  })
}

/** The schemas of the item at an index, or of all items. */
export function itemsAt (group: SchemaNode[], index?: number): unknown[] {
  return group.flatMap(({ items, additionalItems }) => {
    if (!Array.isArray(items)) return [items]
    return index === undefined ? [...items, additionalItems] : [items[index] ?? additionalItems]
  })
}

/** The schemas that one schema gives a key by its name or by a pattern. */
export function schemasNaming (schema: SchemaNode, key: string): SchemaNode[] {
  const { properties = {} } = schema
  const matching = entriesOf(schema, 'patternProperties')
    .filter(([pattern]) => toRegExp(pattern).test(key)).map(([, value]) => value)
  return [...Object.hasOwn(properties, key) ? [properties[key]] : [], ...matching].map(asNode)
}
