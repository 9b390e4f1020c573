// All that the core knows of `?include=` and `?fields=`, so that it need not load the entities.
import type { FastifyRequest } from 'fastify'
import { getOrInsert } from '../core/collections.js'
import { kFieldSelection } from '../core/symbols.js'

export const MAX_LEVELS = 4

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
  /** Of a `oneOf`, or else itself alone. Trees with the same members give the same array. */
  members (): FieldTree[]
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

/** By a tree, and then by the number of levels. */
const reachesOptIn = new WeakMap<FieldTree, boolean[]>()

/** Whether `include` can reach an `optIn` field in so many levels. */
export function hasOptIn (tree: FieldTree, levels = MAX_LEVELS): boolean {
  if (levels === 0) return false
  const known = getOrInsert(reachesOptIn, tree, () => [])
  // Fewer levels come first, so that no `() => entity` is called further down than is needed.
  return (known[levels] ??=
    hasOptIn(tree, levels - 1) || tree().some(name => leadsToOptIn(name, levels)))
}

/** Whether `include` has a use for a name, with so many levels left for it and what is inside it. */
export function leadsToOptIn ({ isOptIn, nested }: FieldNode, levels: number): boolean {
  return isOptIn || (nested !== undefined && hasOptIn(nested, levels - 1))
}
