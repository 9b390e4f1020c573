// A part is a schema inside a field that others refer to, such as a recursive type.
import { bundle } from '../schema/bundle.js'
import type { Bundle, BundleOptions } from '../schema/bundle.js'
import { isAnnotation, keeping } from '../schema/keywords.js'
import { mapSchema, partsOf } from '../schema/map-schema.js'
import type { SchemaNode } from '../schema/node.js'
import { follow } from '../schema/references.js'
import type { Located } from '../schema/references.js'
import { translate, withClosedRecords } from './dialect.js'
import type { Dialect } from './dialect.js'

export interface PartsOptions extends BundleOptions {
  dialect: Dialect
  isInline: boolean
  /** What is known of the components that the schema refers to. */
  outlines: ReadonlyMap<string, SchemaNode>
}

/** A schema and its parts, each in a document's dialect. */
export function translateWithParts (schema: SchemaNode, options: PartsOptions): Bundle {
  const { dialect, isInline, outlines } = options
  const bundled = bundle(schema, options)
  const mapTargets = (change: (target: SchemaNode) => SchemaNode): Map<string, SchemaNode> =>
    new Map(Array.from(bundled.targets, ([$ref, target]) => [$ref, change(target)]))
  const parts = mapTargets(withClosedRecords)
  const targets = { get: ($ref: string) => parts.get($ref) ?? outlines.get($ref) }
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
export function contentOf (part: Located): string {
  const reached = new Map([[part.schema, part]])
  // A Map's iterator also visits what is added on the way.
  for (const located of reached.values()) {
    for (const target of targetsIn(located)) reached.set(target.schema, target)
  }
  return Array.from(reached.values(), rulesOf).join()
}

/** A schema's definitions, then itself, then the other schemas inside it; each to any depth. */
export const locatedIn = memoized((located): Located[] => {
  const { $defs, ...own } = located.schema
  const inside = (holder: SchemaNode): Located[] =>
    partsOf(holder).flatMap(schema => locatedIn({ schema, parent: located }))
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
  return located => {
    if (!results.has(located)) results.set(located, compute(located))
    return results.get(located)!
  }
}
