import { withoutLocalReferences } from './embed.js'
import { mapSchema } from './map-schema.js'
import type { SchemaNode } from './node.js'
import { kRegExps } from './patterns.js'

interface Converter { output (options: { target: string, libraryOptions?: object }): SchemaNode }
type Standard = { '~standard'?: { vendor?: string, jsonSchema?: Converter } } | null | undefined

interface ZodNode {
  zodSchema: { _zod: { def: ZodDefinition } }
  jsonSchema: SchemaNode
}
interface ZodDefinition { pattern?: RegExp, checks?: Array<{ _zod: { def: ZodDefinition } }> }

// Zod copies its result through JSON, so flags travel under a keyword until then.
const FLAGGED = 'x-jsend-regexps'

/** The JSON Schema of a Standard JSON Schema, such as Zod 4's. `undefined` for anything else. */
export function fromStandardSchema (spec: unknown, options?: object): SchemaNode | undefined {
  const { vendor, jsonSchema: converter } = (spec as Standard)?.['~standard'] ?? {}
  // What `z.toJSONSchema` gives has a converter too, but is JSON Schema already.
  if (converter === undefined || '$schema' in (spec as object)) return undefined
  const libraryOptions = vendor === 'zod' ? { ...options, override: noteFlags } : options
  return withoutLocalReferences(withRegExps(converter.output({ target: 'draft-07', libraryOptions })))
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
