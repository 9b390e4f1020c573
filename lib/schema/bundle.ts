import { getOrInsert } from '../core/collections.js'
import { kDeclaresIf } from '../core/symbols.js'
import { mapSchema, subschemasOf, type SchemaNode } from './node.js'
import { ancestryOf, followAsTyped, type GetShared, type Located } from './references.js'

/** A schema in which every reference is a key of one table, with no `$id` and no definitions. */
export interface Bundle {
  root: SchemaNode
  /** What is referred to, by its `$ref`. Each stands here alone, even where it was written inline. */
  targets: Map<string, SchemaNode>
  /** The references that lead nowhere. They are left as they were. */
  unresolved: string[]
}

export interface BundleOptions {
  /** The `$ref` for the first target, the second, and so on. */
  referenceTo?: (count: number, target: Located) => string
  /** The first targets: schemas inside this one that stand alone even if nothing refers to them. */
  first?: Located[]
  getShared?: GetShared
}

export function bundle (schema: SchemaNode, options: BundleOptions = {}): Bundle {
  const { referenceTo = count => `urn:target:${count}`, first = [], getShared } = options
  const locationOf = locationNamer()
  const found = new Map<string, { $ref: string, target: Located }>()
  const unresolved: string[] = []

  function addTarget (target: Located): void {
    const location = locationOf(target)
    if (!found.has(location)) found.set(location, { $ref: referenceTo(found.size + 1, target), target })
  }

  function findTargets (located: Located): void {
    const { $defs, definitions, ...own } = located.schema
    const target = followAsTyped(located, getShared)
    if (target === undefined && own.$ref !== undefined) unresolved.push(own.$ref)
    if (target !== undefined) addTarget(target)
    for (const part of subschemasOf(own)) findTargets({ schema: part, parent: located })
  }

  function write (located: Located): SchemaNode {
    const { $id, $anchor, $schema, $defs, definitions, ...own } = located.schema
    const target = followAsTyped(located, getShared)
    if (target !== undefined) own.$ref = found.get(locationOf(target))!.$ref
    if (located.schema['~kind'] === 'Dependent') Object.assign(own, { [kDeclaresIf]: true })
    return mapSchema(own, part => writeOrRefer({ schema: part, parent: located }))
  }

  function writeOrRefer (located: Located): SchemaNode {
    const $ref = found.size === 0 ? undefined : found.get(locationOf(located))?.$ref
    return $ref === undefined ? write(located) : { $ref }
  }

  first.forEach(addTarget)
  findTargets({ schema })
  // A Map's iterator also visits what is added on the way.
  for (const { target } of found.values()) findTargets(target)
  const targets = new Map(Array.from(found.values(), ({ $ref, target }) => [$ref, write(target)]))
  return { root: writeOrRefer({ schema }), targets, unresolved }
}

/** One object may stand in two places, and its references mean something else in each. */
function locationNamer (): (located: Located) => string {
  const numbers = new Map<SchemaNode, number>()
  const numberOf = ({ schema }: Located): number => getOrInsert(numbers, schema, () => numbers.size)
  return located => ancestryOf(located).map(numberOf).join()
}
