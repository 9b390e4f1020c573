import type { Outline, OutputName } from '../present/asked.js'
import { candidatesByName, isOptIn, membersOf, sourcesOf } from './declaration.js'
import type { Declaration } from './declaration.js'

const outlines = new WeakMap<Declaration, Outline>()

/** The output names of an entity, or of all the members of a `oneOf`. It is worked out on first use. */
export function outlineOf (declaration: Declaration): Outline {
  let names: OutputName[] | undefined
  if (!outlines.has(declaration)) outlines.set(declaration, () => (names ??= namesOf(declaration)))
  return outlines.get(declaration)!
}

function namesOf (declaration: Declaration): OutputName[] {
  return membersOf(declaration).flatMap(candidatesByName).flatMap(([, fields]) => fields).map(field => ({
    name: field.name,
    isOptIn: isOptIn(field),
    isGuarded: sourcesOf(field).some(source => source.conditions.length > 0),
    inside: typeof field.type === 'function' ? outlineOf(field.type().declaration) : undefined
  }))
}
