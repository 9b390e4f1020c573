// What an input's body has under each name, in one version. Reading, forms and the schemas follow it.
import { getOrInsert } from '../../core/collections.js'
import { InvalidEntity } from '../../core/error-codes.js'
import { show } from '../../core/values.js'
import type { ApiVersion } from '../../present/api-version.js'
import type { Condition, Declaration, Field } from '../declaration.js'
import { spell } from '../names.js'
import { resolveFieldsIn } from '../resolve.js'
import {
  inheritedType, standingFor, type Accepted, type InputDeclaration, type InputTarget
} from './declaration.js'
import type { ValueSchema } from './value-schema.js'

export interface InputField {
  accepted: Accepted
  /** The client's name for it. */
  name: string
  type: ValueSchema | InputTarget
  isNullable: boolean
  isRequired: boolean
  /** The conditions of `accept`, which must all hold. */
  conditions: Condition[]
  /** For each way in which the entity sends it, that way's conditions. One of the lists must hold. */
  guards: Condition[][]
  /** The other names under which this version sends the same key. */
  aliases: string[]
}

export interface ResolvedInput {
  fields: InputField[]
  /** The entity's other output names, so that a client can send back what it got. */
  ignored: string[]
  /** Those that are given to an absent key, also where the version has no name for it. */
  defaults: Accepted[]
}

const NO_VERSION = {}
const resolved = new WeakMap<InputDeclaration, WeakMap<object, ResolvedInput>>()

/** Throws if a version lacks a required field, or has one name for two keys. */
export function resolveInput (input: InputDeclaration, version: ApiVersion | undefined): ResolvedInput {
  return getOrInsert(getOrInsert(resolved, input, () => new WeakMap()), version ?? NO_VERSION, () => {
    const sent = resolveFieldsIn(input.entity, version)
    const fields = input.accepted.flatMap(accepted => fieldsOf(accepted, input, version))
    const names = new Set<string>()
    for (const { name, accepted } of fields) {
      if (name === '__proto__' || names.has(name)) {
        throw new InvalidEntity(accepted.owner, `the name ${show(name)} is taken`)
      }
      names.add(name)
    }
    // Where its condition names another version, a key is refused, and not lost in silence.
    const refused = input.accepted.flatMap(({ key }) => sentAs(input.entity, key, version))
      .map(({ name }) => name)
    return {
      fields,
      ignored: sent.map(({ name }) => name).filter(name => !names.has(name) && !refused.includes(name)),
      defaults: input.accepted.filter(it => it.default !== undefined)
    }
  })
}

/** One for each name that the version has for a key: mostly one. */
function fieldsOf (
  accepted: Accepted, input: InputDeclaration, version: ApiVersion | undefined
): InputField[] {
  const { key, owner, isExposed, isRequired, parseWith } = accepted
  const answerOf = (test: Condition): boolean | undefined => version && test.inVersion?.(version.name)
  if (accepted.conditions.some(test => answerOf(test) === false)) return []
  const conditions = accepted.conditions.filter(test => !answerOf(test))
  if (!isExposed) {
    const own = { name: spell(key, input.entity.names), type: accepted.type!, isNullable: false }
    return [{ ...own, accepted, isRequired, conditions, guards: [[]], aliases: [] }]
  }

  const sources = sentAs(input.entity, key, version)
  if (sources.length === 0 && isRequired) {
    const where = version ? `the version ${show(version.name)}` : 'the newest version'
    throw new InvalidEntity(owner, `it is required, and ${where} lacks the field. Give it a default`)
  }
  const names = [...new Set(sources.map(field => field.name))]
  return names.map(name => {
    const own = sources.filter(field => field.name === name)
    return {
      accepted,
      name,
      type: accepted.type ?? inheritedType(own[0]!, owner, parseWith),
      isNullable: own.some(field => field.nullable && !field.omitsNull),
      isRequired: isRequired && name === sources.findLast(isUnguarded)?.name,
      conditions,
      guards: own.map(field => field.conditions),
      aliases: names.filter(other => other !== name)
    }
  })
}

/** The fields by which a version sends a key of the model. */
export function sentAs (entity: Declaration, key: string, version: ApiVersion | undefined): Field[] {
  return standingFor(key, resolveFieldsIn(entity, version).flatMap(field => field.usable))
}

function isUnguarded ({ conditions }: Field): boolean {
  return conditions.length === 0
}
