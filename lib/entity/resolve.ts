// What an entity's output has under each name. The presenter, the schemas, and the names that
// `?include=` and `?fields=` take are all worked out from this.
import { getOrInsert } from '../core/collections.js'
import type { ApiVersion } from '../present/api-version.js'
import type { FieldNode, FieldTree } from '../present/field-tree.js'
import { isNever } from '../schema/node.js'
import {
  hasCondition, isConditional, isOptIn, membersOf, sourcesOf, type Declaration, type Field
} from './declaration.js'
import { declarationIn } from './versions.js'

/** One name of an entity's output. Several fields may supply it, under different conditions. */
export interface ResolvedField {
  name: string
  /** In the order in which they are tried: the last declared first. */
  candidates: Field[]
  /** Those that a model which is as declared can reach: none after the first that always applies. */
  usable: Field[]
  /**
   * - `always`: it is in every output.
   * - `expected`: the schema requires it, but the model may break its declaration, as when a merged
   *   model is missing.
   * - `optional`: the schema does not require it.
   */
  presence: 'always' | 'expected' | 'optional'
  isNullable: boolean
}

const resolved = new WeakMap<Declaration, ResolvedField[]>()

/** For all versions at once, in the order in which an object lists its keys: integers first. */
export function resolveFields (declaration: Declaration): ResolvedField[] {
  return getOrInsert(resolved, declaration, () => {
    const byName: Record<string, Field[]> = Object.create(null)
    for (const field of declaration.fields) {
      byName[field.name] = isConditional(field) ? [field, ...byName[field.name] ?? []] : [field]
    }
    return Object.entries(byName).map(([name, candidates]) => resolveField(name, candidates))
  })
}

/** The fields as they are in one version, or in the newest. */
export function resolveFieldsIn (declaration: Declaration, version?: ApiVersion): ResolvedField[] {
  return resolveFields(declarationIn(declaration, version))
}

function resolveField (name: string, candidates: Field[]): ResolvedField {
  const last = candidates.findIndex(alwaysApplies)
  const usable = last === -1 ? candidates : candidates.slice(0, last + 1)
  const mayBeLeftOut = (field: Field): boolean => field.omitsNull || isNever(field.type)
  const isRequired = last !== -1 && !usable.some(mayBeLeftOut)
  const isCertain = !candidates.every(isConditional) && !candidates.some(mayBeLeftOut)
  return {
    name,
    candidates,
    usable,
    presence: isCertain ? 'always' : isRequired ? 'expected' : 'optional',
    isNullable: usable.some(field => field.nullable && !field.omitsNull)
  }
}

/** To every model that is as its declaration says. */
function alwaysApplies (field: Field): boolean {
  return !sourcesOf(field).some(hasCondition) &&
    field.mergedFrom.every(merged => !merged.nullable && !merged.omitsNull)
}

// By a declaration as it is in one version.
const trees = new WeakMap<Declaration, FieldTree>()

/** The output names of an entity, or of all the members of a `oneOf`. It is worked out on first use. */
export function fieldTreeOf (declaration: Declaration, version: ApiVersion | undefined): FieldTree {
  const own = declarationIn(declaration, version)
  return getOrInsert(trees, own, () => {
    let nodes: FieldNode[] | undefined
    let found: FieldTree[] | undefined
    const members = (): FieldTree[] =>
      (found ??= interned(membersOf(declaration).map(member => fieldTreeOf(member, version))))
    const tree = (): FieldNode[] =>
      (nodes ??= own.union ? members().flatMap(member => member()) : fieldNodesOf(own, version))
    return Object.assign(tree, { members })
  })
}

/** The lists of members that start alike, by their next member. */
interface Lists {
  ending?: FieldTree[]
  next: WeakMap<FieldTree, Lists>
}

const lists: Lists = { next: new WeakMap() }

/** One array for equal lists, since each member of a `oneOf` may declare that `oneOf` anew. */
function interned (members: FieldTree[]): FieldTree[] {
  let alike = lists
  for (const member of members) alike = getOrInsert(alike.next, member, () => ({ next: new WeakMap() }))
  return (alike.ending ??= members)
}

function fieldNodesOf (own: Declaration, version: ApiVersion | undefined): FieldNode[] {
  return resolveFields(own).flatMap(({ candidates }) => candidates).map(field => ({
    name: field.name,
    isOptIn: isOptIn(field),
    isConditional: sourcesOf(field).some(source => source.conditions.length > 0),
    nested: typeof field.type === 'function' ? fieldTreeOf(field.type().declaration, version) : undefined
  }))
}
