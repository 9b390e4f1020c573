// Several fields may supply one output name. They are its candidates, the last declared first.
import type { FieldNode, FieldTree } from '../present/field-tree.js'
import type { ApiVersion } from '../present/presentable.js'
import {
  candidatesByName, isOptIn, membersOf, sourcesOf, type Declaration, type Field, type Source
} from './declaration.js'
import { declarationIn } from './versions.js'

/** The candidates that can supply the name: none after the first that always does. */
export function usableOf (candidates: Field[]): Field[] {
  const certain = candidates.findIndex(isCertain)
  return certain === -1 ? candidates : candidates.slice(0, certain + 1)
}

/** Whether a field applies to every model that is as its declaration says. */
export function isCertain (field: Field): boolean {
  const isThere = (source: Source): boolean =>
    !isSometimes(source) && !source.nullable && !source.omitsNull
  return !isSometimes(field) && field.mergedFrom.every(isThere)
}

export function isSometimes ({ conditions, optIn }: Source): boolean {
  return conditions.length > 0 || optIn
}

// By a declaration as it is in one version.
const outlines = new WeakMap<Declaration, FieldTree>()

/** The output names of an entity, or of all the members of a `oneOf`. It is worked out on first use. */
export function fieldTreeOf (declaration: Declaration, version: ApiVersion | undefined): FieldTree {
  const key = declarationIn(declaration, version)
  if (!outlines.has(key)) {
    let names: FieldNode[] | undefined
    let found: FieldTree[] | undefined
    const members = (): FieldTree[] =>
      (found ??= shared(membersOf(declaration).map(member => fieldTreeOf(member, version))))
    const outline = (): FieldNode[] =>
      (names ??= key.union ? members().flatMap(member => member()) : namesOf(key, version))
    outlines.set(key, Object.assign(outline, { members }))
  }
  return outlines.get(key)!
}

/** The lists of members that start alike, by their next member. */
interface Lists {
  ending?: FieldTree[]
  next: WeakMap<FieldTree, Lists>
}

const lists: Lists = { next: new WeakMap() }

/** One array for equal lists, since each member of a `oneOf` may declare that `oneOf` anew. */
function shared (members: FieldTree[]): FieldTree[] {
  let alike = lists
  for (const member of members) {
    if (!alike.next.has(member)) alike.next.set(member, { next: new WeakMap() })
    alike = alike.next.get(member)!
  }
  return (alike.ending ??= members)
}

function namesOf (own: Declaration, version: ApiVersion | undefined): FieldNode[] {
  return candidatesByName(own).flatMap(([, fields]) => fields).map(field => ({
    name: field.name,
    isOptIn: isOptIn(field),
    isConditional: sourcesOf(field).some(source => source.conditions.length > 0),
    nested: typeof field.type === 'function' ? fieldTreeOf(field.type().declaration, version) : undefined
  }))
}
