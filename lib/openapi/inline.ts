import { getOrInsert } from '../core/collections.js'
import { bundle, type Bundle, type BundleOptions } from '../schema/bundle.js'
import {
  isAnnotation, isNode, keeping, mapSchema, subschemasOf, type SchemaNode
} from '../schema/node.js'
import { follow, hasReferences, type Located } from '../schema/references.js'
import { translate, withClosedRecords, type Dialect } from './dialect.js'

/**
 * Writes the schemas that stand in one document's routes, so that @fastify/swagger's own translation
 * leaves their meaning alone. It makes a component of each schema with an `$id`.
 */
export class InlineSchemas {
  /** @fastify/swagger keeps only the first schema of each `$id`, so a different one needs another. */
  readonly #contents = new Map<string, string>()

  constructor (
    private readonly dialect: Dialect, private readonly summaries: ReadonlyMap<string, SchemaNode>
  ) {}

  write (schema: SchemaNode): SchemaNode {
    const { root, targets } = translateWithParts(schema, {
      dialect: this.dialect,
      summaries: this.summaries,
      isInline: true,
      first: locatedIn({ schema }).filter(located => located.schema.$id !== undefined),
      referenceTo: (_count, part) => this.#idOf(part)
    })
    // Swagger 2.0's translation would leave `definitions` in the document.
    if (targets.size === 0 || this.dialect === '2.0') return withPartsInPlace(root, targets)

    // @fastify/swagger numbers components as it meets them, and its `walkSchema` misses those under
    // the keywords of draft 2020. So all come first, under `definitions`, which it later removes.
    const anyOf = Array.from(targets, ([$id, part]) => withId(withPartsInPlace(part, new Map()), $id))
    const own = root.$ref === undefined ? withPartsInPlace(root, targets) : root
    return { definitions: { parts: { anyOf } }, ...own }
  }

  #idOf (part: Located): string {
    const { $id } = part.schema
    const wanted = typeof $id === 'string' && !$id.includes('#') ? $id : 'Part'
    const content = contentOf(part)
    let id = wanted
    for (let count = 2; (this.#contents.get(id) ?? content) !== content; count++) {
      id = `${wanted}.${count}`
    }
    this.#contents.set(id, content)
    return id
  }
}

/** A part that refers to others is written out only once, or the schema could grow without end. */
function withPartsInPlace (root: SchemaNode, parts: ReadonlyMap<string, SchemaNode>): SchemaNode {
  const written = new Set<SchemaNode>()
  function visit (node: SchemaNode): SchemaNode {
    const part = parts.get(node.$ref!)
    if (part === undefined) return withCoveredValues(mapSchema(node, visit))
    if (written.has(part)) return node
    if (hasReferences(part)) written.add(part)
    return withId(visit(part), node.$ref!)
  }
  return visit(root)
}

/** A part may be no more than another name for a second one. */
function withId (part: SchemaNode, $id: string): SchemaNode {
  return '$ref' in part || '$id' in part ? { $id, allOf: [part] } : { ...part, $id }
}

/**
 * @fastify/swagger's `resolveSchemaExamplesRecursive` takes each value in `additionalProperties` for
 * a schema. It throws on a null, and removes a property that is called `examples`.
 */
function withCoveredValues (schema: SchemaNode): SchemaNode {
  const values = schema.additionalProperties
  const isMisread = isNode(values) &&
    Object.values(values).some(value => value === null || (isNode(value) && 'examples' in value))
  return isMisread ? { ...schema, additionalProperties: { allOf: [values] } } : schema
}

// A part is a schema inside a field that others refer to, such as a recursive type.

interface PartsOptions extends BundleOptions {
  dialect: Dialect
  isInline: boolean
  /** By reference, the types and tags of the components that the schema refers to. */
  summaries: ReadonlyMap<string, SchemaNode>
}

/** A schema and its parts, each in a document's dialect. */
export function translateWithParts (schema: SchemaNode, options: PartsOptions): Bundle {
  const { dialect, isInline, summaries } = options
  const bundled = bundle(schema, options)
  const mapTargets = (change: (target: SchemaNode) => SchemaNode): Map<string, SchemaNode> =>
    new Map(Array.from(bundled.targets, ([$ref, target]) => [$ref, change(target)]))
  const parts = mapTargets(withClosedRecords)
  const targets = { get: ($ref: string) => parts.get($ref) ?? summaries.get($ref) }
  const finish = (node: SchemaNode): SchemaNode =>
    withLoneReferences(translate(node, dialect, { targets, isInline }))
  return { ...bundled, root: finish(bundled.root), targets: mapTargets(finish) }
}

/** OpenAPI 3.0 and @fastify/swagger ignore whatever stands beside a `$ref`. */
function withLoneReferences (schema: SchemaNode): SchemaNode {
  const { $ref, ...beside } = mapSchema(schema, withLoneReferences)
  if ($ref === undefined) return beside
  return Object.keys(beside).length === 0
    ? { $ref }
    : { ...beside, allOf: [{ $ref }, ...beside.allOf ?? []] }
}

/** Gives each part's number: from 1, as they are written, and one for all copies of a part. */
export function partNumbering (schema: SchemaNode): (part: Located) => number {
  const all = locatedIn({ schema })
  const referred = new Map(all.flatMap(located => follow(located) ?? [])
    .map(part => [part.schema, part]))
  const contents = new Map(Array.from(referred, ([node, part]) => [node, contentOf(part)]))
  const met = all.flatMap(located => [follow(located)?.schema, located.schema])
  const order = [...new Set(met.flatMap(node => contents.get(node!) ?? []))]
  return part => order.indexOf(contentOf(part)) + 1
}

/** Text that is the same for two parts only if they, and all that they refer to, admit the same. */
function contentOf (part: Located): string {
  const reached = new Map([[part.schema, part]])
  // A Map's iterator also visits what is added on the way.
  for (const located of reached.values()) {
    for (const target of targetsIn(located)) reached.set(target.schema, target)
  }
  return Array.from(reached.values(), rulesOf).join()
}

/** A schema's definitions, then itself, then the other schemas inside it; each to any depth. */
const locatedIn = memoized((located): Located[] => {
  const { $defs, ...own } = located.schema
  const inside = (holder: SchemaNode): Located[] =>
    subschemasOf(holder).flatMap(schema => locatedIn({ schema, parent: located }))
  return [...inside({ $defs }), located, ...inside(own)]
})

const targetsIn = memoized(located => new Set(locatedIn(located).flatMap(inner => follow(inner) ?? [])))

const rulesOf = memoized(({ schema }) => JSON.stringify(
  keeping(schema, keyword => !isAnnotation(keyword)),
  (_key, value) => typeof value === 'bigint' ? String(value) : value
))

/** Parts refer back to the schemas around them, which would be read again for each part. */
function memoized<Result> (compute: (located: Located) => Result): (located: Located) => Result {
  const results = new WeakMap<Located, Result>()
  return located => getOrInsert(results, located, () => compute(located))
}
