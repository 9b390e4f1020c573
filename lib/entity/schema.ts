import { Kind, Type } from '@sinclair/typebox'
import type { TSchema } from '@sinclair/typebox'
import type { FieldDocumentation } from '../../types/entity.js'
import { newSchemaId } from '../schema/embed.js'
import { kComponent, kHasConditions } from '../present/component.js'
import type { Component, Refer, View } from '../present/component.js'
import { candidatesByName, membersOf, sourcesOf } from './declaration.js'
import type { Declaration, Field, Source, Target } from './declaration.js'
import { discriminatorOf } from './discriminator.js'
import { markIfMade } from './made.js'
import { declarationIn } from './versions.js'

interface Context {
  /** The entities being expanded, each with the `$id` it gets once something refers back to it. */
  ancestors: Map<Declaration, string | undefined>
  /** Given for an OpenAPI document, where a named entity is referred to and not expanded. */
  refer: Refer | undefined
  view: View
}

/** The schema of an entity or a list as it is presented, with its root. */
export function schemaOf ({ declaration, isList }: Target, refer?: Refer, view: View = {}): TSchema {
  const { root } = declaration
  const isMany = isList || root.alwaysList === true
  const schema = nestedSchema({ declaration, isList: isMany }, { ancestors: new Map(), refer, view })
  const key = isMany ? root.plural : root.singular
  return key === undefined ? schema : Type.Object({ [key]: schema })
}

export function documentationOf (declaration: Declaration): Record<string, FieldDocumentation> {
  return Object.fromEntries(candidatesByName(declarationIn(declaration)).map(([name, fields]) => {
    const schemas = fields.map(({ type }): Partial<TSchema> =>
      typeof type === 'function' ? { type: type().isList ? 'array' : 'object' } : type)
    const type = [...new Set(schemas.flatMap(typeNames))].join(' | ')
    const description = schemas.find(schema => schema.description !== undefined)?.description
    return [name, description === undefined ? { type } : { type, description }]
  }))
}

function typeNames (schema: Partial<TSchema>): string[] {
  return schema.anyOf?.flatMap(typeNames) ?? [schema.type ?? 'any'].flat()
}

function nestedSchema ({ declaration, isList }: Target, context: Context): TSchema {
  const schema = itemSchema(declaration, context)
  return isList ? Type.Array(schema) : schema
}

function itemSchema (declaration: Declaration, context: Context): TSchema {
  const { name } = declaration
  if (name !== undefined && context.refer) {
    return context.refer(componentOf(name, declaration, context.view)) as TSchema
  }
  if (context.ancestors.has(declaration)) return referenceTo(declaration, context)
  if (declaration.choice !== undefined) return choiceSchema(declaration, context)

  const schema = objectSchema(declaration, context)
  const sources = declaration.fields.flatMap(sourcesOf)
  if (sources.some(source => isSometimes(source) || source.changes.length > 0)) {
    Object.defineProperty(schema.properties, kHasConditions, { value: true })
  }
  if (name === undefined) return schema
  const value = componentOf(name, declaration, context.view)
  Object.defineProperty(schema.properties, kComponent, { value })
  return schema
}

function componentOf (name: string, declaration: Declaration, given: View): Component {
  const view = isPartial(declaration, given) ? given : {}
  const define: Component['define'] = (refer, version) =>
    objectSchema(declaration, { ancestors: new Map(), refer, view: { ...view, version } })
  return { name: view.isPartial ? `${name}Partial` : name, identity: declaration.fields, define }
}

function isPartial (declaration: Declaration, { isPartial, whole }: View): boolean {
  return isPartial === true && !whole?.includes(declaration)
}

function objectSchema (declaration: Declaration, context: Context): TSchema {
  const names = candidatesByName(declarationIn(declaration, context.view.version))
  const [properties, options] = expanding(declaration, context, () => names
    .map(([name, fields]) => {
      const schema = propertySchema(fields, context)
      const isOptional = isPartial(declaration, context.view)
      return [name, markIfMade(isOptional ? Type.Optional(schema) : schema, declaration, fields)]
    }))
  return Type.Object(Object.fromEntries(properties), options)
}

function choiceSchema (declaration: Declaration, context: Context): TSchema {
  const members = membersOf(declaration)
  const [schemas, options] =
    expanding(declaration, context, () => members.map(member => itemSchema(member, context)))
  // Only a document gets the keyword, since Fastify's Ajv refuses those that it does not know.
  const tag = context.refer && !context.view.isPartial &&
    discriminatorOf(members.map(member => declarationIn(member, context.view.version)))
  if (!tag) return Type.Unsafe({ [Kind]: 'Union', ...options, anyOf: schemas })

  const mapping = members.flatMap(({ name }, index) =>
    name === undefined ? [] : tag.values[index]!.map(value => [value, schemas[index]!.$ref]))
  const discriminator =
    { propertyName: tag.name, ...mapping.length > 0 && { mapping: Object.fromEntries(mapping) } }
  return Type.Unsafe({ ...options, oneOf: schemas, discriminator })
}

/** Writes the parts of an entity's schema, and gives it an `$id` if one of them refers back to it. */
function expanding<Parts> (
  declaration: Declaration, { ancestors }: Context, write: () => Parts
): [Parts, { $id?: string }] {
  ancestors.set(declaration, undefined)
  const parts = write()
  const $id = ancestors.get(declaration)
  ancestors.delete(declaration)
  return [parts, $id === undefined ? {} : { $id }]
}

// What Type.Recursive hands to its callback.
function referenceTo (declaration: Declaration, { ancestors }: Context): TSchema {
  const $ref = ancestors.get(declaration) ?? newSchemaId()
  ancestors.set(declaration, $ref)
  return Type.Unsafe({ [Kind]: 'This', $ref })
}

function propertySchema (candidates: Field[], context: Context): TSchema {
  const certain = candidates.findIndex(isCertain)
  const fields = certain === -1 ? candidates : candidates.slice(0, certain + 1)
  const schemas = [...new Set(fields.map(({ type }) =>
    typeof type === 'function' ? nestedSchema(type(), context) : type))]

  const isNullable = fields.some(field => field.nullable && !field.omitsNull)
  const members = isNullable ? [...schemas, Type.Null()] : schemas
  const schema = members.length === 1 ? members[0]! : unionOf(members)
  const isOptional = certain === -1 || fields.some(field => field.omitsNull)
  return Type.Optional(schema, isOptional)
}

// The description belongs to the property, where documentation tools look for it.
function unionOf (members: TSchema[]): TSchema {
  const { description, ...first } = members[0]!
  return description === undefined
    ? Type.Union(members)
    : Type.Union([first as TSchema, ...members.slice(1)], { description })
}

/** Whether a field applies to every model that is as its declaration says. */
function isCertain (field: Field): boolean {
  const isThere = (source: Source): boolean =>
    !isSometimes(source) && !source.nullable && !source.omitsNull
  return !isSometimes(field) && field.mergedFrom.every(isThere)
}

function isSometimes ({ conditions, optIn }: Source): boolean {
  return conditions.length > 0 || optIn
}
