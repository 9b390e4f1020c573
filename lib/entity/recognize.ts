// Tells an entity's model from the other data that a handler may send with a 4xx or 5xx status.
import { kTypeBoxOptional } from '../core/symbols.js'
import type { RecognitionContext, Verdict } from '../present/presentable.js'
import type { SchemaNode } from '../schema/node.js'
import { isConditional, membersOf, sourcesOf, type Declaration, type Field } from './declaration.js'
import { selectionOf } from './selection.js'
import { declarationIn } from './versions.js'

type Data = Record<string, unknown>

/** The JSON Schemas that were made of a spec such as `z.string().optional()`, and no longer say so. */
export const optionalSchemas = new WeakSet<SchemaNode>()

/** Whether a field's schema lets the model lack it. */
export function isOptional (schema: SchemaNode): boolean {
  return kTypeBoxOptional in schema || '~optional' in schema || optionalSchemas.has(schema)
}

export function verdictOn (data: Data, declaration: Declaration, context: RecognitionContext): Verdict {
  const { union } = declaration
  if (union === undefined) return verdictByKeys(data, declaration, context)
  if (typeof union.by === 'string' && !(union.by in data)) return 'other'
  // With a tag that has no member, it may still be a row, which is then refused.
  const tagged = typeof union.by === 'string' && union.members.get(String(data[union.by]))
  const verdicts = membersOf(tagged ? tagged().declaration : declaration)
    .map(member => verdictByKeys(data, member, context))
  return (['model', 'unknown'] as const).find(verdict => verdicts.includes(verdict)) ?? 'other'
}

function verdictByKeys (data: Data, declaration: Declaration, context: RecognitionContext): Verdict {
  const all = declarationIn(declaration, context.version).fields
  const keys = all.flatMap(keyOf)
  if (keys.length === 0) return 'unknown'
  if (keys.every(key => data[key] === undefined)) return 'other'

  const selection = selectionOf(context.options(), undefined)
  const fields = all.filter(({ name }) => selection === undefined || selection.child(name))
  const present = new Set(fields.filter(field => holdsValueOf(data, field)).flatMap(keyOf)).size
  const lacking = fields.filter(field => isRequired(field) && !holdsValueOf(data, field)).length
  // A query may have left out a column or two.
  const hasKeys = lacking === 0 || present > lacking
  return hasKeys && hasMoreThan(data, fields.filter(isSentAsItIs)) ? 'model' : 'other'
}

function keyOf (field: Field): string | string[] {
  const { key, load, value } = sourcesOf(field)[0]!
  return load?.by ?? (value ? [] : key)
}

/** Whether every model has its key. A nested model does not count, since it may not be joined. */
function isRequired (field: Field): boolean {
  const { type, value, load, nullable, omitsNull } = field
  const hasKey = load !== undefined || (typeof type !== 'function' && needsValue(type))
  return hasKey && !isConditional(field) && !value && !nullable && !omitsNull && field.default == null
}

function needsValue (schema: SchemaNode): boolean {
  const { type, nullable, anyOf, enum: values } = schema
  if (nullable || isOptional(schema)) return false
  if (anyOf !== undefined) return anyOf.every(needsValue)
  return Array.isArray(values) ? !values.includes(null) : typeof type === 'string' && type !== 'null'
}

/** `{ id: 'is unknown' }` and `{ name: { code } }` only speak of a field. A number may be text. */
function holdsValueOf (data: Data, field: Field): boolean {
  const [key] = [keyOf(field)].flat()
  const value = key === undefined ? undefined : data[key]
  if (value == null || field.formatWith || field.load) return value !== undefined
  const { type } = field.type as { type?: unknown }
  if (type === 'integer' || type === 'number') {
    return typeof value !== 'string' || !Number.isNaN(Number(value)) || value === 'NaN'
  }
  const isStructured = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
  return type !== 'string' || !isStructured
}

function isSentAsItIs (field: Field): boolean {
  const { key, name, type, value, load, formatWith } = field
  return key === name && typeof type !== 'function' && !isConditional(field) && !value && !load &&
    !formatWith
}

/** Data such as `{ id: 7 }` has nothing to withhold, and may lack what the entity's functions read. */
function hasMoreThan (data: Data, plain: Field[]): boolean {
  return Object.getPrototypeOf(data) !== Object.prototype || Object.entries(data).some(([key, value]) =>
    !['string', 'number', 'boolean'].includes(typeof value) || !plain.some(field => field.key === key))
}
