import type { TSchema } from '@sinclair/typebox'
import type { Root } from '../../types/entity.js'
import { InvalidEntity, MissingEntity } from '../core/error-codes.js'
import { kOutline, kTarget } from '../core/symbols.js'
import { hasKey, show } from '../core/values.js'
import type { Outlined } from '../present/field-tree.js'
import type { PresentOptions } from '../present/presentable.js'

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
  by: string
  match: string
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
  /** Whether it was merged from a named entity, and so is held to its schema in any entity. */
  enforcesSchema?: boolean
  /** Whether the entity that it nests may have an `optIn` field, at any depth. */
  mayNestOptIn?: boolean
  /** Why its schema lets a model past another entity, if it does. */
  bypass?: string | undefined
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
  /** A `oneOf` has this in place of fields. */
  union?: Union
}

export interface Union {
  /** The key of the model that holds its tag, or a function that gives the tag. */
  by: string | Test
  members: ReadonlyMap<string, () => Target>
}

export function isPresenter (spec: unknown): spec is { [kTarget]: () => Target } {
  return hasKey(spec, kTarget)
}

/** Resolves an entity, a `listOf` or a function that returns one, on first use. */
export function lazyTarget (spec: unknown, owner: string): () => Target {
  let target: Target | undefined
  return () => {
    if (target !== undefined) return target
    const resolved = typeof spec === 'function' ? spec() : spec
    if (!isPresenter(resolved)) {
      throw new MissingEntity(owner, `expected an entity, got ${show(resolved)}`)
    }
    return (target = { ...resolved[kTarget](), ...resolved !== spec && { isLate: true } })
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
  const found = new Set([declaration])
  // A Set's iterator also visits what is added on the way.
  for (const inner of found) {
    if (inner.union) for (const target of targetsOf(inner)) found.add(target.declaration)
  }
  return [...found].filter(inner => inner.union === undefined)
}

/**
 * Each output name with the fields that can supply it, the last declared first.
 * The names are in the order in which an object lists them, integers first.
 */
export function candidatesByName ({ fields }: Declaration): Array<[string, Field[]]> {
  const byName: Record<string, Field[]> = Object.create(null)
  for (const field of fields) {
    byName[field.name] = isConditional(field) ? [field, ...byName[field.name] ?? []] : [field]
  }
  return Object.entries(byName)
}

/** A merged field depends at least on its model being there. */
export function isConditional (field: Field): boolean {
  const { conditions, changes, optIn, mergedFrom } = field
  return conditions.length + changes.length + mergedFrom.length > 0 || optIn
}

/** The steps from a model to a field's value: the merges, and then the field itself. */
export function sourcesOf (field: Field): Source[] {
  return [...field.mergedFrom, field]
}

export function isOptIn (field: Field): boolean {
  return sourcesOf(field).some(source => source.optIn)
}

export function isLoaded (field: Field): boolean {
  return sourcesOf(field).some(source => source.load !== undefined)
}

/** Whether a spec may lead to an `optIn` field. A function cannot be asked while it is declared. */
export function mayOptIn (spec: unknown): boolean {
  return hasKey(spec, kOutline) ? (spec as Outlined)[kOutline].mayOptIn : typeof spec === 'function'
}
