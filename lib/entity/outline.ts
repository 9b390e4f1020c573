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
  let names: OutputName[] | undefined
  if (!outlines.has(key)) outlines.set(key, () => (names ??= namesOf(declaration, version)))
  return outlines.get(key)!
}

function namesOf (declaration: Declaration, version: ApiVersion | undefined): OutputName[] {
  const members = membersOf(declaration).map(member => declarationIn(member, version))
  return members.flatMap(candidatesByName).flatMap(([, fields]) => fields).map(field => ({
    name: field.name,
    isOptIn: isOptIn(field),
    isGuarded: sourcesOf(field).some(source => source.conditions.length > 0),
    inside: typeof field.type === 'function' ? outlineOf(field.type().declaration, version) : undefined
  }))
}
