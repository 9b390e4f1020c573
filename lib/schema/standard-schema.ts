// Turns another library's schema, such as Zod's, into JSON Schema that can stand inside an entity's.
import { kHoldsEntities, kRegExps, kSchemaIdCount, sharedByBuilds } from '../core/symbols.js'
import { isNode, mapSchema, nodesOf, type SchemaNode } from './node.js'
import { followAsTyped, hasLocalReference, type Located } from './references.js'

type Side = 'input' | 'output'
type Converter = Record<Side, (options: { target: string, libraryOptions?: object }) => SchemaNode>
type Standard = { '~standard'?: { vendor?: string, jsonSchema?: Converter } } | null | undefined

interface ZodNode {
  zodSchema: { _zod: { def: ZodDefinition } }
  jsonSchema: SchemaNode
}
interface ZodDefinition { pattern?: RegExp, checks?: Array<{ _zod: { def: ZodDefinition } }> }

// Zod copies its result through JSON, so flags travel under a keyword until then.
const FLAGGED = 'x-jsend-regexps'

/** The JSON Schema of a Standard JSON Schema, such as Zod 4's. `undefined` for anything else. */
export function fromStandardSchema (
  spec: unknown, options?: object, side: Side = 'output'
): SchemaNode | undefined {
  const { vendor, jsonSchema: converter } = (spec as Standard)?.['~standard'] ?? {}
  // What `z.toJSONSchema` gives has a converter too, but is JSON Schema already.
  if (converter === undefined || '$schema' in (spec as object)) return undefined
  const libraryOptions = vendor === 'zod' ? { ...options, override: noteFlags } : options
  return withoutLocalReferences(withRegExps(converter[side]({ target: 'draft-07', libraryOptions })))
}

/** Zod writes `/^[a-z]+$/i` as a `pattern` with no flag, which refuses values that Zod allows. */
function noteFlags ({ zodSchema: { _zod: { def } }, jsonSchema }: ZodNode): void {
  const flagged = [def, ...(def.checks ?? []).map(check => check._zod.def)]
    .flatMap(({ pattern }) => pattern && /[ims]/.test(pattern.flags) ? pattern : [])
  if (flagged.length === 0) return
  jsonSchema[FLAGGED] = flagged.map(({ source, flags }) => [source, flags.replace(/[gy]/g, '')])
  for (const part of [jsonSchema, ...jsonSchema.allOf ?? []]) {
    if (flagged.some(({ source }) => source === part.pattern)) delete part.pattern
  }
}

function withRegExps ({ [FLAGGED]: flagged, ...schema }: SchemaNode): SchemaNode {
  const copy = mapSchema(schema, withRegExps)
  if (!Array.isArray(flagged)) return copy
  return { ...copy, [kRegExps]: flagged.map(([source, flags]) => new RegExp(source, flags)) }
}

// Shared by both builds, whose schemas may meet in one document.
const ids = sharedByBuilds(kSchemaIdCount, () => ({ count: 0 }))

/** An `$id` for a schema that refers to itself. */
export function newSchemaId (): string {
  return `Entity${++ids.count}`
}

/** A schema that means the same inside another. One with no `#…` reference is given as it is. */
export function embeddable (schema: SchemaNode): SchemaNode {
  return nodesOf(schema).some(hasLocalReference) ? withoutLocalReferences(schema) : schema
}

/** Inside another schema, `#…` would point to the wrong place. So each is inlined, or gets an `$id`. */
function withoutLocalReferences (root: SchemaNode): SchemaNode {
  // The schemas being written, each with the `$id` that it gets once something refers back to it.
  const open = new Map<SchemaNode, unknown>()

  function visit (located: Located): SchemaNode {
    const { schema } = located
    if (open.has(schema)) {
      open.set(schema, open.get(schema) ?? schema.$id ?? newSchemaId())
      return { $ref: open.get(schema) as string }
    }
    open.set(schema, undefined)
    // The copy has no hidden `$defs`, which are for TypeBox alone.
    const bare = withoutDocument({ ...schema })
    const own = mapSchema(bare, part => visit({ schema: part, parent: located }))
    const target = hasLocalReference(schema) ? followAsTyped(located) : undefined
    const copy = target === undefined ? own : inlined(own, visit(target))
    const $id = open.get(schema)
    open.delete(schema)
    return $id === undefined ? copy : { ...copy, $id }
  }

  return visit({ schema: root })
}

/** Drops what only a document of its own needs. Definitions that are known by an `$id` stay. */
function withoutDocument ({ $schema, $defs, definitions, id, ...own }: SchemaNode): SchemaNode {
  const hasId = ({ $id }: SchemaNode): boolean => typeof $id === 'string' && !$id.startsWith('#')
  const named = Object.entries({ ...definitions as object, ...$defs as object })
    .filter(([, part]) => isNode(part) && (hasId(part) || kHoldsEntities in part))
  return named.length === 0 ? own : { ...own, $defs: Object.fromEntries(named) }
}

const ANNOTATIONS = ['title', 'description', 'default', 'examples', 'deprecated']

/** The keywords beside a reference hold as well as its target's, so neither may replace the other. */
function inlined ({ $ref, ...beside }: SchemaNode, target: SchemaNode): SchemaNode {
  const clashes = (keyword: string): boolean =>
    !ANNOTATIONS.includes(keyword) && (keyword in target || '$id' in target)
  if (!Object.keys(beside).some(clashes)) return { ...target, ...beside }
  return { ...beside, allOf: [target, ...beside.allOf ?? []] }
}
