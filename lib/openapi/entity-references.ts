// An app's schema may hold a named entity's `.schema`, which the document has as a component.
import { kHoldsEntities } from '../schema/embed.js'
import { isAnnotation, keeping, literalsOf, orNull, requiredOf, without } from '../schema/keywords.js'
import { mapSchema } from '../schema/map-schema.js'
import { isNode } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { kComponent, kRefersTo } from '../present/component.js'
import type { Component, Refer } from '../present/component.js'

export class EntityReferences {
  /** By reference, as much of each entity as tells it from others in a `oneOf`. */
  readonly outlines = new Map<string, SchemaNode>()

  constructor (private readonly refer: Refer) {}

  /** A copy of a schema, with references in place of the named entities whose `.schema` it holds. */
  readonly within = (schema: SchemaNode): SchemaNode => {
    // The entities that a large `.schema` refers to are components, which all routes share.
    if (kRefersTo in schema) return this.refer((schema[kRefersTo] as () => Component)())
    const component = componentOf(schema)
    if (component === undefined) {
      return withMapping(mapSchema(withoutEntityDefinitions(schema), this.within), schema)
    }

    const reference = this.refer(component)
    this.outlines.set(reference.$ref!, outlineOf(schema))
    const annotations = keeping(Object.fromEntries(Object.entries(schema)), isAnnotation)
    if (schema.nullable === true || [schema.type].flat().includes('null')) {
      return orNull({ ...annotations, ...reference })
    }
    // OpenAPI 3.0 and @fastify/swagger ignore whatever stands beside a `$ref`.
    return Object.keys(annotations).length === 0 ? reference : { ...annotations, allOf: [reference] }
  }

  /** As `within`, for a whole response. What is said beside an entity there is said of the response. */
  inResponse (schema: SchemaNode): SchemaNode {
    return this.within(componentOf(schema) ? keeping(schema, name => !isAnnotation(name)) : schema)
  }
}

/** The entity whose `.schema` this is, unless a copy has since made some of its fields optional. */
function componentOf (schema: SchemaNode): Component | undefined {
  const component = (schema.properties as { [kComponent]?: Component } | undefined)?.[kComponent]
  const promised = component && requiredOf(component.define(() => ({}), undefined))
  return promised?.every(key => requiredOf(schema).includes(key)) ? component : undefined
}

function withoutEntityDefinitions (schema: SchemaNode): SchemaNode {
  const holdsEntities = kHoldsEntities in Object(Object(schema.definitions).entities)
  return holdsEntities ? without(schema, 'definitions') : schema
}

function outlineOf (schema: SchemaNode): SchemaNode {
  const telling = ['type', 'nullable', 'const', 'enum', 'anyOf', 'properties', 'required']
  return mapSchema(keeping(schema, keyword => telling.includes(keyword)), outlineOf)
}

/** Without a `mapping`, a discriminator says that a component's tag is the component's name. */
function withMapping (copy: SchemaNode, { discriminator, oneOf }: SchemaNode): SchemaNode {
  if (!isNode(discriminator) || oneOf === undefined) return copy
  const entries = oneOf.flatMap((member, index) => {
    const { $ref } = copy.oneOf![index]!
    const tag = member.properties?.[String(discriminator.propertyName)]
    return $ref === undefined ? [] : tagsOf(tag ?? {}).map(literal => [literal, $ref])
  })
  if (entries.length === 0) return copy
  const mapping = { ...discriminator.mapping as object, ...Object.fromEntries(entries) }
  return { ...copy, discriminator: { ...discriminator, mapping } }
}

function tagsOf (schema: SchemaNode): unknown[] {
  return literalsOf(schema) ?? schema.anyOf?.flatMap(tagsOf) ?? []
}
