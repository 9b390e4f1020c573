// How large an entity's schema would be with all that it nests written in place. That takes a copy
// for each path, and entities that refer to each other have exponentially many.
import { getOrInsert } from '../core/collections.js'
import { InvalidEntity } from '../core/error-codes.js'
import type { ApiVersion } from '../present/api-version.js'
import { membersOf, type Declaration } from './declaration.js'
import { resolveFields } from './resolve.js'
import { declarationIn } from './versions.js'

type Version = ApiVersion | undefined

// Schemas within these limits are in users' cache keys and checked-in documents: do not lower them.
// Each is about where start-up takes several seconds, or the stack runs out.
interface Limits {
  /** Of the nested entities, over all their copies. */
  fields: number
  /** Of one `oneOf`. */
  members: number
  depth: number
  /** Copies that something inside them refers back to. */
  recursive: number
  expandsNamed: boolean
}
const IN_SCHEMA: Limits =
  { fields: 50_000, members: Infinity, depth: 400, recursive: Infinity, expandsNamed: true }
const IN_DOCUMENT: Limits = { ...IN_SCHEMA, recursive: 1000, expandsNamed: false }
const MAX_WALKED = 500_000
const MAX_COMPARED = 50_000
// Where nobody depends on the form, only what is cheap to repeat stands in place.
const SMALL: Limits = { fields: 1000, members: 32, depth: 32, recursive: 24, expandsNamed: false }
// fast-json-stringify takes seconds for so many, and twice as long with each further entity.
const IN_SERIALIZER: Limits = { ...IN_SCHEMA, fields: 200_000, depth: 1000 }

// A function such as `() => tree()` may make a new entity for each level, without end.
const MAX_ENTITIES = 20_000

interface Vertex {
  /** The number of its output names, or of its members. */
  size: number
  /** Once for each place that nests it. */
  nested: Declaration[]
  fitsInDocument?: boolean
  isSmall?: boolean
  isFinite?: boolean
}

// By a declaration as it is in one version.
const vertices = new WeakMap<Declaration, Vertex>()

function vertexOf (declaration: Declaration, version: Version): Vertex {
  const own = declarationIn(declaration, version)
  return getOrInsert(vertices, own, () => {
    const fields = resolveFields(own)
    const members = own.union ? membersOf(declaration) : []
    const nested = fields.flatMap(({ usable }) => usable)
      .flatMap(({ type }) => typeof type === 'function' ? type().declaration : [])
    return { size: fields.length + members.length, nested: [...nested, ...members] }
  })
}

/** Whether `.schema` may have all nested entities in place. A list or a root wraps the entity. */
export function fitsInSchema (declaration: Declaration, version: Version, isWrapped: boolean): boolean {
  const copies = copiesOf(declaration, version, IN_SCHEMA)
  return copies !== undefined && isQuickToWalk(copies.top, isWrapped)
}

/** Whether Fastify can compile a large `.schema` as a response schema. */
export function fitsSerializer (declaration: Declaration): boolean {
  return copiesOf(declaration, undefined, IN_SERIALIZER) !== undefined
}

/** Whether an unnamed entity may stand in place in a document, with the unnamed ones that it nests. */
export function fitsInDocument (declaration: Declaration, version: Version): boolean {
  function measure (): boolean {
    const copies = copiesOf(declaration, version, IN_DOCUMENT)
    return copies !== undefined && isQuickToCompare(copies.recursive)
  }
  return (vertexOf(declaration, version).fitsInDocument ??= measure())
}

/** As `fitsInDocument`, for `checkOutput` and for the inside of an entity that did not fit. */
export function isSmall (declaration: Declaration, version: Version): boolean {
  const vertex = vertexOf(declaration, version)
  return (vertex.isSmall ??= copiesOf(declaration, version, SMALL) !== undefined)
}

/** An entity as it is written at the end of one path. */
interface Copy {
  size: number
  /** With the sizes of all the copies inside it. */
  total: number
  depth: number
  nested: Copy[]
  /** The copies around it, or itself, once for each of its fields that refers back. */
  references: Copy[]
  /** The outermost of the copies around it that anything inside it refers to. */
  outermost?: Copy
}

/** `undefined` past a limit. */
function copiesOf (
  top: Declaration, version: Version, limits: Limits
): { top: Copy, recursive: Set<Copy> } | undefined {
  const ancestors = new Map<Declaration, Copy>()
  const recursive = new Set<Copy>()
  const isExpanded = ({ name }: Declaration): boolean => name === undefined || limits.expandsNamed
  let fields = 0

  function write (declaration: Declaration): Copy | undefined {
    const { size, nested } = vertexOf(declaration, version)
    if (declaration !== top) fields += size
    if (declaration.union) {
      if (size > limits.members) return undefined
      for (const member of nested) if (!isExpanded(member)) fields += membersNestedIn(member, version)
    }
    if (fields > limits.fields || ancestors.size === limits.depth) return undefined

    const copy: Copy = { size, total: size, depth: ancestors.size, nested: [], references: [] }
    ancestors.set(declaration, copy)
    for (const inner of nested.filter(isExpanded)) {
      const ancestor = ancestors.get(inner)
      const target = ancestor ?? write(inner)
      if (target === undefined) return undefined
      if (ancestor && recursive.add(ancestor).size > limits.recursive) return undefined
      link(copy, target)
    }
    ancestors.delete(declaration)
    return copy
  }

  const copy = write(top)
  return copy && { top: copy, recursive }
}

/** The named members of a `oneOf` often nest it again, and each of them then lists them all. */
function membersNestedIn (member: Declaration, version: Version): number {
  return vertexOf(member, version).nested.filter(({ union, name }) => union && name === undefined)
    .reduce((sum, union) => sum + vertexOf(union, version).size, 0)
}

function link (copy: Copy, target: Copy): void {
  const isNested = target.depth > copy.depth
  copy[isNested ? 'nested' : 'references'].push(target)
  if (isNested) copy.total += target.total
  const reached = isNested ? target.outermost : target
  if (reached && reached.depth < (copy.outermost ?? copy).depth) copy.outermost = reached
}

/**
 * fast-json-stringify walks a copy anew at each reference to it, unless it came there by one, or
 * started there. Copies that refer only to themselves add up, and those that refer outward multiply.
 */
function isQuickToWalk (top: Copy, isWrapped: boolean): boolean {
  const entered = new Set(isWrapped ? [] : [top])
  let fields = 0
  function walk (copy: Copy, depth: number): boolean {
    fields += copy.size
    if (fields > MAX_WALKED || depth === IN_SCHEMA.depth) return false
    for (const target of copy.references) {
      if (entered.has(target)) continue
      entered.add(target)
      if (!walk(target, depth + 1)) return false
      entered.delete(target)
    }
    return copy.nested.every(inner => walk(inner, depth + 1))
  }
  return walk(top, 0)
}

/** A document has one component for equal recursive copies, and compares all that each leads to. */
function isQuickToCompare (recursive: Set<Copy>): boolean {
  const reach = ({ outermost, total }: Copy): number => outermost ? reach(outermost) : total
  return [...recursive].reduce((sum, copy) => sum + reach(copy), 0) <= MAX_COMPARED
}

/** Throws if an entity leads to new ones without end. Each entity is looked at once, whoever asks. */
export function assertFinite (top: Declaration, version: Version): void {
  const reached = new Set([top])
  // A Set's iterator also visits what is added on the way.
  for (const declaration of reached) {
    const { isFinite, nested } = vertexOf(declaration, version)
    if (!isFinite) for (const inner of nested) reached.add(inner)
    if (reached.size > MAX_ENTITIES) throw endless(top)
  }
  for (const declaration of reached) vertexOf(declaration, version).isFinite = true
}

function endless ({ name, fields }: Declaration): Error {
  const owner = name === undefined
    ? `The unnamed entity { ${fields.map(field => field.name).join(', ')} }`
    : `The entity '${name}'`
  return new InvalidEntity(owner, `it leads to more than ${MAX_ENTITIES} entities, so it has no ` +
    'schema. A `() => entity` must give an entity that is declared once, and not make a new one')
}
