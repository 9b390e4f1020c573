// The `code` and `params` of a validation fault. They are Ajv's, whichever validator found it.
import { getOrInsert } from '../core/collections.js'
import { hasKey, isObject } from '../core/values.js'
import { isNode, nodesOf, type SchemaNode } from '../schema/node.js'
import { childrenOf, SchemaWalker } from '../schema/walker.js'
import {
  IS_NOT_ALLOWED, IS_NOT_LISTED, IS_REQUIRED, valueAt, type Fault, type Reported, type Subject
} from './fault.js'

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
export interface RuleReader {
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

type Words = (params: Record<string, unknown>) => string

const size = (side: string, unit: string): Words => ({ limit }) =>
  `must NOT have ${side} than ${limit} ${unit}`
const compared: Words = ({ comparison, limit }) => `must be ${comparison} ${limit}`

const WORDS = new Map<string, Words>(Object.entries({
  additionalProperties: () => IS_NOT_ALLOWED,
  propertyNames: () => IS_NOT_ALLOWED,
  type: ({ type }) => `must be ${type}`,
  const: () => 'must be equal to constant',
  enum: () => IS_NOT_LISTED,
  format: ({ format }) => `must match format "${format}"`,
  pattern: ({ pattern }) => `must match pattern "${pattern}"`,
  multipleOf: ({ multipleOf }) => `must be multiple of ${multipleOf}`,
  minimum: compared,
  maximum: compared,
  exclusiveMinimum: compared,
  exclusiveMaximum: compared,
  minLength: size('fewer', 'characters'),
  maxLength: size('more', 'characters'),
  minItems: size('fewer', 'items'),
  maxItems: size('more', 'items'),
  minProperties: size('fewer', 'properties'),
  maxProperties: size('more', 'properties')
} satisfies Record<string, Words>))

/** What is said in the place of a default message that quotes the request: as under Ajv. */
export function wordsFor ({ code, params }: Rule): string {
  if (code === 'required') return IS_REQUIRED
  return (params && WORDS.get(code)?.(params)) ?? 'is invalid'
}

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
  return getOrInsert(getOrInsert(rulesBySubject, subject, () => new Map()), keyword, () => {
    const nodes = everyNode(subject).filter(node => hasKey(node, keyword))
    return [...new Map(nodes.map(node => [JSON.stringify(node[keyword]), node])).values()]
  })
}

function everyNode ({ request, schema }: Subject): SchemaNode[] {
  return [schema, ...Object.values(request.server.getSchemas())].filter(isNode)
    .flatMap(root => getOrInsert(nodesBySchema, root, () => nodesOf(root)))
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
  return getOrInsert(converted, source, () => convert(source))
}

function convert (source: Convertible): SchemaNode {
  try {
    return source['~standard'].jsonSchema.input({ target: 'draft-2020-12', libraryOptions: LENIENT })
  } catch {
    // A schema that cannot be converted is reported in its validator's own terms.
    return {}
  }
}
