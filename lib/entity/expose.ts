// Checks the arguments of `expose`, and makes fields of them.
import type { TSchema } from '@sinclair/typebox'
import { aBoolean, aFunction, aString, checkOptions, type OptionRule } from '../core/check-options.js'
import { InvalidEntity } from '../core/error-codes.js'
import { isAbandonedPromise, isObject, show } from '../core/values.js'
import { warnOfBypass } from '../present/bypass.js'
import { bodyReaderOf } from '../present/body-reader.js'
import { holdsEntity } from '../present/presentable.js'
import { filterFor } from '../schema/filter/index.js'
import { isJsonSchema } from '../schema/node.js'
import { embeddable, fromStandardSchema } from '../schema/standard-schema.js'
import {
  isNestable, lazyTarget, mayOptIn, type Condition, type Field, type Load, type Source, type Test,
  type VersionChange
} from './declaration.js'
import { optionalSchemas } from './recognize.js'
import { isRequestsVersion } from './versions.js'

type DeclaredCondition = string | Record<string, unknown> | Test

export interface ExposeOptions extends Partial<Pick<Source, 'value' | 'formatWith' | 'default'>> {
  if?: DeclaredCondition
  unless?: DeclaredCondition
  as?: string
  merge?: boolean
  nullable?: boolean
  exposeNull?: boolean
  optIn?: boolean
  addedIn?: string
  removedIn?: string
  load?: Load
}

export const aCondition: OptionRule = {
  expected: "an option's name, an object of options or a function",
  test: value => aString.test(value) || isObject(value) || aFunction.test(value),
  // `if: undefined` is a slip, and would expose the field to everyone.
  refusesUndefined: true
}

const aVersion: OptionRule = { ...aString, expected: "a version's name", refusesUndefined: true }

/** The options that several fields can share. */
export const SHARED_RULES: Record<string, OptionRule> = {
  if: aCondition,
  unless: aCondition,
  formatWith: aFunction,
  default: { expected: 'any value', test: () => true },
  exposeNull: aBoolean,
  nullable: aBoolean,
  optIn: aBoolean,
  addedIn: aVersion,
  removedIn: aVersion
}

const aLoad: OptionRule = { expected: 'an object', test: isObject, refusesUndefined: true }
const RULES = { ...SHARED_RULES, as: aString, value: aFunction, merge: aBoolean, load: aLoad }

const aKey: OptionRule = {
  expected: 'a string, or a list of them',
  test: value => [value].flat().length > 0 && [value].flat().every(aString.test),
  required: true
}
const LOAD_RULES = { by: aKey, match: aKey, rows: { ...aFunction, required: true } }

/** The fields that one `expose` adds: one, or with `merge` those of the nested entity. */
export function fieldsOf (
  key: string, spec: unknown, own: ExposeOptions, shared: readonly ExposeOptions[]
): Field[] {
  const owner = `expose(${show(key)})`
  checkOptions(owner, own, RULES)
  const layers = [...shared, own]
  const options: ExposeOptions = Object.assign({}, ...layers)
  const source: Source = {
    key,
    conditions: layers.flatMap(layer => conditionsOf(layer, owner)),
    changes: layers.flatMap(layer => changesOf(layer, owner)),
    value: options.value,
    formatWith: options.formatWith,
    default: options.default,
    nullable: options.nullable === true,
    omitsNull: options.exposeNull === false,
    load: loadOf(own, owner),
    optIn: options.optIn === true
  }

  const type = typeOf(spec, owner)
  if (!options.merge) {
    // With `value` or `formatWith`, the app makes the data itself, and may well use that entity.
    const isRaw = typeof type !== 'function' && !source.value && !source.formatWith
    const bypassed = isRaw ? warnOfBypass(owner, type) : undefined
    const mayNestOptIn = typeof type === 'function' && mayOptIn(spec)
    const named = { name: options.as ?? key, isRenamed: options.as !== undefined }
    return [{ ...source, ...named, mergedFrom: [], type, spec, bypassed, mayNestOptIn }]
  }

  const target = isNestable(spec) ? lazyTarget(spec, owner)() : undefined
  if (target === undefined || target.isList || options.as !== undefined) {
    throw new InvalidEntity(owner, '`merge` needs an entity, not a list or a function, and no `as`')
  }
  if (target.declaration.union !== undefined) {
    throw new InvalidEntity(owner, 'a oneOf cannot be merged: give each member the shared fields')
  }
  const { name, fields } = target.declaration
  return fields.map(field => ({
    ...field,
    mergedFrom: [source, ...field.mergedFrom],
    enforcesSchema: field.enforcesSchema || name !== undefined
  }))
}

/** A copy, since the loads of one level are told apart by this object. */
function loadOf ({ load, value }: ExposeOptions, owner: string): Load | undefined {
  if (load === undefined) return undefined
  checkOptions(`${owner}, load`, load, LOAD_RULES)
  const [by, match] = [load.by, load.match].map(keys => Array.isArray(keys) ? [...keys] : keys)
  if (typeof by !== typeof match || [by].flat().length !== [match].flat().length) {
    throw new InvalidEntity(owner, '`by` and `match` must each be one key, or lists of the same length')
  }
  if (value === undefined) return { ...load, by: by!, match: match! }
  throw new InvalidEntity(owner, '`load` gives the value, so there can be no `value`: use `formatWith`')
}

function typeOf (spec: unknown, owner: string): Field['type'] {
  // An ArkType schema is a function too.
  const converted = explaining(owner, () => fromStandardSchema(spec))
  if (converted !== undefined) {
    // Zod's mark. JSON Schema says this of a property only in the object that has it.
    if ((spec as { _zod?: { optin?: unknown } })._zod?.optin) optionalSchemas.add(converted)
    return converted as TSchema
  }
  if (isNestable(spec) || typeof spec === 'function') return lazyTarget(spec, owner)
  if (bodyReaderOf(spec)) throw new InvalidEntity(owner, 'an input sends nothing: expose its entity')
  if (holdsEntity(spec)) {
    const why = 'an entity inside a schema hides nothing: use listOf, or `nullable`, or oneOf'
    throw new InvalidEntity(owner, why)
  }
  if (isJsonSchema(spec)) return embeddable(spec) as TSchema
  throw new InvalidEntity(owner, `expected a TypeBox or JSON schema or an entity, got ${show(spec)}`)
}

/** Throws unless a named entity can filter this field by its schema. */
export function checkEnforceable ({ key, type }: Field): void {
  if (typeof type === 'function') return
  explaining(`expose(${show(key)})`, () => {
    const standard = type['~standard']
    if (standard && !standard.jsonSchema) throw new Error('this Standard Schema gives no JSON Schema')
    filterFor(type)
  })
}

export function explaining<Result> (owner: string, work: () => Result): Result {
  try {
    return work()
  } catch (cause) {
    throw Object.assign(new InvalidEntity(owner, (cause as Error).message), { cause })
  }
}

function changesOf (options: ExposeOptions, owner: string): VersionChange[] {
  return (['addedIn', 'removedIn'] as const).filter(option => option in options)
    .map(option => ({ option, name: options[option]!, owner }))
}

export function conditionsOf (options: ExposeOptions, owner: string): Condition[] {
  const conditions = options.if === undefined
    ? []
    : [Object.assign(toTest(options.if, owner), { declared: { if: options.if } })]
  if (options.unless === undefined) return conditions
  const forbids = toTest(options.unless, owner)
  const allows: Condition = (model, given) => !forbids(model, given)
  allows.declared = { unless: options.unless }
  allows.inVersion = name => {
    const isForbidden = forbids.inVersion?.(name)
    return isForbidden === undefined ? undefined : !isForbidden
  }
  return [...conditions, allows]
}

function toTest (condition: DeclaredCondition, owner: string): Condition {
  // A promise is truthy and equals nothing, so `if` or `unless` would expose the field to everyone.
  function read (options: Record<string, unknown>, name: string): unknown {
    const value = options[name]
    if (typeof value !== 'object' || !isAbandonedPromise(value)) return value
    throw new InvalidEntity(owner, `the option '${name}' is a promise. Await it in a hook`)
  }
  if (typeof condition === 'string') {
    return (_model, options) => Object.hasOwn(options, condition) && read(options, condition)
  }
  if (typeof condition === 'function') {
    return (model, options) => {
      const result = condition(model, options)
      if (isAbandonedPromise(result)) throw new InvalidEntity(owner, 'a condition cannot be async')
      return result
    }
  }
  const pairs = Object.entries(condition)
  const matches: Condition = (_model, options) => pairs.every(([name, value]) =>
    read(options, name) === value || (name === 'version' && isRequestsVersion(options, value)))
  if (!Object.hasOwn(condition, 'version')) return matches
  matches.onlyIn = String(condition.version)
  matches.inVersion = name => condition.version !== name ? false : pairs.length === 1 || undefined
  return matches
}
