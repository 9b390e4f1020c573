import { Kind, Type } from '@sinclair/typebox'
import type { TSchema } from '@sinclair/typebox'
import type { FieldDocumentation } from '../../types/entity.js'
import { candidatesByName } from './declaration.js'
import type { Declaration, Field, Source, Target } from './declaration.js'

/** The entities being expanded, each with the `$id` it gets once something refers back to it. */
type Ancestors = Map<Declaration, string | undefined>

// Shared by both builds, whose schemas may meet in one document.
const kIdCount = Symbol.for('fastify-jsend.entityIds')
const counter = globalThis as { [kIdCount]?: number }

/** The schema of an entity or a list as it is presented, with its root. */
export function schemaOf ({ declaration, isList }: Target): TSchema {
  const { root } = declaration
  const isMany = isList || root.alwaysList === true
  const schema = nestedSchema({ declaration, isList: isMany }, new Map())
  const key = isMany ? root.plural : root.singular
  return key === undefined ? schema : Type.Object({ [key]: schema })
}

export function documentationOf (declaration: Declaration): Record<string, FieldDocumentation> {
  return Object.fromEntries(candidatesByName(declaration).map(([name, fields]) => {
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

function nestedSchema ({ declaration, isList }: Target, ancestors: Ancestors): TSchema {
  const schema = ancestors.has(declaration)
    ? referenceTo(declaration, ancestors)
    : objectSchema(declaration, ancestors)
  return isList ? Type.Array(schema) : schema
}

function objectSchema (declaration: Declaration, ancestors: Ancestors): TSchema {
  ancestors.set(declaration, undefined)
  const properties = candidatesByName(declaration)
    .map(([name, fields]) => [name, propertySchema(fields, ancestors)])
  const $id = ancestors.get(declaration)
  ancestors.delete(declaration)
  return Type.Object(Object.fromEntries(properties), $id === undefined ? {} : { $id })
}

// What Type.Recursive hands to its callback.
function referenceTo (declaration: Declaration, ancestors: Ancestors): TSchema {
  const $ref = ancestors.get(declaration) ??
    `Entity${counter[kIdCount] = (counter[kIdCount] ?? 0) + 1}`
  ancestors.set(declaration, $ref)
  return Type.Unsafe({ [Kind]: 'This', $ref })
}

function propertySchema (candidates: Field[], ancestors: Ancestors): TSchema {
  const certain = candidates.findIndex(isCertain)
  const fields = certain === -1 ? candidates : candidates.slice(0, certain + 1)
  const schemas = [...new Set(fields.map(({ type }) =>
    typeof type === 'function' ? nestedSchema(type(), ancestors) : type))]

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
    source.conditions.length === 0 && !source.nullable && !source.omitsNull
  return field.conditions.length === 0 && field.mergedFrom.every(isThere)
}
