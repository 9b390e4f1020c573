// An input as plain data, and the checks of what `accept` was given.
import type { ListBounds } from '../../../types/input.js'
import { aBoolean, aFunction, checkOptions, type OptionRule } from '../../core/check-options.js'
import { InvalidEntity } from '../../core/error-codes.js'
import { kInput, kTypeBoxKind } from '../../core/symbols.js'
import { hasKey, show } from '../../core/values.js'
import { bodyReaderOf } from '../../present/body-reader.js'
import { isPresentable, type PresentOptions } from '../../present/presentable.js'
import { computedBy, sourcesOf, type Condition, type Declaration, type Field } from '../declaration.js'
import { aCondition, conditionsOf, explaining, type ExposeOptions } from '../expose.js'
import { valueSchemaOf, type ValueSchema } from './value-schema.js'

export interface InputDeclaration {
  name: string
  entity: Declaration
  accepted: readonly Accepted[]
  root: string | undefined
}

/** An input or a list of one, as data. */
export interface InputTarget {
  input: InputDeclaration
  isList: boolean
  bounds?: ListBounds
}

/** What `accept` says of one key of the model, for all versions. */
export interface Accepted {
  key: string
  /** Such as `NewPost.accept('title')`, for errors. */
  owner: string
  /** Whether the entity sends it, in any version. */
  isExposed: boolean
  /** In place of the entity's schema. */
  type: ValueSchema | InputTarget | undefined
  isRequired: boolean
  default: unknown
  conditions: Condition[]
  parseWith: ((value: unknown, options: PresentOptions) => unknown) | undefined
}

export interface AcceptOptions extends
  Pick<ExposeOptions, 'if' | 'unless' | 'default'>, Partial<Pick<Accepted, 'parseWith'>> {
  optional?: boolean
  schema?: unknown
}

const RULES: Record<string, OptionRule> = {
  optional: aBoolean,
  default: { expected: 'a value, and no function', test: value => typeof value !== 'function' },
  if: aCondition,
  unless: aCondition,
  // `schema: undefined` is most likely an import cycle, and would leave the entity's looser one.
  schema: { expected: 'a schema or an input', test: value => value != null, refusesUndefined: true },
  parseWith: aFunction
}

export function acceptedOf (input: InputDeclaration, key: unknown, options: AcceptOptions): Accepted {
  const owner = `${input.name}.accept(${show(key)})`
  if (typeof key !== 'string' || key === '__proto__') {
    throw new InvalidEntity(owner, 'expected a key of the model, or a list of them')
  }
  if (isSchema(options)) throw new InvalidEntity(owner, 'a schema is an option here: write `{ schema }`')
  checkOptions(owner, options, RULES)
  const exposed = standingFor(key, input.entity.fields)
  const type = options.schema === undefined ? undefined : typeOf(options.schema, owner)
  if (type === undefined) checkInherited(exposed, options, input.entity, key, owner)

  const conditions = conditionsOf(options, owner)
  if (exposed.length + conditions.length === 0 &&
    input.entity.fields.some(field => guards(field, key))) {
    throw new InvalidEntity(owner,
      'the entity merges this field under a condition. Give it one here too')
  }
  const isGuarded = exposed.length > 0 && exposed.every(field => field.conditions.length > 0)
  const mayBeAbsent = options.optional === true || options.default !== undefined
  return {
    key,
    owner,
    isExposed: exposed.length > 0,
    type,
    isRequired: !mayBeAbsent && !isGuarded && conditions.length === 0,
    default: options.default,
    conditions,
    parseWith: options.parseWith
  }
}

function isSchema (value: unknown): boolean {
  return [kTypeBoxKind, kInput, '~kind', '~standard'].some(mark => hasKey(value, mark))
}

function guards (field: Field, key: string): boolean {
  return field.key === key && sourcesOf(field).some(source => source.conditions.length > 0)
}

/** A key's fields. If some are copies of its column, the others are mere views, such as an excerpt. */
export function standingFor (key: string, fields: readonly Field[]): Field[] {
  const all = fields.filter(field => field.key === key && field.mergedFrom.length === 0)
  const copies = all.filter(field => computedBy(field) === undefined)
  return copies.length > 0 ? copies : all
}

/** Throws unless the entity says what a client sends for a key. */
function checkInherited (
  exposed: Field[], { parseWith }: AcceptOptions, entity: Declaration, key: string, owner: string
): void {
  if (exposed.length === 0) {
    const sent = entity.fields.find(field => field.name === key && field.key !== key)
    const hint = sent ? `. That is the output name of the key ${show(sent.key)}` : ''
    throw new InvalidEntity(owner,
      `the entity does not expose this key, so it needs a \`schema\`${hint}`)
  }
  for (const field of exposed) inheritedType(field, owner, parseWith)
}

/** The entity's schema of a field, for an `accept` that has none. */
export function inheritedType (field: Field, owner: string, parseWith: unknown): ValueSchema {
  if (typeof field.type === 'function') {
    throw new InvalidEntity(owner, "the field is an entity. Give that entity's input as its `schema`")
  }
  const option = computedBy(field)
  if (option !== undefined && parseWith === undefined) {
    throw new InvalidEntity(owner,
      `the field has \`${option}\`, so it needs \`parseWith\` or \`schema\``)
  }
  return explaining(owner, () => valueSchemaOf(field.spec))
}

function typeOf (spec: unknown, owner: string): ValueSchema | InputTarget {
  if (bodyReaderOf(spec)) return bodyReaderOf(spec)!.target as InputTarget
  if (!isPresentable(spec)) return explaining(owner, () => valueSchemaOf(spec))
  throw new InvalidEntity(owner, 'an entity is no schema. Give its `.input(name)`, or a listOf that')
}

export function isNested (type: Accepted['type']): type is InputTarget {
  return type !== undefined && 'input' in type
}
