// Tells an entity's model from the other data that a handler may send with a 4xx or 5xx status.
import type { ApiVersion } from '../present/version.js'
import { isConditional, membersOf, sourcesOf } from './declaration.js'
import type { Declaration, Field } from './declaration.js'
import { declarationIn } from './versions.js'

type Data = Record<string, unknown>

/** `undefined` if the declaration names no key of the model, since functions read them all. */
export function isModelOf (
  declaration: Declaration, data: Data, version: ApiVersion | undefined
): boolean | undefined {
  const { choice } = declaration
  if (typeof choice?.by === 'string') {
    const member = choice.members.get(String(data[choice.by]))?.().declaration
    // With a tag that has no member, it may still be a row, which is then refused.
    if (member === undefined) return choice.by in data && isModelOfAny(declaration, data, version)
    return isModelOf(member, data, version) ?? true
  }
  if (choice !== undefined) return isModelOfAny(declaration, data, version)

  const { fields } = declarationIn(declaration, version)
  const keys = fields.flatMap(keyOf)
  if (keys.length === 0) return undefined
  const required = fields.filter(isRequired)
  const hasKeys = required.length > 0
    ? required.every(field => holdsValueOf(data, field))
    : keys.some(key => data[key] !== undefined)
  return hasKeys && hasMoreThan(data, fields.filter(isSentAsItIs))
}

function isModelOfAny (
  choice: Declaration, data: Data, version: ApiVersion | undefined
): boolean | undefined {
  const verdicts = membersOf(choice).map(member => isModelOf(member, data, version))
  return verdicts.includes(true) || (verdicts.includes(undefined) ? undefined : false)
}

function keyOf (field: Field): string | [] {
  const { key, load, value } = sourcesOf(field)[0]!
  return load?.by ?? (value ? [] : key)
}

/** Whether every model has its key. A relation does not count, since a query may not have joined it. */
function isRequired (field: Field): boolean {
  const { type, value, load, nullable, omitsNull } = field
  return typeof type !== 'function' && typeof type.type === 'string' && !type.nullable &&
    !isConditional(field) && !value && !load && !nullable && !omitsNull && field.default == null
}

/** `{ id: 'is unknown' }` is a message about an id. A driver may give a number as its digits. */
function holdsValueOf (data: Data, { key, type, formatWith }: Field): boolean {
  const value = data[key]
  const isNumeric = !formatWith && /^(?:integer|number)$/.test((type as { type?: string }).type!)
  return value !== undefined && !(isNumeric && typeof value === 'string' && Number.isNaN(Number(value)))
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
