import type { Outline, OutputName } from '../present/asked.js'
import type { ApiVersion } from '../present/version.js'
import { candidatesByName, isOptIn, membersOf, sourcesOf } from './declaration.js'
import type { Declaration } from './declaration.js'
import { declarationIn } from './versions.js'

// By a declaration as it is in one version.
const outlines = new WeakMap<Declaration, Outline>()

/** The output names of an entity, or of all the members of a `oneOf`. It is worked out on first use. */
export function outlineOf (declaration: Declaration, version: ApiVersion | undefined): Outline {
  const key = declarationIn(declaration, version)
  if (!outlines.has(key)) {
    let names: OutputName[] | undefined
    let found: Outline[] | undefined
    const members = (): Outline[] =>
      (found ??= shared(membersOf(declaration).map(member => outlineOf(member, version))))
    const outline = (): OutputName[] =>
      (names ??= key.choice ? members().flatMap(member => member()) : namesOf(key, version))
    outlines.set(key, Object.assign(outline, { members }))
  }
  return outlines.get(key)!
}

/** The lists of members that start alike, by their next member. */
interface Lists {
  ending?: Outline[]
  next: WeakMap<Outline, Lists>
}

const lists: Lists = { next: new WeakMap() }

/** One array for equal lists, since each member of a `oneOf` may declare that `oneOf` anew. */
function shared (members: Outline[]): Outline[] {
  let alike = lists
  for (const member of members) {
    if (!alike.next.has(member)) alike.next.set(member, { next: new WeakMap() })
    alike = alike.next.get(member)!
  }
  return (alike.ending ??= members)
}

function namesOf (own: Declaration, version: ApiVersion | undefined): OutputName[] {
  return candidatesByName(own).flatMap(([, fields]) => fields).map(field => ({
    name: field.name,
    isOptIn: isOptIn(field),
    isGuarded: sourcesOf(field).some(source => source.conditions.length > 0),
    inside: typeof field.type === 'function' ? outlineOf(field.type().declaration, version) : undefined
  }))
}
