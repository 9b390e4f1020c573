import { Kind, Type, type TSchema } from '@sinclair/typebox'
import type { FieldDocumentation } from '../../types/entity.js'
import { kComponent, kComputedField, kExclusive, kHasConditions, kTags } from '../core/symbols.js'
import type { Component, ReferToComponent, SchemaView, Tags } from '../present/presentable.js'
import type { SchemaNode } from '../schema/node.js'
import { newSchemaId } from '../schema/standard-schema.js'
import {
  candidatesByName, isConditional, membersOf, sourcesOf, type Declaration, type Field, type Target
} from './declaration.js'
import { Definitions, largeSchemaMark } from './large-schema.js'
import { isCertain, isSometimes, usableOf } from './resolve.js'
import { assertFinite, fitsInDocument, fitsInSchema, isSmall } from './schema-size.js'
import { declarationIn } from './versions.js'

// No entity can have this name, so it never clashes with one.
const UNNAMED = '_Entity'

interface Context {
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
export function schemaOf ({ declaration, isList }: Target, refer?: ReferToComponent, view: SchemaView = {}): TSchema {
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

function itemSchema (declaration: Declaration, context: Context): TSchema {
  const { refer, toDefinition, view } = context
  if (toDefinition) return toDefinition(declaration)
  // A page stays in place, and its item is measured alone.
  const isPage = declaration.name === undefined && view.whole?.includes(declaration)
  if (isPage) return ownSchema(declaration, context)
  if (refer && isComponent(declaration, context)) return refer(componentOf(declaration, view)) as TSchema
  if (context.ancestors.has(declaration)) return referenceTo(declaration, context)
  return ownSchema(declaration, { ...context, isMeasured: true })
}

function isComponent (declaration: Declaration, context: Context): boolean {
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
function ownSchema (declaration: Declaration, context: Context): TSchema {
  if (declaration.union !== undefined) return choiceSchema(declaration, context)
  const schema = objectSchema(declaration, context)
  const sources = declaration.fields.flatMap(sourcesOf)
  if (sources.some(source => isSometimes(source) || source.changes.length > 0)) {
    Object.defineProperty(schema.properties, kHasConditions, { value: true })
  }
  if (declaration.name === undefined) return schema
  Object.defineProperty(schema.properties, kComponent, { value: componentOf(declaration, context.view) })
  return schema
}

function componentOf (declaration: Declaration, given: SchemaView): Component {
  const view = isPartial(declaration, given) ? given : {}
  const write = declaration.union ? choiceSchema : objectSchema
  const isUnnamed = !isNamed(declaration)
  const define: Component['define'] = (refer, version) =>
    write(declaration, { ancestors: new Map(), refer, isInLarge: isUnnamed, view: { ...view, version } })
  const name = `${declaration.name ?? UNNAMED}${view.isPartial ? 'Partial' : ''}`
  return { name, isUnnamed, identity: declaration.fields, define }
}

function isPartial (declaration: Declaration, { isPartial, whole }: SchemaView): boolean {
  return isPartial === true && !whole?.includes(declaration)
}

function objectSchema (declaration: Declaration, context: Context): TSchema {
  const names = candidatesByName(declarationIn(declaration, context.view.version))
  const [properties, options] = expanding(declaration, context, () => names
    .map(([name, fields]) => {
      const schema = propertySchema(fields, context)
      const isOptional = isPartial(declaration, context.view)
      return [name, markIfComputed(isOptional ? Type.Optional(schema) : schema, declaration, fields)]
    }))
  return Type.Object(Object.fromEntries(properties), options)
}

function choiceSchema (declaration: Declaration, context: Context): TSchema {
  const members = membersOf(declaration)
  const [schemas, options] =
    expanding(declaration, context, () => members.map(member => itemSchema(member, context)))
  // Only a document gets a discriminator, since Fastify's Ajv refuses keywords that it does not know.
  const tag = context.refer &&
    discriminatorOf(members.map(member => declarationIn(member, context.view.version)))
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
  const fields = usableOf(candidates)
  const schemas = [...new Set(fields.map(({ type }) =>
    typeof type === 'function' ? nestedSchema(type(), context) : type))]

  const isNullable = fields.some(field => field.nullable && !field.omitsNull)
  const members = isNullable ? [...schemas, Type.Null()] : schemas
  const schema = members.length === 1 ? members[0]! : unionOf(members)
  const isOptional = !fields.some(isCertain) || fields.some(field => field.omitsNull)
  return Type.Optional(schema, isOptional)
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
function discriminatorOf (members: Declaration[]): Discriminator | undefined {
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

/** Marks the schema of a property whose value the entity does more than pick. */
function markIfComputed (schema: TSchema, { name }: Declaration, fields: Field[]): TSchema {
  if (fields.every(isPicked)) return schema
  // By descriptors, since TypeBox 1 hides its own marks.
  const copy = Object.defineProperties({}, Object.getOwnPropertyDescriptors(schema))
  return Object.assign(copy, { [kComputedField]: `'${fields[0]!.name}' of ${name ?? 'an entity'}` }) as never
}

function isPicked (field: Field): boolean {
  const { key, name, conditions, mergedFrom, value, formatWith, omitsNull, load, optIn, type } = field
  const isChoice = typeof type === 'function' && type().declaration.union !== undefined
  return key === name && conditions.length + mergedFrom.length === 0 && !value && !formatWith &&
    field.default == null && !omitsNull && !load && !optIn && !isChoice
}
