import type { Fault, Reported, Subject } from '../fault.js'

/** A broken rule in Ajv's terms. Params are built only here, each from a value of a known kind. */
export interface Rule {
  code: string
  /** Missing where they cannot be told, or are values of the request. */
  params?: Record<string, unknown>
}

export interface Explained extends Rule {
  message: string
  /** Whether the words are the validator's or the plugin's, and not the app's. */
  isDefault: boolean
}

/** Puts the faults of one validator in Ajv's terms. */
export interface Dialect {
  recognizes (reported: Reported): boolean
  /** The faults that this one stands for, if it has several under one message. */
  partsOf? (fault: Fault): Fault[] | undefined
  ruleOf (fault: Fault, subject: Subject): Rule
  isDefault (fault: Fault): boolean
  /** Whether the default message has something of the request in it. */
  quotes? (fault: Fault, rule: Rule, subject: Subject): boolean
  /** For a validator that asks for a number first, and only then for a whole one. */
  wantsInteger? (fault: Fault, subject: Subject): boolean
}

export type Side = 'min' | 'max'

const JSON_TYPES = new Set<unknown>(
  ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object']
)
const SIZES = new Map<unknown, string>(
  [['string', 'Length'], ['array', 'Items'], ['object', 'Properties']]
)

/** More than the bound on `params` has room for, so a longer list need not be read. */
const MAX_LISTED = 2048

export function plain (code: string): Rule {
  return { code, params: {} }
}

export const CUSTOM = plain('custom')

export function required ({ path }: Pick<Fault, 'path'>): Rule {
  return path.length === 0 ? CUSTOM : { code: 'required', params: { missingProperty: path.at(-1) } }
}

export function ofType (type: unknown): Rule {
  return JSON_TYPES.has(type) ? { code: 'type', params: { type } } : CUSTOM
}

/** In one order, since some validators forget the schema's. */
export function ofTypes (types: unknown[]): Rule {
  const type = [...new Set(types)].sort()
  return { code: 'type', params: { type: type.length === 1 ? type[0] : type } }
}

export function counted (code: string, limit: unknown, name = 'limit'): Rule {
  return Number.isFinite(limit) ? { code, params: { [name]: limit } } : { code }
}

export function multipleOf (divisor: unknown): Rule {
  return counted('multipleOf', divisor, 'multipleOf')
}

/** A bound on a number, or on the size of a value of another type. */
export function bounded (type: unknown, side: Side, limit: unknown, isExclusive = false): Rule {
  if (type !== 'number') return SIZES.has(type) ? counted(side + SIZES.get(type)!, limit) : CUSTOM
  const [inclusive, exclusive, sign] =
    side === 'min' ? ['minimum', 'exclusiveMinimum', '>'] : ['maximum', 'exclusiveMaximum', '<']
  const rule = counted(isExclusive ? exclusive : inclusive, limit)
  const comparison = isExclusive ? sign : `${sign}=`
  return rule.params ? { ...rule, params: { comparison, ...rule.params } } : rule
}

/** JSON Schema has no exact size, so it is the bound on the side that the value is on. */
export function sized (type: unknown, size: number, limit: unknown): Rule {
  return bounded(type, size < Number(limit) ? 'min' : 'max', limit)
}

export function formatted (format: unknown): Rule {
  return typeof format === 'string' ? { code: 'format', params: { format } } : CUSTOM
}

export function matching (pattern: unknown): Rule {
  return { code: 'pattern', params: { pattern: pattern instanceof RegExp ? pattern.source : pattern } }
}

export function among (allowedValues: unknown[]): Rule {
  return allowedValues.length > MAX_LISTED ? plain('enum') : { code: 'enum', params: { allowedValues } }
}

/** For a library that has one check for a literal and for a list, which may hold references. */
export function listed (values: unknown[]): Rule {
  const isOne = values.length === 1
  if (!values.every(isJsonScalar)) return { code: isOne ? 'const' : 'enum' }
  if (!isOne) return among(values)
  return values[0] === null ? ofType('null') : { code: 'const', params: { allowedValue: values[0] } }
}

/** What a union is reported as, given the rule that each branch has against the value itself. */
export function either (rules: Rule[]): Rule {
  const missing = rules.find(({ code }) => code === 'required')
  if (missing !== undefined) return missing
  const literals = rules.map(literalsOf)
  if (literals.every(list => list !== undefined)) return among([...new Set(literals.flat())])
  const names = rules.map(({ code, params }, index) =>
    code === 'type' ? params!.type : literals[index]?.map(value => JSON.stringify(value)))
  return names.includes(undefined) ? plain('anyOf') : ofTypes(names.flat())
}

function literalsOf ({ code, params }: Rule): unknown[] | undefined {
  if (params?.type === 'null') return [null]
  return code === 'const' && params ? [params.allowedValue] : params?.allowedValues as unknown[]
}

function isJsonScalar (value: unknown): boolean {
  return value === null || ['string', 'number', 'boolean'].includes(typeof value)
}
