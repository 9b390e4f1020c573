import { hasKey } from '../../../options/check.js'
import { valueAt } from '../fault.js'
import type { Fault, Reported, Subject } from '../fault.js'
import {
  bounded, CUSTOM, formatted, listed, matching, ofType, plain, required, sized
} from './rule.js'
import type { Dialect, Rule, Side } from './rule.js'

interface Schema {
  type: string
  fields?: Record<string, Schema>
  innerType?: Schema
  spec: { types?: Schema[] }
  conditions?: unknown[]
  tests: Array<{ OPTIONS: { name: string, params?: Reported } }>
  resolve (options: { value: unknown, parent: unknown }): Schema
}

interface Found { schema: Schema, parent: unknown, isConditional: boolean }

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

/** A fault does not say who worded it, so Yup's English is known by what follows the field's name. */
const DEFAULT_WORDS = /^ (?:must |field must |tuple value has |is a required field$|cannot be null$)/

export const yup: Dialect = {
  recognizes: reported => reported.name === 'ValidationError' && typeof reported.type === 'string',

  isDefault ({ message, reported }) {
    const { label, path } = reported.params as Reported
    const name = String(label || path || 'this')
    return message.startsWith(name) && DEFAULT_WORDS.test(message.slice(name.length))
  },

  quotes: (fault, { params }, subject) => fault.reported.type === 'typeError' || params === undefined ||
    (LIMITS.has(fault.reported.type) && limitOf(fault, subject) === undefined),
  ruleOf,
  wantsInteger: (fault, subject) =>
    schemaAt(fault, subject)!.schema.tests.some(test => test.OPTIONS.name === 'integer')
}

function ruleOf (fault: Fault, subject: Subject): Rule {
  const { type, params } = fault.reported as { type: string, params: Reported }
  const { value, resolved, regex } = params
  if (type === 'optionality') return required(fault)
  if (type === 'matches' && regex instanceof RegExp) return matching(regex)
  if (type === 'oneOf' && Array.isArray(resolved)) {
    // Among `resolved`, a reference has become a value of the request.
    const found = schemaAt(fault, subject)
    const isSent = String(params.values).includes('Ref(') || resolved.some(it => isSibling(it, found))
    return isSent ? { code: listed(resolved).code } : listed(resolved)
  }
  if (type !== 'typeError' && type !== 'nullable' && !LIMITS.has(type)) return FIXED.get(type) ?? CUSTOM

  const schema = schemaAt(fault, subject)?.schema
  if (schema?.type === 'tuple') {
    const { length } = schema.spec.types!
    return Array.isArray(value) ? sized('array', value.length, length) : ofType('array')
  }
  if (!LIMITS.has(type)) return ofType(schema?.type)
  const limit = limitOf(fault, subject)
  if (type === 'length') return sized(schema?.type, (value as string).length, limit)
  return bounded(schema?.type, type as Side, limit, 'more' in params || 'less' in params)
}

/** The limit as the schema has it, since a fault has a reference's value in its place. */
function limitOf (fault: Fault, subject: Subject): unknown {
  const found = schemaAt(fault, subject)
  const test = found?.schema.tests.find(test => test.OPTIONS.name === fault.reported.type)
  const [limit] = Object.values({ ...test?.OPTIONS.params })
  return isSibling(limit, found) || hasKey(limit, '__isYupRef') ? undefined : limit
}

/** `when` hands the app the values beside this one, and it may have made a rule of one. */
function isSibling (value: unknown, found: Found | undefined): boolean {
  return found?.isConditional === true && Object.values({ ...found.parent as object }).includes(value)
}

function schemaAt ({ path }: Fault, subject: Subject): Found | undefined {
  let declared = subject.schema as Schema | undefined
  let { value } = subject
  let parent: unknown
  for (let depth = 0; hasKey(declared, 'resolve'); depth++) {
    const schema: Schema = declared.resolve({ value, parent })
    const isConditional = Boolean(declared.conditions?.length)
    if (depth === path.length) return { schema, parent, isConditional }
    const key = String(path[depth])
    declared = schema.fields?.[key] ?? schema.innerType ?? schema.spec.types?.[Number(key)]
    parent = value
    value = valueAt(parent, [key])
  }
  return undefined
}
