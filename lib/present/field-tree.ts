// All that the core knows of `?include=` and `?fields=`, so that it need not load the entities.
import type { FastifyRequest } from 'fastify'
import { kFieldSelection, type kOutline } from '../core/symbols.js'
import type { ApiVersion } from './presentable.js'

export const MOST_LEVELS = 4

/** One field of an entity's output. Fields of several members of a `oneOf` may share a name. */
export interface FieldNode {
  name: string
  isOptIn: boolean
  /** Whether a condition hides it from some. */
  isConditional: boolean
  /** Of the entity that it nests. */
  nested: FieldTree | undefined
}

export interface FieldTree {
  (): FieldNode[]
  /** Of a `oneOf`, or else itself alone. Outlines with the same members give the same array. */
  members (): FieldTree[]
}

export interface Outlined {
  [kOutline]: {
    outlineIn (version: ApiVersion | undefined): FieldTree
    /** False if it surely has no `optIn` field. It is known before any `() => entity` can be called. */
    mayOptIn: boolean
  }
}

/** The dotted names that a request asks for, checked and sorted. */
export interface FieldSelection {
  include: string[]
  /** `undefined` for all. */
  fields: string[] | undefined
}

export function fieldSelectionOf (request: FastifyRequest): FieldSelection | undefined {
  return (request as { [kFieldSelection]?: FieldSelection })[kFieldSelection]
}

/** By an outline, and then by the number of levels. */
const reachesOptIn = new WeakMap<FieldTree, boolean[]>()

/** Whether `include` can reach an `optIn` field in so many levels. */
export function hasOptIn (outline: FieldTree, levels = MOST_LEVELS): boolean {
  if (levels === 0) return false
  const known = reachesOptIn.get(outline) ?? []
  reachesOptIn.set(outline, known)
  // Fewer levels come first, so that no `() => entity` is called further down than is needed.
  return (known[levels] ??=
    hasOptIn(outline, levels - 1) || outline().some(name => leadsToOptIn(name, levels)))
}

/** Whether `include` has a use for a name, with so many levels left for it and what is inside it. */
export function leadsToOptIn ({ isOptIn, nested }: FieldNode, levels: number): boolean {
  return isOptIn || (nested !== undefined && hasOptIn(nested, levels - 1))
}
