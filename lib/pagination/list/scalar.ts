// The values of a field that a list can go by, and how one is read from a URL.
import type { ValueType } from '../../../types/list.js'
import type { QueryFault } from '../../context/query-parameters.js'
import { fromForm } from '../../entity/input/form.js'
import { lenientValidatorOf, type Validator } from '../../entity/input/validator.js'
import { portable } from '../../schema/emit/portable.js'
import { toDateTime } from '../../schema/filter/dates.js'
import {
  distinct, isAnnotation, jsonTypeOf, keeping, literalsOf, type SchemaNode
} from '../../schema/node.js'

export interface Scalar {
  kind: ValueType
  /** Of one value, which is never null. */
  schema: SchemaNode
  takesNull: boolean
}

export type ValueFault = Omit<QueryFault, 'instancePath'>

const KINDS = new Map<unknown, ValueType>([
  ['string', 'text'], ['number', 'number'], ['integer', 'integer'], ['boolean', 'boolean']
])
const FORMATS = new Map<unknown, ValueType>([['date', 'day'], ['date-time', 'timestamp']])

/** What any of these schemas allows; `undefined` unless that is of one kind. */
export function scalarOf (schemas: object[]): Scalar | undefined {
  const all = distinct(schemas.flatMap(schema => branchesOf(portable(schema as SchemaNode))))
  const branches = all.filter(({ type }) => type !== 'null')
  const kinds = new Set(branches.map(({ type, format }) =>
    (type === 'string' ? FORMATS.get(format) : undefined) ?? KINDS.get(type)))
  if (kinds.has('number')) kinds.delete('integer')
  const [kind, ...others] = kinds
  if (kind === undefined || others.length > 0) return undefined
  return { kind, schema: joined(branches, kind), takesNull: branches.length < all.length }
}

/** Schemas of one type each. They lose their annotations, since Swagger UI would send an example. */
function branchesOf (given: SchemaNode): SchemaNode[] {
  const schema = keeping(given, keyword => !isAnnotation(keyword) && keyword !== '$id')
  const literals = literalsOf(schema)
  const union = schema.anyOf ?? schema.oneOf
  if (literals !== undefined) {
    const typeOf = (value: unknown): string =>
      Number.isInteger(value) ? 'integer' : jsonTypeOf(value)
    return literals.map(value => ({ type: typeOf(value), enum: [value] }))
  }
  if (schema.type === undefined && union !== undefined) return union.flatMap(branchesOf)
  // An intersection has the type of any of its parts.
  const types = schema.type ?? schema.allOf?.find(part => part.type !== undefined)?.type
  return [types].flat().map(type => ({ ...schema, type }))
}

function joined (branches: SchemaNode[], kind: ValueType): SchemaNode {
  if (branches.every(branch => branch.enum !== undefined)) {
    const type = kind === 'number' ? kind : branches[0]!.type
    return { type, enum: distinct(branches.flatMap(branch => branch.enum)) }
  }
  return branches.length === 1 ? branches[0]! : { anyOf: branches }
}

const validators = new WeakMap<SchemaNode, Validator>()

// An unescaped `+` in a URL is a space.
const ZONE_AFTER_SPACE = /(:\d\d(?:\.\d+)?) (?=\d\d(?::?\d\d)?$)/

/** A timestamp is given in UTC. */
export function readScalar (
  { kind, schema }: Scalar, text: string
): { value: string | number | boolean } | { fault: ValueFault } {
  if (!validators.has(schema)) validators.set(schema, lenientValidatorOf(schema))
  const { fits, faultsOf } = validators.get(schema)!
  const value = fromForm(kind === 'timestamp' ? text.replace(ZONE_AFTER_SPACE, '$1+') : text, schema)
  if (!fits(value)) {
    // Zod has a long pattern beside a format.
    const faults = faultsOf(value)
    const { keyword, params, message } = faults.find(fault => fault.keyword === 'format') ?? faults[0]!
    const allowedValues = literalsOf(schema)
    if (allowedValues === undefined) return { fault: { keyword, params, message: message! } }
    const listed = `must be one of: ${allowedValues.join(', ')}`
    return { fault: { keyword: 'enum', params: { allowedValues }, message: listed } }
  }
  // It has been rounded, and would find a neighbour's row.
  if (kind === 'integer' && !Number.isSafeInteger(value)) return { fault: OUT_OF_RANGE }
  if (kind !== 'timestamp') return { value: value as string | number | boolean }
  const instant = toDateTime(value as string, true)
  return instant === undefined ? { fault: OUT_OF_RANGE } : { value: instant }
}

export const OUT_OF_RANGE: ValueFault =
  { keyword: 'custom', params: {}, message: 'must be a value that this field can hold' }
