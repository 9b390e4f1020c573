import { isNever, isNode } from '../../schema/node.js'
import type { SchemaNode } from '../../schema/node.js'
import { LIMITS_KEYS } from './choices.js'

/** The kinds of JSON value that a schema allows. */
export interface Kinds {
  /** Those that it names, such as `object`. An integer is a `number`. */
  named: ReadonlySet<string>
  /** Whether it, or a branch of it, says nothing of the kind. */
  isAny: boolean
}

type Targets = ReadonlyMap<string, SchemaNode>

const ANY: Kinds = { named: new Set(), isAny: true }
const NONE: Kinds = { named: new Set(), isAny: false }

const ALIASES: Record<string, string> = { integer: 'number', RegExp: 'string' }
const OF_LISTS = ['items', 'prefixItems']

export function kindOf (value: unknown): string {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value
}

/** What all these schemas allow, without their unions and conditions. */
export function ownKindsOf (nodes: SchemaNode[]): Kinds {
  return nodes.map(statedKinds).reduce(both, ANY)
}

/** What all these schemas allow. Their unions are not multiplied out, so it takes linear time. */
export function kindsOf (schemas: unknown[], targets: Targets, open: unknown[] = []): Kinds {
  return schemas.map((schema): Kinds => {
    if (!isNode(schema)) return schema === false ? NONE : ANY
    if (open.includes(schema)) return NONE
    const of = (...inner: unknown[]): Kinds => kindsOf(inner, targets, [...open, schema])
    const unions = [schema.anyOf, schema.oneOf].filter(Array.isArray)
      .map(branches => branches.map(branch => of(branch)).reduce(either, NONE))
    const condition = 'if' in schema ? either(of(schema.if, schema.then), of(schema.else)) : ANY
    const parts = of(targets.get(schema.$ref!), ...schema.allOf ?? [])
    return [parts, condition, ...unions].reduce(both, statedKinds(schema))
  }).reduce(both, ANY)
}

function statedKinds (schema: SchemaNode): Kinds {
  if (isNever(schema)) return NONE
  const names = namesIn(schema)
  if (names === undefined) return ANY
  const named = new Set(names.map(name => ALIASES[name] ?? name))
  return { named: schema.nullable === true ? named.add('null') : named, isAny: false }
}

function namesIn (schema: SchemaNode): string[] | undefined {
  if (schema.type !== undefined) return [schema.type as string].flat()
  if (LIMITS_KEYS.some(keyword => keyword in schema)) return ['object']
  if (OF_LISTS.some(keyword => keyword in schema)) return ['array']
  return 'const' in schema ? [kindOf(schema.const)] : (schema.enum as unknown[])?.map(kindOf)
}

function both (a: Kinds, b: Kinds): Kinds {
  const allows = ({ named, isAny }: Kinds, name: string): boolean => isAny || named.has(name)
  const named = [...a.named, ...b.named].filter(name => allows(a, name) && allows(b, name))
  return { named: new Set(named), isAny: a.isAny && b.isAny }
}

function either (a: Kinds, b: Kinds): Kinds {
  return { named: new Set([...a.named, ...b.named]), isAny: a.isAny || b.isAny }
}
