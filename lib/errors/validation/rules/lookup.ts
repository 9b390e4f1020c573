import { hasKey, isObject } from '../../../options/check.js'
import { nodesOf } from '../../../schema/map-schema.js'
import { isNode } from '../../../schema/node.js'
import type { SchemaNode } from '../../../schema/node.js'
import { childrenOf, SchemaWalker } from '../../../schema/walker.js'
import { valueAt } from '../fault.js'
import type { Fault, Subject } from '../fault.js'

interface Convertible { '~standard': { jsonSchema: { input (options: object): SchemaNode } } }

const MAY_APPLY = ['allOf', 'anyOf', 'oneOf', 'then', 'else']

// With these, Zod and ArkType pass over a check that JSON Schema has no word for.
const LENIENT = { unrepresentable: 'any', fallback: ({ base }: { base: unknown }) => base }

const converted = new WeakMap<object, SchemaNode>()
const nodesBySchema = new WeakMap<object, SchemaNode[]>()
const rulesBySubject = new WeakMap<Subject, Map<string, SchemaNode[]>>()

/** Whether the object that a path leads into was sent without its last key. */
export function isAbsent ({ path }: Fault, { value }: Subject): boolean {
  const parent = valueAt(value, path.slice(0, -1))
  return path.length > 0 && isObject(parent) && !Object.hasOwn(parent, String(path.at(-1)))
}

/** The JSON Schemas that may apply at the end of a path, in any branch of a union. */
export function schemasAt (path: unknown[], { request, schema, value }: Subject): SchemaNode[] {
  const walker = new SchemaWalker(id => request.server.getSchema(id))
  let found = walker.flatten([schema].filter(isNode).map(schema => ({ schema })), MAY_APPLY)
  let parent = value
  for (const step of path) {
    const children = found.flatMap(located => childrenOf(located, parent, String(step)))
    found = walker.flatten(children, MAY_APPLY)
    parent = valueAt(parent, [step])
  }
  return found.map(located => located.schema)
}

/**
 * A schema for each value that the route's schema, or a shared one, writes for a keyword. They are
 * gathered once for all the faults of a request.
 */
export function schemasWith (keyword: string, subject: Subject): SchemaNode[] {
  const byKeyword = rulesBySubject.get(subject) ?? new Map<string, SchemaNode[]>()
  rulesBySubject.set(subject, byKeyword)
  if (!byKeyword.has(keyword)) {
    const nodes = everyNode(subject).filter(node => hasKey(node, keyword))
    const byValue = new Map(nodes.map(node => [JSON.stringify(node[keyword]), node]))
    byKeyword.set(keyword, [...byValue.values()])
  }
  return byKeyword.get(keyword)!
}

function everyNode ({ request, schema }: Subject): SchemaNode[] {
  return [schema, ...Object.values(request.server.getSchemas())].filter(isNode).flatMap(root => {
    if (!nodesBySchema.has(root)) nodesBySchema.set(root, nodesOf(root))
    return nodesBySchema.get(root)!
  })
}

/** Asks the JSON Schema that a library writes for its own, as Zod, ArkType and Joi do. */
export function wantsInteger ({ path }: Fault, subject: Subject): boolean {
  const types = schemasAt(path, { ...subject, schema: asJsonSchema(subject.schema) })
    .flatMap(({ type }) => type)
  return types.includes('integer') && !types.includes('number')
}

function asJsonSchema (schema: unknown): SchemaNode | undefined {
  if (valueAt(schema, ['~standard', 'jsonSchema']) === undefined) return undefined
  const source = schema as Convertible
  if (!converted.has(source)) converted.set(source, convert(source))
  return converted.get(source)
}

function convert (source: Convertible): SchemaNode {
  try {
    return source['~standard'].jsonSchema.input({ target: 'draft-2020-12', libraryOptions: LENIENT })
  } catch {
    // A schema that cannot be converted is reported in its validator's own terms.
    return {}
  }
}
