// The schema of one field of an input, closed: an object in it takes only the keys that it declares.
import { getOrInsert } from '../../core/collections.js'
import { kHasConditions, kTypeBoxTransform } from '../../core/symbols.js'
import { hasKey, show } from '../../core/values.js'
import { holdsEntity } from '../../present/presentable.js'
import { bundle } from '../../schema/bundle.js'
import { isJsonSchema, isNode, mapSchema, nodesOf, without, type SchemaNode } from '../../schema/node.js'
import { embeddable, fromStandardSchema } from '../../schema/standard-schema.js'

export interface ValueSchema {
  schema: SchemaNode
  /** The library's own validation, for what JSON Schema cannot say, such as Zod's `refine`. */
  standard: StandardSchema | undefined
}

interface StandardSchema {
  validate (value: unknown): StandardResult | Promise<StandardResult>
}

interface StandardResult {
  value?: unknown
  issues?: ReadonlyArray<{ message: string, path?: ReadonlyArray<PropertyKey | { key: PropertyKey }> }>
}

const known = new WeakMap<object, ValueSchema>()

/** Throws if the schema cannot be enforced in full. */
export function valueSchemaOf (spec: unknown): ValueSchema {
  if (Object(spec) !== spec) throw new Error(`expected a schema or an input, got ${show(spec)}`)
  return getOrInsert(known, spec as object, () => {
    const converted = asJsonSchema(spec)
    // A field's own `default` is an option of `accept`, so the schema's would be untrue.
    const schema = without(closed(converted ?? enforceable(spec)), 'default')
    const [lost] = bundle(schema).unresolved
    if (lost) throw new Error(`the reference '${lost}' cannot be followed: give the schema itself`)
    return { schema, standard: converted && (spec as { '~standard': StandardSchema })['~standard'] }
  })
}

function asJsonSchema (spec: unknown): SchemaNode | undefined {
  try {
    return fromStandardSchema(spec, undefined, 'input')
  } catch (cause) {
    const advice = 'Give what a client sends, and a `parseWith`. For a list of an input, use listOf'
    throw new Error(`${(cause as Error).message}. ${advice}`, { cause })
  }
}

function enforceable (spec: unknown): SchemaNode {
  if (hasKey(spec, '~standard') && !hasKey(spec['~standard'], 'jsonSchema')) {
    throw new Error('this Standard Schema gives no JSON Schema')
  }
  if (!isJsonSchema(spec)) throw new Error(`expected a schema or an input, got ${show(spec)}`)
  if (holdsEntity(spec)) throw new Error('an input inside a schema checks nothing: use listOf')
  for (const node of nodesOf(spec)) {
    const why = whyUnenforceable(node)
    if (why !== undefined) throw new Error(why)
  }
  return embeddable(spec)
}

const TYPES: unknown[] = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object', 'RegExp']
const UNREAD = ['$dynamicRef', '$recursiveRef', 'minContains', 'maxContains', 'unevaluatedItems']

function whyUnenforceable (node: SchemaNode): string | undefined {
  if ('~refine' in node) return "TypeBox's Refine is not run. Throw `invalid` in `parseWith`"
  if ('~codec' in node || kTypeBoxTransform in node) return 'its transform is not run. Use `parseWith`'
  if (kHasConditions in (node.properties ?? {})) {
    return "an entity's `.schema` does not apply its conditions: use the entity's input"
  }
  const type = [node.type ?? []].flat().find(type => !TYPES.includes(type))
  if (type !== undefined) return `JSON has no ${type}. Give what a client sends, and a \`parseWith\``
  const keyword = UNREAD.find(keyword => node[keyword] !== undefined)
  if (keyword !== undefined) return `the keyword ${keyword} cannot be enforced`

  // Where its arm does not apply, such a key would get in with any value.
  const dependents = ['dependencies', 'dependentSchemas'].flatMap(name =>
    Object.values(node[name] ?? {}))
  const key = [node.then, node.else, ...dependents].filter(isNode)
    .flatMap(arm => Object.keys(arm.properties ?? {})).find(key => !node.properties?.[key])
  return key && `the key '${key}' is declared only under a condition. Use a union of objects`
}

/** Each part is closed by itself. `portable` later opens it to the keys of the parts beside it. */
function closed (schema: SchemaNode): SchemaNode {
  const own = { ...schema, ...mapSchema(without(schema, 'not', 'if', 'contains'), closed) }
  const isSilent = (own.additionalProperties ?? own.unevaluatedProperties) === undefined
  const declaresKeys = 'properties' in own || 'patternProperties' in own
  return isSilent && declaresKeys ? { ...own, additionalProperties: false } : own
}
