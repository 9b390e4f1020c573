// An entity as plain data: its fields, as `expose` was given them.
import type { TSchema } from '@sinclair/typebox'
import type { Casing } from '../../types/names.js'
import type { Root } from '../../types/presenting.js'
import { rowStreamOf } from '../context/streams.js'
import { reachable } from '../core/collections.js'
import { InvalidEntity, MissingEntity } from '../core/error-codes.js'
import { show } from '../core/values.js'
import { isPresentable, presentableOf, type PresentOptions } from '../present/presentable.js'

export type Test = (model: unknown, options: PresentOptions) => unknown

export interface Condition extends Test {
  /** As the app wrote it, which the cache compares between releases. */
  declared?: object
  /** Its answer for every model in a version; `undefined` if that depends on more than the version. */
  inVersion?: (name: string) => boolean | undefined
  /** The one version in which it can hold, if it names one. */
  onlyIn?: string
}

export interface VersionChange {
  option: 'addedIn' | 'removedIn'
  /** Of the version. */
  name: string
  /** The `expose` that has it, for errors. */
  owner: string
}

/** How a field is fetched for many models at once. */
export interface Load {
  /** A list in both is a composite key. */
  by: string | string[]
  match: string | string[]
  rows (keys: unknown[], options: PresentOptions): unknown
}

/** How a value is got from a model. */
export interface Source {
  key: string
  conditions: Condition[]
  changes: VersionChange[]
  value: ((model: unknown, options: PresentOptions) => unknown) | undefined
  formatWith: ((value: unknown, options: PresentOptions) => unknown) | undefined
  default: unknown
  nullable: boolean
  omitsNull: boolean
  load: Load | undefined
  optIn: boolean
}

export interface Field extends Source {
  /** The key in the output. */
  name: string
  /** For a field of a merged entity: how its model is reached, outermost first. */
  mergedFrom: Source[]
  /** A schema, or a function that gives the nested entity. */
  type: TSchema | (() => Target)
  /** Whether `as` gave its name. */
  isRenamed: boolean
  /** The schema as it was given, such as Zod's, whose own checks an input runs too. */
  spec: unknown
  /** Whether it was merged from a named entity, and so is filtered by its schema in any entity. */
  enforcesSchema?: boolean
  /** Whether the entity that it nests may have an `optIn` field, at any depth. */
  mayNestOptIn?: boolean
  /** A field of another entity that is sent raw, since this one's schema holds that `.schema`. */
  bypassed?: string | undefined
}

/** An entity or a list of one, as data. */
export interface Target {
  declaration: Declaration
  isList: boolean
  /** Whether it was given as a function, which is the only way for an entity to hold itself. */
  isLate?: boolean
}

export interface Declaration {
  name: string | undefined
  fields: readonly Field[]
  root: Root
  /** How an output name is spelled, unless `as` gives it. */
  names?: Casing | undefined
  /** A `oneOf` has this in place of fields. */
  union?: Union
}

export interface Union {
  /** The key of the model that holds its tag, or a function that gives the tag. */
  by: string | Test
  members: ReadonlyMap<string, () => Target>
}

// What OpenAPI allows for a component.
export function checkName (owner: string, name: string): string {
  if (typeof name === 'string' && /^[a-z\d][\w.-]*$/i.test(name)) return name
  throw new InvalidEntity(owner, `a name has letters, digits, '.', '-' and '_', got ${show(name)}`)
}

/** Whether a spec is an entity, a `oneOf` or a `listOf`. */
export function isNestable (spec: unknown): boolean {
  return isPresentable(spec) && presentableOf(spec)!.paging === undefined && !rowStreamOf(spec)
}

/** The declaration behind what can be presented; `undefined` for a view. */
export function targetOf (present: unknown): Target | undefined {
  return presentableOf(present)?.target() as Target | undefined
}

/** Resolves an entity, a `listOf` or a function that returns one, on first use. */
export function lazyTarget (spec: unknown, owner: string): () => Target {
  let target: Target | undefined
  return () => {
    if (target !== undefined) return target
    const resolved = typeof spec === 'function' ? spec() : spec
    if (!isNestable(resolved)) {
      throw new MissingEntity(owner, `expected an entity, got ${show(resolved)}`)
    }
    return (target = { ...targetOf(resolved)!, ...resolved !== spec && { isLate: true } })
  }
}

/** As `lazyTarget`, where a list may not stand. */
export function lazyItem (spec: unknown, owner: string): () => Target {
  const target = lazyTarget(spec, owner)
  const item = (): Target => {
    if (target().isList) throw new InvalidEntity(owner, 'expected an entity, got a list')
    return target()
  }
  // Only a function has to wait for its first use to be checked.
  if (typeof spec !== 'function') item()
  return item
}

/** The entities that a declaration nests or picks from. */
export function targetsOf ({ fields, union }: Declaration): Target[] {
  const types = [...fields.map(field => field.type), ...union?.members.values() ?? []]
  return types.flatMap(type => typeof type === 'function' ? type() : [])
}

/** The entities that a `oneOf` can end in, through any `oneOf` inside it. An entity gives itself. */
export function membersOf (declaration: Declaration): Declaration[] {
  return reachable([declaration], inner => inner.union ? targetsOf(inner).map(it => it.declaration) : [])
    .filter(inner => inner.union === undefined)
}

/** Whether it depends on the options, the version or `include`. */
export function hasCondition ({ conditions, changes, optIn }: Source): boolean {
  return conditions.length + changes.length > 0 || optIn
}

/** A merged field depends at least on its model being there. */
export function isConditional (field: Field): boolean {
  return hasCondition(field) || field.mergedFrom.length > 0
}

/** The steps from a model to a field's value: the merges, and then the field itself. */
export function sourcesOf (field: Field): Source[] {
  return [...field.mergedFrom, field]
}

/** The option by which a field is sent as something other than its column. */
export function computedBy (field: Field): string | undefined {
  return (['value', 'formatWith', 'load'] as const).find(option => field[option] !== undefined)
}

export function isOptIn (field: Field): boolean {
  return sourcesOf(field).some(source => source.optIn)
}

export function isLoaded (field: Field): boolean {
  return sourcesOf(field).some(source => source.load !== undefined)
}

/** Whether a spec may lead to an `optIn` field. A function cannot be asked while it is declared. */
export function mayOptIn (spec: unknown): boolean {
  return presentableOf(spec)?.mayOptIn ?? typeof spec === 'function'
}
