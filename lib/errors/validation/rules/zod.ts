import type { Fault, Reported, Subject } from '../fault.js'
import { isWrappedIssue, kFromProvider, unwrapped } from '../zod.js'
import { isAbsent, wantsInteger } from './lookup.js'
import {
  among, bounded, CUSTOM, either, formatted, listed, matching, multipleOf, ofType, plain, required
} from './rule.js'
import type { Dialect, Rule } from './rule.js'

interface Issue extends Reported { errors?: Issue[][], values?: unknown[], options?: unknown[] }

const TYPES = new Map<unknown, string>([['int', 'integer'], ['tuple', 'array'], ['record', 'object']])

/** What `z.coerce` makes of a missing value, as a message names it. */
const COERCED = new Set(['NaN', 'Date'])

/** Zod's formats that Ajv has too, under Ajv's names. */
const FORMATS = new Map<unknown, string>(Object.entries({
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  guid: 'uuid',
  datetime: 'date-time',
  date: 'date',
  time: 'time',
  duration: 'duration',
  hostname: 'hostname',
  ipv4: 'ipv4',
  ipv6: 'ipv6'
}))

/** An issue does not say who worded it, so Zod's English is known by its forms. */
const DEFAULT_WORDS = new RegExp('^(?:Too (?:small|big): expected |Invalid (?:' + [
  '(?:input|option): expected ', '(?:string|number): must ', 'input: more than one',
  'discriminator value\\. Expected ', 'key in record$',
  '(?:input|email address|URL|[UG]UID|ISO \\w+|IPv[46] address|hostname)$'
].join('|') + '))')

/** Zod's own issues, and the copies of fastify-type-provider-zod and of fastify-zod-openapi. */
export const zod: Dialect = {
  recognizes: reported => kFromProvider in reported || isWrappedIssue(reported) ||
    (typeof reported.code === 'string' && Array.isArray(reported.path)),
  isDefault: ({ reported }) => DEFAULT_WORDS.test(String(reported.message)),
  ruleOf: (fault, subject) => ruleOf(issueOf(fault.reported), fault, subject),
  wantsInteger
}

/** Zod checks the length of whatever has one, even after it has refused the value's type. */
export function isZodBound ({ reported }: Fault): boolean {
  return zod.recognizes(reported) && ['too_small', 'too_big'].includes(String(issueOf(reported).code))
}

function issueOf (reported: Reported): Issue {
  // The `params` of Zod's own issue are those of a custom check, and are never read.
  if ('code' in reported) return reported
  const { keyword, params } = reported
  return kFromProvider in reported ? { ...params as object, code: keyword } : unwrapped(reported)
}

function ruleOf (issue: Issue, fault: Fault, subject: Subject): Rule {
  const { code, expected, origin, inclusive } = issue
  const type = origin === 'int' ? 'number' : origin
  switch (code) {
    case 'too_small': return bounded(type, 'min', issue.minimum, inclusive === false)
    case 'too_big': return bounded(type, 'max', issue.maximum, inclusive === false)
    case 'not_multiple_of': return multipleOf(issue.divisor)
    case 'invalid_format': return formatRule(issue)
    case 'unrecognized_keys': return plain('additionalProperties')
    case 'invalid_key': return plain('propertyNames')
    case 'invalid_type': case 'invalid_value': case 'invalid_union': break
    default: return CUSTOM
  }
  // After `z.preprocess` the request does not show what was checked, but a default message does.
  const received = /, received (\w+)$/.exec(String(fault.reported.message))?.[1]
  const isTold = received !== undefined && !COERCED.has(received)
  if (isTold ? received === 'undefined' : isAbsent(fault, subject)) return required(fault)
  if (code === 'invalid_value') return listed(issue.values!)
  if (code === 'invalid_union') return unionRule(issue, fault, subject)
  return expected === 'never' ? plain('not') : ofType(TYPES.get(expected) ?? expected)
}

function unionRule ({ errors = [], options, inclusive }: Issue, fault: Fault, subject: Subject): Rule {
  if (options !== undefined) return among(options.filter(option => option !== undefined))
  if (errors.length === 0) return plain(inclusive === false ? 'oneOf' : 'anyOf')
  return either(errors.map(([first]) =>
    (first!.path as unknown[]).length === 0 ? ruleOf(first!, fault, subject) : CUSTOM))
}

function formatRule ({ format, pattern }: Issue): Rule {
  if (format !== 'regex') return formatted(FORMATS.get(format))
  // Zod gives the expression as it is written: between slashes, and with its flags.
  return matching(String(pattern).replace(/^\/|\/[a-z]*$/g, ''))
}
