import { valueAt } from '../fault.js'
import type { Reported } from '../fault.js'

interface Result { issues?: Reported[] }

/** What is read of Valibot's schemas. Each kind has only some of these keys. */
export interface Schema {
  type: string
  expects: string
  async?: boolean
  entries?: Record<string, Schema>
  item?: Schema
  items?: Schema[]
  /** The schema of a record's keys, or the name of a variant's tag. */
  key?: Schema | string
  value?: Schema
  rest?: Schema
  wrapped?: Schema
  options?: Schema[]
  pipe?: Schema[]
  '~standard': { validate (value: unknown): Result }
  /** What Valibot's `safeParse` calls. Unlike `~standard`, it takes options. */
  '~run' (dataset: { value: unknown }, config: { abortEarly: boolean }): Result
}

/** One step of an issue's path: `key` of the container `input`. */
export interface Step { key: string, origin: 'key' | 'value', input: unknown }

/** The synchronous unions that apply at the end of a path. An intersection can have several. */
export function unionsAt (root: Schema, path: Step[]): Schema[] {
  let schemas = [root]
  for (const step of path) {
    schemas = schemas.flatMap(schema => partsOf(schema, step.input))
      .flatMap(schema => childOf(schema, step) ?? [])
  }
  return schemas.flatMap(schema => partsOf(schema))
    .filter(schema => schema.type === 'union' && !schema.async)
}

/** The schemas and checks that may apply at the end of a path, in any branch of a union. */
export function checksAt (root: Schema, path: unknown[]): Schema[] {
  const open = (schema: Schema): Schema[] => {
    const { type, pipe, wrapped, options } = schema
    const hasBranches = ['union', 'variant', 'intersect'].includes(type)
    return (pipe ?? (wrapped && [wrapped]) ?? (hasBranches ? options : undefined))?.flatMap(open) ??
      [schema]
  }
  return path.reduce<Schema[]>((schemas, key) => schemas
    .flatMap(schema => childOf(schema, { key: String(key), origin: 'value' }) ?? []).flatMap(open),
  open(root))
}

/** Whether this schema takes only lists. Valibot's object schemas take them too. */
export function isForLists (schema: Schema): boolean {
  return partsOf(schema).some(({ expects }) => expects === 'Array')
}

/** The schemas that validate `input` on behalf of a wrapper, a pipe, an intersection or a variant. */
function partsOf (schema: Schema, input?: unknown): Schema[] {
  const { type, pipe, wrapped, options, key } = schema
  const parts = pipe ?? (wrapped && [wrapped]) ??
    (type === 'intersect' || type === 'variant' ? options : undefined)
  if (parts === undefined) return [schema]
  return parts.flatMap(part => partsOf(part, input)).filter(part =>
    type !== 'variant' || pipe !== undefined || takesTag(part, String(key), input))
}

function takesTag ({ entries }: Schema, key: string, input: unknown): boolean {
  const tag = entries?.[key]
  return tag === undefined || tag['~standard'].validate(valueAt(input, [key])).issues === undefined
}

function childOf (schema: Schema, { key, origin }: Omit<Step, 'input'>): Schema | undefined {
  if (origin === 'key') return schema.key as Schema | undefined
  const { entries = {}, items, item, value, rest } = schema
  return Object.hasOwn(entries, key) ? entries[key] : items?.[Number(key)] ?? item ?? value ?? rest
}
