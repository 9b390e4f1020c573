// How large an entity's schema would be with all that it nests written in place. That takes a copy
// for each path, and entities that refer to each other have exponentially many.
import { InvalidEntity } from '../options/misuse.js'
import type { ApiVersion } from '../present/version.js'
import { usableOf } from './candidates.js'
import { candidatesByName, membersOf } from './declaration.js'
import type { Declaration } from './declaration.js'
import { declarationIn } from './versions.js'

type Version = ApiVersion | undefined

// Schemas within these limits are in users' cache keys and checked-in documents: do not lower them.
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
// An entity takes up to three levels of a schema, and fast-json-stringify allows 100. Each recursive
// copy has an `$id` of its own, and it follows every path between those.
const IN_SCHEMA: Limits =
  { fields: 5000, members: Infinity, depth: 32, recursive: 24, expandsNamed: true }
// A document repeats what is in place for each route, and for each field that nests it.
const IN_DOCUMENT: Limits = { ...IN_SCHEMA, fields: 1000, members: 32, expandsNamed: false }
// fast-json-stringify takes seconds for so many, and twice as long with each further entity.
const IN_SERIALIZER: Limits = { ...IN_SCHEMA, fields: 200_000, depth: 1000, recursive: Infinity }

// A function such as `() => tree()` may make a new entity for each level, without end.
const MOST_ENTITIES = 20_000

interface Vertex {
  /** The number of its output names, or of its members. */
  size: number
  /** Once for each place that nests it. */
  nested: Declaration[]
  fitsInDocument?: boolean
  isFinite?: boolean
}

// By a declaration as it is in one version.
const vertices = new WeakMap<Declaration, Vertex>()

function vertexOf (declaration: Declaration, version: Version): Vertex {
  const own = declarationIn(declaration, version)
  if (!vertices.has(own)) {
    const names = candidatesByName(own)
    const members = own.choice ? membersOf(declaration) : []
    const nested = names.flatMap(([, candidates]) => usableOf(candidates))
      .flatMap(({ type }) => typeof type === 'function' ? type().declaration : [])
    vertices.set(own, { size: names.length + members.length, nested: [...nested, ...members] })
  }
  return vertices.get(own)!
}

/** Whether `.schema` may have all nested entities in place. */
export function fitsInSchema (declaration: Declaration, version: Version): boolean {
  return fits(declaration, version, IN_SCHEMA)
}

/** Whether Fastify can compile a large `.schema` as a response schema. */
export function fitsSerializer (declaration: Declaration): boolean {
  return fits(declaration, undefined, IN_SERIALIZER)
}

/** Whether an unnamed entity may stand in place in a document, with the unnamed ones that it nests. */
export function fitsInDocument (declaration: Declaration, version: Version): boolean {
  return (vertexOf(declaration, version).fitsInDocument ??= fits(declaration, version, IN_DOCUMENT))
}

function fits (top: Declaration, version: Version, limits: Limits): boolean {
  // Each with an object that stands for this copy of it.
  const ancestors = new Map<Declaration, object>()
  const recursive = new Set<object>()
  let fields = 0
  function visit (declaration: Declaration): boolean {
    if (declaration.name !== undefined && !limits.expandsNamed) return true
    const copy = ancestors.get(declaration)
    if (copy !== undefined) return recursive.add(copy).size <= limits.recursive
    const { size, nested } = vertexOf(declaration, version)
    if (declaration !== top) fields += size
    if (fields > limits.fields || ancestors.size === limits.depth) return false
    if (declaration.choice && size > limits.members) return false
    ancestors.set(declaration, {})
    const isWithin = nested.every(visit)
    ancestors.delete(declaration)
    return isWithin
  }
  return visit(top)
}

/** Throws if an entity leads to new ones without end. Each entity is looked at once, whoever asks. */
export function assertFinite (top: Declaration, version: Version): void {
  const reached = new Set([top])
  // A Set's iterator also visits what is added on the way.
  for (const declaration of reached) {
    const { isFinite, nested } = vertexOf(declaration, version)
    if (!isFinite) for (const inner of nested) reached.add(inner)
    if (reached.size > MOST_ENTITIES) throw endless(top)
  }
  for (const declaration of reached) vertexOf(declaration, version).isFinite = true
}

function endless ({ name, fields }: Declaration): Error {
  const owner = name === undefined
    ? `The unnamed entity { ${fields.map(field => field.name).join(', ')} }`
    : `The entity '${name}'`
  return new InvalidEntity(owner, `it leads to more than ${MOST_ENTITIES} entities, so it has no ` +
    'schema. A `() => entity` must give an entity that is declared once, and not make a new one')
}
