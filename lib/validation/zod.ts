// Zod's issues: the field that each is about, and the rule of JSON Schema that it stands for.
import { kZodProviderIssue } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import { chooseBranch, faultsOfBranch, type MismatchOf } from './branches.js'
import {
  IS_NOT_ALLOWED, onFields, readFault, stepsOf, valueAt, type Fault, type Reader, type Reported,
  type Subject
} from './fault.js'
import {
  among, bounded, CUSTOM, either, formatted, isAbsent, listed, matching, multipleOf, ofType, plain,
  required, wantsInteger, type Rule, type RuleReader
} from './rule.js'

interface Issue {
  code: unknown
  keys?: unknown
  values?: unknown[]
  /** A list for each branch of a union. */
  errors?: Reported[][]
}

/** The slashes in one key that `keysIn` looks past. */
const MAX_SLASHES = 32

/** Zod's own issues, and fastify-type-provider-zod's copies of them in the shape of Ajv's. */
export const zodReader: Reader = {
  recognizes: first => kZodProviderIssue in first ||
    (typeof first.code === 'string' && Array.isArray(first.path)),

  * read (faults, { value }) {
    for (const reported of faults) {
      const fault = readFault(reported)
      const isJoined = kZodProviderIssue in reported && fault.path.length > 0
      yield * expand(isJoined ? { ...fault, path: keysIn(`${reported.instancePath}`, value) } : fault)
    }
  }
}

/** fastify-zod-openapi reports in Ajv's shape, and keeps Zod's own issue in `params`. */
export function isWrappedIssue ({ params }: Reported): boolean {
  return Array.isArray(valueAt(params, ['issue', 'path']))
}

export function unwrapped (reported: Reported): Reported {
  return { ...valueAt(reported.params, ['issue']) as object, ...reported }
}

/**
 * The provider's `createValidationError` joins a path with slashes, and escapes none in a key. So
 * the value is asked which of them are part of a key.
 */
function keysIn (instancePath: string, root: unknown): string[] {
  const pieces = stepsOf(instancePath)
  const keys: string[] = []
  for (let start = 0, value = root; start < pieces.length;) {
    const keyUpTo = (end: number): string => pieces.slice(start, end).join('/')
    const lastEnd = value === undefined ? start : Math.min(pieces.length, start + MAX_SLASHES + 1)
    let end = start + 1
    while (end <= lastEnd && !hasKey(value, keyUpTo(end))) end++
    // A missing field is in no value, and is taken to have no slash.
    if (end > lastEnd) end = start + 1
    keys.push(keyUpTo(end))
    value = valueAt(value, [keys.at(-1)])
    start = end
  }
  return keys
}

function * expand (fault: Fault): Generator<Fault> {
  const { code, keys, errors } = issueOf(fault)
  if (code === 'unrecognized_keys') return yield * onFields(fault, keys, IS_NOT_ALLOWED)
  if (code !== 'invalid_union' || !errors?.length) return yield fault

  const branches = errors.map(issues => faultsOfBranch(issues))
  const { faults } = chooseBranch(branches, mismatchOf)
  if (faults.length === 0) yield asEnum(fault, branches.flat())
  for (const inner of faults) yield * expand({ ...inner, path: [...fault.path, ...inner.path] })
}

/** A union of literals, in the words of `z.enum`, unless the app has given it words of its own. */
function asEnum (union: Fault, faults: Fault[]): Fault {
  const isLiterals = faults.every(fault => fault.path.length === 0 && issueOf(fault).values)
  if (!isLiterals || union.message !== 'Invalid input') return union
  const options = faults.flatMap(fault => issueOf(fault).values)
    .map(value => typeof value === 'string' ? `"${value}"` : String(value))
  return { ...union, message: `Invalid option: expected one of ${options.join('|')}` }
}

const mismatchOf: MismatchOf = fault => {
  const { code, values } = issueOf(fault)
  if (code === 'invalid_type') return 'type'
  if (code !== 'invalid_value') return undefined
  // An enum in a field is no tag, but as a whole branch it tells that another branch was meant.
  return values?.length === 1 ? 'literal' : 'type'
}

function issueOf ({ reported }: Fault): Issue {
  return { code: reported.keyword, ...reported.params as object, ...reported }
}

interface RuleIssue extends Reported { errors?: RuleIssue[][], values?: unknown[], options?: unknown[] }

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
export const zodRules: RuleReader = {
  recognizes: reported => kZodProviderIssue in reported || isWrappedIssue(reported) ||
    (typeof reported.code === 'string' && Array.isArray(reported.path)),
  isDefault: ({ reported }) => DEFAULT_WORDS.test(String(reported.message)),
  ruleOf: (fault, subject) => ruleOf(ruleIssueOf(fault.reported), fault, subject),
  wantsInteger
}

/** Zod checks the length of whatever has one, even after it has refused the value's type. */
export function isZodSizeError ({ reported }: Fault): boolean {
  return zodRules.recognizes(reported) &&
    ['too_small', 'too_big'].includes(String(ruleIssueOf(reported).code))
}

function ruleIssueOf (reported: Reported): RuleIssue {
  // The `params` of Zod's own issue are those of a custom check, and are never read.
  if ('code' in reported) return reported
  const { keyword, params } = reported
  return kZodProviderIssue in reported ? { ...params as object, code: keyword } : unwrapped(reported)
}

function ruleOf (issue: RuleIssue, fault: Fault, subject: Subject): Rule {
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

function unionRule (
  { errors = [], options, inclusive }: RuleIssue, fault: Fault, subject: Subject
): Rule {
  if (options !== undefined) return among(options.filter(option => option !== undefined))
  if (errors.length === 0) return plain(inclusive === false ? 'oneOf' : 'anyOf')
  return either(errors.map(([first]) =>
    (first!.path as unknown[]).length === 0 ? ruleOf(first!, fault, subject) : CUSTOM))
}

function formatRule ({ format, pattern }: RuleIssue): Rule {
  if (format !== 'regex') return formatted(FORMATS.get(format))
  // Zod gives the expression as it is written: between slashes, and with its flags.
  return matching(String(pattern).replace(/^\/|\/[a-z]*$/g, ''))
}
