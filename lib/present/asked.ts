// All that the core knows of `?include=` and `?fields=`, so that it need not load the entities.
import type { FastifyRequest } from 'fastify'
import type { ApiVersion } from './version.js'

export const MOST_LEVELS = 4

/** One field of an entity's output. Fields of several members of a `oneOf` may share a name. */
export interface OutputName {
  name: string
  isOptIn: boolean
  /** Whether a condition hides it from some. */
  isGuarded: boolean
  /** Of the entity that it nests. */
  inside: Outline | undefined
}

export interface Outline {
  (): OutputName[]
  /** Of a `oneOf`, or else itself alone. Outlines with the same members give the same array. */
  members (): Outline[]
}

/** On an entity, a list or a page. */
export const kOutline = Symbol.for('fastify-jsend.outline')

export interface Outlined {
  [kOutline]: {
    outlineIn (version: ApiVersion | undefined): Outline
    /** False if it surely has no `optIn` field. It is known before any `() => entity` can be called. */
    mayOptIn: boolean
  }
}

/** The dotted names that a request asks for, checked and sorted. */
export interface Asked {
  include: string[]
  /** `undefined` for all. */
  fields: string[] | undefined
}

/** On a request that asks for any. */
export const kAsked = Symbol.for('fastify-jsend.asked')

export function askedBy (request: FastifyRequest): Asked | undefined {
  return (request as { [kAsked]?: Asked })[kAsked]
}

/** By an outline, and then by the number of levels. */
const reachesOptIn = new WeakMap<Outline, boolean[]>()

/** Whether `include` can reach an `optIn` field in so many levels. */
export function hasOptIn (outline: Outline, levels = MOST_LEVELS): boolean {
  if (levels === 0) return false
  const known = reachesOptIn.get(outline) ?? []
  reachesOptIn.set(outline, known)
  // Fewer levels come first, so that no `() => entity` is called further down than is needed.
  return (known[levels] ??=
    hasOptIn(outline, levels - 1) || outline().some(name => leadsToOptIn(name, levels)))
}

/** Whether `include` has a use for a name, with so many levels left for it and what is inside it. */
export function leadsToOptIn ({ isOptIn, inside }: OutputName, levels: number): boolean {
  return isOptIn || (inside !== undefined && hasOptIn(inside, levels - 1))
}
