// Writes an entity's JSON Schema: its `.schema`, and its form in an OpenAPI document.
import { Kind, Type, type TSchema } from '@sinclair/typebox'
import type { FieldDocumentation } from '../../types/presenting.js'
import { kComponent, kComputedField, kExclusive, kHasConditions, kTags } from '../core/symbols.js'
import type { Component, ReferToComponent, SchemaView, Tags } from '../present/presentable.js'
import { unionLiteralsOf } from '../schema/node.js'
import { newSchemaId } from '../schema/standard-schema.js'
import {
  hasCondition, membersOf, sourcesOf, type Declaration, type Field, type Target
} from './declaration.js'
import { Definitions, largeSchemaMark } from './large-schema.js'
import { resolveFieldsIn, type ResolvedField } from './resolve.js'
import { assertFinite, fitsInDocument, fitsInSchema, isSmall } from './schema-size.js'

// No entity can have this name, so it never clashes with one.
const UNNAMED = '_Entity'

interface SchemaContext {
  /** The entities being expanded, each with the `$id` it gets once something refers back to it. */
  ancestors: Map<Declaration, string | undefined>
  /** Given for an OpenAPI document, where a named or large entity is referred to and not expanded. */
  refer?: ReferToComponent | undefined
  /** Whether this is inside an entity that was found small enough, with all that it nests. */
  isMeasured?: boolean
  /** Whether this is inside the component of an unnamed entity, which was too large. */
  isInLarge?: boolean
  /** Given for a large `.schema`, where every nested entity is referred to. */
  toDefinition?: (declaration: Declaration) => TSchema
  view: SchemaView
}

/** The schema of an entity or a list as it is presented, with its root. */
export function schemaOf (
  { declaration, isList }: Target, refer?: ReferToComponent, view: SchemaView = {}
): TSchema {
  assertFinite(declaration, view.version)
  const { root } = declaration
  const isMany = isList || root.alwaysList === true
  const key = isMany ? root.plural : root.singular
  const item = refer || fitsInSchema(declaration, view.version, isMany || key !== undefined)
    ? itemSchema(declaration, { ancestors: new Map(), refer, view })
    : schemaWithDefinitions(declaration, view)
  const schema = isMany ? Type.Array(item) : item
  return key === undefined ? schema : Type.Object({ [key]: schema })
}

export function documentationOf (declaration: Declaration): Record<string, FieldDocumentation> {
  return Object.fromEntries(resolveFieldsIn(declaration).map(({ name, candidates }) => {
    const schemas = candidates.map(({ type }): Partial<TSchema> =>
      typeof type === 'function' ? { type: type().isList ? 'array' : 'object' } : type)
    const type = [...new Set(schemas.flatMap(typeNames))].join(' | ')
    const description = schemas.find(schema => schema.description !== undefined)?.description
    return [name, description === undefined ? { type } : { type, description }]
  }))
}

function typeNames (schema: Partial<TSchema>): string[] {
  return schema.anyOf?.flatMap(typeNames) ?? [schema.type ?? 'any'].flat()
}

function nestedSchema ({ declaration, isList }: Target, context: SchemaContext): TSchema {
  const schema = itemSchema(declaration, context)
  return isList ? Type.Array(schema) : schema
}

/** The top entity stays an object with `properties`, so that `Type.Pick` and the like still read it. */
function schemaWithDefinitions (top: Declaration, view: SchemaView): TSchema {
  const definitions = new Definitions(declaration => componentOf(declaration, view))
  const writer = (toDefinition: Definitions['innerReference']) => (declaration: Declaration) =>
    ownSchema(declaration, { ancestors: new Map(), toDefinition, view })
  const members = membersOf(top).map(writer(definitions.outerReference))
  // Beside a union, fast-json-stringify would copy them into each branch.
  const written = definitions.writeAll(writer(definitions.innerReference))
  members[0] = { ...members[0]!, definitions: written, ...largeSchemaMark(top) }
  return top.union ? Type.Unsafe({ [Kind]: 'Union', anyOf: members }) : members[0]
}

function itemSchema (declaration: Declaration, context: SchemaContext): TSchema {
  const { refer, toDefinition, view } = context
  if (toDefinition) return toDefinition(declaration)
  // A page stays in place, and its item is measured alone.
  const isPage = declaration.name === undefined && view.whole?.includes(declaration)
  if (isPage) return ownSchema(declaration, context)
  if (refer && isComponent(declaration, context)) return refer(componentOf(declaration, view)) as TSchema
  if (context.ancestors.has(declaration)) return referenceTo(declaration, context)
  return ownSchema(declaration, { ...context, isMeasured: true })
}

function isComponent (declaration: Declaration, context: SchemaContext): boolean {
  if (declaration.name !== undefined) return true
  const { refer, isMeasured, isInLarge, view } = context
  const fits = isInLarge || refer!.sharesUnions ? isSmall : fitsInDocument
  if (!isMeasured && !fits(declaration, view.version)) return true
  return refer!.sharesUnions === true && membersOf(declaration).every(isNamed)
}

function isNamed ({ name }: Declaration): boolean {
  return name !== undefined
}

/** An entity's own fields or members, as opposed to a reference to it. */
function ownSchema (declaration: Declaration, context: SchemaContext): TSchema {
  if (declaration.union !== undefined) return oneOfSchema(declaration, context)
  const schema = objectSchema(declaration, context)
  if (declaration.fields.flatMap(sourcesOf).some(hasCondition)) {
    Object.defineProperty(schema.properties, kHasConditions, { value: true })
  }
  if (declaration.name === undefined) return schema
  Object.defineProperty(schema.properties, kComponent, { value: componentOf(declaration, context.view) })
  return schema
}

function componentOf (declaration: Declaration, given: SchemaView): Component {
  const view = isPartial(declaration, given) ? given : {}
  const write = declaration.union ? oneOfSchema : objectSchema
  const isUnnamed = !isNamed(declaration)
  const define: Component['define'] = (refer, version) =>
    write(declaration, { ancestors: new Map(), refer, isInLarge: isUnnamed, view: { ...view, version } })
  const name = `${declaration.name ?? UNNAMED}${view.isPartial ? 'Partial' : ''}`
  return { name, isUnnamed, identity: declaration.fields, define }
}

function isPartial (declaration: Declaration, { isPartial, whole }: SchemaView): boolean {
  return isPartial === true && !whole?.includes(declaration)
}

function objectSchema (declaration: Declaration, context: SchemaContext): TSchema {
  const fields = resolveFieldsIn(declaration, context.view.version)
  const [properties, options] = expanding(declaration, context, () => fields.map(field => {
    const schema = propertySchema(field, context)
    const isOptional = isPartial(declaration, context.view)
    return [field.name, markIfComputed(isOptional ? Type.Optional(schema) : schema, declaration, field)]
  }))
  return Type.Object(Object.fromEntries(properties), options)
}

function oneOfSchema (declaration: Declaration, context: SchemaContext): TSchema {
  const members = membersOf(declaration)
  const [schemas, options] =
    expanding(declaration, context, () => members.map(member => itemSchema(member, context)))
  // Only a document gets a discriminator, since Fastify's Ajv refuses keywords that it does not know.
  const tag = context.refer &&
    discriminatorOf(members.map(member => resolveFieldsIn(member, context.view.version)))
  if (!tag) return Type.Unsafe({ [Kind]: 'Union', ...options, anyOf: schemas })

  // A reference back to an entity that stands in place leads to no component.
  const references = schemas.map(schema => schema[Kind] === 'This' ? undefined : schema.$ref)
  const mapping = references.flatMap(($ref, index) => tag.values[index]!.map(value => [value, $ref]))
  const tags: Tags = { propertyName: tag.name, mapping: Object.fromEntries(mapping) }
  // A discriminator leads only to names, and promises one for each value of the tag.
  const union = context.view.isPartial
    ? { anyOf: schemas }
    : { oneOf: schemas, [kExclusive]: true, ...members.every(isNamed) && { discriminator: tags } }
  return Type.Unsafe({ ...options, ...union, [kTags]: tags })
}

/** Writes the parts of an entity's schema, and gives it an `$id` if one of them refers back to it. */
function expanding<Parts> (
  declaration: Declaration, { ancestors }: SchemaContext, write: () => Parts
): [Parts, { $id?: string }] {
  ancestors.set(declaration, undefined)
  const parts = write()
  const $id = ancestors.get(declaration)
  ancestors.delete(declaration)
  return [parts, $id === undefined ? {} : { $id }]
}

// What Type.Recursive hands to its callback.
function referenceTo (declaration: Declaration, { ancestors }: SchemaContext): TSchema {
  const $ref = ancestors.get(declaration) ?? newSchemaId()
  ancestors.set(declaration, $ref)
  return Type.Unsafe({ [Kind]: 'This', $ref })
}

function propertySchema (
  { usable, presence, isNullable }: ResolvedField, context: SchemaContext
): TSchema {
  const schemas = [...new Set(usable.map(({ type }) =>
    typeof type === 'function' ? nestedSchema(type(), context) : type))]
  const members = isNullable ? [...schemas, Type.Null()] : schemas
  return Type.Optional(members.length === 1 ? members[0]! : unionOf(members), presence === 'optional')
}

// The description belongs to the property, where documentation tools look for it.
function unionOf (members: TSchema[]): TSchema {
  const { description, ...first } = members[0]!
  return description === undefined
    ? Type.Union(members)
    : Type.Union([first as TSchema, ...members.slice(1)], { description })
}

/** The output name that tells the members of a `oneOf` apart, and each member's values of it. */
interface Discriminator {
  name: string
  values: string[][]
}

/** `undefined` unless every member always sends one name, under strings that no other allows. */
function discriminatorOf (members: ResolvedField[][]): Discriminator | undefined {
  for (const { name } of members[0]!) {
    const values = members.map(fields => tagValuesIn(fields.find(field => field.name === name)))
    const all = values.flat()
    const isTag = values.every(list => list.length > 0) && new Set(all).size === all.length
    // OpenAPI's discriminator takes only strings.
    if (isTag && all.every(value => typeof value === 'string')) return { name, values: values as never }
  }
  return undefined
}

/** The only values that a field can have, if it is always sent and its schema lists them. */
function tagValuesIn (field: ResolvedField | undefined): unknown[] {
  if (field?.presence !== 'always' || field.isNullable || field.candidates.length > 1) return []
  const { type } = field.candidates[0]!
  return typeof type === 'function' ? [] : unionLiteralsOf(type) ?? []
}

/** Marks the schema of a property whose value the entity does more than pick. */
function markIfComputed (schema: TSchema, { name }: Declaration, field: ResolvedField): TSchema {
  if (field.candidates.every(isPicked)) return schema
  // By descriptors, since TypeBox 1 hides its own marks.
  const copy = Object.defineProperties({}, Object.getOwnPropertyDescriptors(schema))
  return Object.assign(copy, { [kComputedField]: `'${field.name}' of ${name ?? 'an entity'}` }) as never
}

function isPicked (field: Field): boolean {
  const { key, name, conditions, mergedFrom, value, formatWith, omitsNull, load, optIn, type } = field
  const isUnion = typeof type === 'function' && type().declaration.union !== undefined
  return key === name && conditions.length + mergedFrom.length === 0 && !value && !formatWith &&
    field.default == null && !omitsNull && !load && !optIn && !isUnion
}
