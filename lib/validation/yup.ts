// Yup's faults: the field that each is about, and the rule of JSON Schema that it stands for.
import { hasKey } from '../core/values.js'
import {
  IS_NOT_ALLOWED, MAX_TEXT_LENGTH, onFields, readFault, valueAt, type Fault, type Reader,
  type Reported, type Subject
} from './fault.js'
import {
  bounded, CUSTOM, formatted, listed, matching, ofType, plain, required, sized, type Rule,
  type RuleReader, type Side
} from './rule.js'

/** Yup's tests for surplus keys, and the parameter in which each joins their names with commas. */
const SURPLUS_PARAMS = new Map<unknown, string>([['noUnknown', 'unknown'], ['exact', 'properties']])

export const yupReader: Reader = {
  recognizes: first => first.name === 'ValidationError' && typeof first.type === 'string',

  * read (faults) {
    for (const reported of faults) {
      const param = SURPLUS_PARAMS.get(reported.type)
      const surplus = param && valueAt(reported.params, [param])
      if (typeof surplus !== 'string') yield inSteps(reported)
      else yield * onFields(inSteps(reported), surplus.split(', '), IS_NOT_ALLOWED)
    }
  }
}

/** Yup's path is one text, such as `lines[1]["a.b"]`. It stays so if its keys cannot be told apart. */
function inSteps (reported: Reported): Fault {
  const fault = readFault(reported)
  const text = String(reported.path)
  if (text.length > MAX_TEXT_LENGTH) return fault
  const path = Array.from(text.matchAll(/\["([^"[]*)"\]|[^.[\]]+/g), ([step, quoted]) => quoted ?? step)
  return path.join('.') === fault.path[0] ? { ...fault, path } : fault
}

interface Schema {
  type: string
  fields?: Record<string, Schema>
  innerType?: Schema
  spec: { types?: Schema[] }
  /** A lazy schema has none. */
  tests?: Array<{ OPTIONS: { name: string, params?: Reported } }>
  /** `describe` has these lists too, but it runs the app's `when` without a value. */
  _whitelist?: Set<unknown>
  _blacklist?: Set<unknown>
  resolve (options: { value: unknown, parent: unknown }): Schema
}

const FIXED = new Map<unknown, Rule>(Object.entries({
  noUnknown: plain('additionalProperties'),
  exact: plain('additionalProperties'),
  notOneOf: plain('not'),
  // A missing value fails `optionality`, so this is an empty string.
  required: bounded('string', 'min', 1),
  integer: ofType('integer'),
  email: formatted('email'),
  url: formatted('uri'),
  uuid: formatted('uuid'),
  datetime: formatted('date-time'),
  datetime_offset: formatted('date-time')
}))

const LIMITS = new Set<unknown>(['min', 'max', 'length'])

/** The params in which Yup's checks have their arguments, other than a list of values. */
const ARGUMENTS = ['min', 'max', 'more', 'less', 'length', 'regex', 'precision']

/** A fault does not say who worded it, so Yup's English is known by what follows the field's name. */
const DEFAULT_WORDS = /^ (?:must |field must |tuple value has |is a required field$|cannot be null$)/

export const yupRules: RuleReader = {
  recognizes: reported => reported.name === 'ValidationError' && typeof reported.type === 'string',

  isDefault ({ message, reported }) {
    const { label, path } = reported.params as Reported
    const name = String(label || path || 'this')
    return message.startsWith(name) && DEFAULT_WORDS.test(message.slice(name.length))
  },

  quotes: (fault, { params }) => fault.reported.type === 'typeError' || params === undefined,

  ruleOf (fault, subject) {
    const rule = statedRule(fault, subject)
    return isWritten(fault, subject) ? rule : { code: rule.code }
  },

  wantsInteger: (fault, subject) =>
    resolvedAt(fault, subject)!.tests!.some(test => test.OPTIONS.name === 'integer')
}

function statedRule (fault: Fault, subject: Subject): Rule {
  const { type, params } = fault.reported as { type: string, params: Reported }
  const { value, resolved, regex, more, less } = params
  if (type === 'optionality') return required(fault)
  if (type === 'matches' && regex instanceof RegExp) return matching(regex)
  if (type === 'oneOf' && Array.isArray(resolved)) return listed(resolved)
  if (type !== 'typeError' && type !== 'nullable' && !LIMITS.has(type)) return FIXED.get(type) ?? CUSTOM

  const schema = resolvedAt(fault, subject)
  if (schema?.type === 'tuple') {
    if (!Array.isArray(value)) return ofType('array')
    const { length } = schema.spec.types!
    const rule = sized('array', value.length, length)
    return writtenAt(fault, subject)?.spec.types?.length === length ? rule : { code: rule.code }
  }
  if (!LIMITS.has(type)) return ofType(schema?.type)
  const limit = params[type] ?? more ?? less
  if (type === 'length') return sized(schema?.type, (value as string).length, limit)
  return bounded(schema?.type, type as Side, limit, 'more' in params || 'less' in params)
}

/**
 * Whether the schema has a check's arguments before it sees a request. A reference, or a `when` or
 * `lazy` anywhere along the path, can make them of what the client sent.
 */
function isWritten (fault: Fault, subject: Subject): boolean {
  const { type, params } = fault.reported as { type: string, params: Reported }
  const schema = writtenAt(fault, subject)
  if (Array.isArray(params.resolved)) {
    const values = type === 'oneOf' ? schema?._whitelist : schema?._blacklist
    return params.resolved.every(value => values?.has(value))
  }
  return ARGUMENTS.filter(name => name in params).every(name =>
    schema?.tests?.some(({ OPTIONS }) => OPTIONS.params?.[name] === params[name]))
}

function writtenAt ({ path }: Fault, { schema }: Subject): Schema | undefined {
  const root = hasKey(schema, 'resolve') ? schema as unknown as Schema : undefined
  return path.reduce<Schema | undefined>((parent, key) => parent && childOf(parent, String(key)), root)
}

function resolvedAt ({ path }: Fault, subject: Subject): Schema | undefined {
  let declared = subject.schema as Schema | undefined
  let { value } = subject
  let parent: unknown
  for (let depth = 0; hasKey(declared, 'resolve'); depth++) {
    const schema: Schema = declared.resolve({ value, parent })
    if (depth === path.length) return schema
    const key = String(path[depth])
    declared = childOf(schema, key)
    parent = value
    value = valueAt(parent, [key])
  }
  return undefined
}

function childOf ({ fields, innerType, spec }: Schema, key: string): Schema | undefined {
  return fields?.[key] ?? innerType ?? spec.types?.[Number(key)]
}
