// Faults of Ajv and of TypeBox's compilers: the field that each is about, and the rule that it broke.
import { hasKey } from '../../core/values.js'
import { literalsOf, type SchemaNode } from '../../schema/node.js'
import { isUnion } from '../../schema/walker.js'
import {
  IS_NOT_ALLOWED, IS_NOT_LISTED, IS_REQUIRED, MAX_BRANCH_FAULTS, MAX_FIELD_FAULTS, onFields,
  readFault, valueAt, type Fault, type Reader, type Reported, type Subject
} from '../fault.js'
import {
  among, bounded, counted, CUSTOM, formatted, isAbsent, listed, matching, multipleOf, ofType, ofTypes,
  plain, required, schemasAt, schemasWith, sized, type Rule, type RuleReader, type Side
} from '../rule.js'
import { hasRule, missingOf, surplusOf, type AjvFault } from './errors.js'
import { withoutOtherBranches } from './unions.js'

// TypeBox's compilers put these faults on the field itself, in words of their own.
const TYPEBOX_WORDING = new Map<unknown, string>([
  ['Expected required property', IS_REQUIRED],
  ['Unexpected property', IS_NOT_ALLOWED],
  ['schema is false', IS_NOT_ALLOWED]
])

/** Ajv, ajv-errors, and the compilers of both TypeBox lines. */
export const ajvReader: Reader = {
  recognizes: first => 'instancePath' in first || 'keyword' in first,

  * read (faults, subject) {
    let previous: AjvFault | undefined
    for (const reported of withoutOtherBranches(faults as AjvFault[], subject)) {
      if (isAside(reported)) continue
      if (!sumsUp(reported, previous)) yield * moveToFields(reported, previous, subject.value)
      previous = reported
    }
  }
}

/** Under `contains` and `propertyNames`, Ajv also lists faults that are not the value's own. */
function isAside ({ schemaPath = '', propertyName }: AjvFault): boolean {
  return propertyName !== undefined || /(?<!properties|definitions|\$defs)\/contains\//.test(schemaPath)
}

/** Whether a fault says only that a `then` or an `else` failed, just after the fault that says why. */
function sumsUp ({ keyword, schemaPath = '', params }: AjvFault, previous?: AjvFault): boolean {
  if (keyword !== 'if' || previous === undefined) return false
  // Ajv, whose path ends in the keyword, always says why. TypeBox 1 does so only for `else`.
  return schemaPath.endsWith('/if') ||
    String(previous.schemaPath).startsWith(`${schemaPath}/${params!.failingKeyword}`)
}

/** Moves a fault to the fields that it is about. `root` is the value that was validated. */
function moveToFields (
  reported: AjvFault, previous: AjvFault | undefined, root: unknown
): Iterable<Fault> {
  const fault = readFault(reported)
  const { keyword, instancePath, params = {} } = reported
  if (keyword === 'errorMessage') {
    // ajv-errors has put the app's message in the place of the faults in `params.errors`.
    const names = params.errors!.map(inner =>
      inner.instancePath === instancePath ? missingOf(inner) ?? surplusOf(inner) : undefined)
    return names.includes(undefined) ? [fault] : onFields(fault, names.flat(), fault.message)
  }

  if (keyword === 'discriminator') return onFields(fault, params.tag, tagMessageOf(params))
  if (Array.isArray(params.dependencies)) {
    // TypeBox 1 lists all that a property depends on, also what is there.
    const parent = valueAt(root, fault.path)
    const absent = params.dependencies.filter(name => valueAt(parent, [name]) === undefined)
    if (absent.length > 0) return onFields(fault, absent, IS_REQUIRED)
  }
  // TypeBox 1 counts the valid properties of a schema that failed as unevaluated too.
  if (params.unevaluatedProperties && !previous?.instancePath?.startsWith(instancePath!)) {
    return onFields(fault, params.unevaluatedProperties, IS_NOT_ALLOWED)
  }

  const missing = missingOf(reported)
  if (missing !== undefined) return onFields(fault, missing, IS_REQUIRED)
  const surplus = surplusOf(reported)
  if (surplus !== undefined) return onFields(fault, surplus, IS_NOT_ALLOWED)
  return [{ ...fault, message: TYPEBOX_WORDING.get(fault.message) ?? fault.message }]
}

/** Ajv's `discriminator` has two faults: `mapping` for an unknown tag, and `tag` for no string. */
function tagMessageOf ({ error, tagValue }: Reported): string {
  return error === 'tag' && tagValue === undefined ? IS_REQUIRED : IS_NOT_LISTED
}

type Read = (params: Reported, keyword: string) => Rule

const count: Read = ({ limit }, keyword) => counted(keyword, limit)

/** The keywords whose value Ajv quotes, and which `$data` can take from the request. */
const QUOTING = new Map<string, Read>(Object.entries({
  const: ({ allowedValue }) => ({ code: 'const', params: { allowedValue } }),
  enum: ({ allowedValues }) => among([allowedValues].flat()),
  format: ({ format }) => formatted(format),
  pattern: ({ pattern }) => matching(pattern),
  multipleOf: params => multipleOf(params.multipleOf),
  minimum: ({ limit }) => bounded('number', 'min', limit),
  maximum: ({ limit }) => bounded('number', 'max', limit),
  exclusiveMinimum: ({ limit }) => bounded('number', 'min', limit, true),
  exclusiveMaximum: ({ limit }) => bounded('number', 'max', limit, true),
  minLength: count,
  maxLength: count,
  minItems: count,
  maxItems: count,
  minProperties: count,
  maxProperties: count
} satisfies Record<string, Read>))

/** The limits of ajv-formats, which are no keywords of JSON Schema but take `$data` too. */
const FORMAT_LIMIT = /^format(?:Exclusive)?M(?:in|ax)imum$/

const TUPLE_ENDS = new Set(['items', 'additionalItems', 'unevaluatedItems'])

/** Their params are keys of the request, or places in it or in the schema. */
const BARE = new Set([
  'additionalProperties', 'unevaluatedProperties', 'propertyNames', 'anyOf', 'oneOf', 'not', 'if',
  'contains'
])

/** Ajv, ajv-errors, TypeBox 1, and the plugin's own parameters. */
export const ajvRules: RuleReader = {
  recognizes: reported => typeof reported.keyword === 'string',
  isDefault: ({ reported, message }) =>
    reported.keyword !== 'errorMessage' && message === reported.message,

  partsOf (fault) {
    const { keyword, instancePath, params }: AjvFault = fault.reported
    if (keyword !== 'errorMessage') return undefined
    // ajv-errors has put the app's message in the place of these.
    const isMoved = fault.path.length > readFault(fault.reported).path.length
    const parts = params!.errors!.slice(0, MAX_BRANCH_FAULTS).filter(inner => isMoved
      ? (missingOf(inner) ?? surplusOf(inner))!.includes(String(fault.path.at(-1)))
      : inner.instancePath === instancePath && missingOf(inner) === undefined)
    if (parts.length === 0) return undefined
    return parts.slice(0, MAX_FIELD_FAULTS).map(reported => ({ ...fault, reported }))
  },

  ruleOf (fault, subject) {
    const rule = statedRule(fault, subject)
    return isFromRequest(fault, subject) ? { code: rule.code } : rule
  },

  quotes: ({ reported }, { params }) => params === undefined && reported.keyword !== 'uniqueItems'
}

function statedRule (fault: Fault, subject: Subject): Rule {
  const { keyword, schemaPath, params = {} } = fault.reported as AjvFault & { keyword: string }
  // A dependency or a tag may be what is missing, too.
  if (fault.message === IS_REQUIRED || missingOf(fault.reported)) return required(fault)
  // TypeBox 0.34 holds a missing field to its union, whose fault then stands for both.
  if (isAbsent(fault, subject) && schemasAt(fault.path, subject).some(isUnion)) return required(fault)
  if (QUOTING.has(keyword)) return QUOTING.get(keyword)!(params, keyword)
  if (keyword === 'type') return ofTypes([params.type].flat())
  if (TUPLE_ENDS.has(keyword)) return counted(keyword, params.limit)
  if (keyword === 'discriminator') {
    return among(schemasAt(fault.path, subject).flatMap(schema => literalsOf(schema) ?? []))
  }
  // Only Ajv says where the duplicates are, which a translator needs.
  if (keyword === 'uniqueItems') return 'i' in params ? plain(keyword) : { code: keyword }
  if (keyword === 'boolean' || keyword === 'false schema') {
    const isSurplus = /\/additionalProperties(?:\/false schema)?$/.test(String(schemaPath))
    return plain(isSurplus ? 'additionalProperties' : 'not')
  }
  return BARE.has(keyword) ? plain(keyword) : CUSTOM
}

/** Ajv does not say whether a limit came from `$data`, so one counts only if a schema writes it. */
function isFromRequest (fault: Fault, subject: Subject): boolean {
  const reported = fault.reported as AjvFault & { keyword: string }
  const { keyword, schemaPath, params } = reported
  const takesData = QUOTING.has(keyword) || keyword === 'required' || FORMAT_LIMIT.test(keyword)
  // No other validator has `$data`, and none ends this path in the keyword.
  if (!takesData || !schemaPath?.endsWith(`/${keyword}`)) return false

  const isData = (schema: SchemaNode): boolean => hasKey(schema[keyword], '$data')
  // Fastify gives Ajv the names of headers in lower case.
  const asCompiled = (schema: SchemaNode): SchemaNode =>
    subject.part === 'headers' && Array.isArray(schema.required)
      ? { ...schema, required: schema.required.map(name => name.toLowerCase()) }
      : schema
  // The first test spares turning a long `enum` into text.
  const isWritten = (schema: SchemaNode): boolean => !isData(schema) &&
    ((keyword === 'enum' && schema.enum === params!.allowedValues) ||
      hasRule(asCompiled(schema), reported))
  const applying = schemasAt(readFault(reported).path, subject)
  if (applying.some(isData)) return true
  // A path does not lead to every schema that applies, such as one under `dependencies`.
  return !applying.some(isWritten) && !schemasWith(keyword, subject).some(isWritten)
}

type ReadTypeBox = (found: string[], value: unknown) => Rule

const sideOf = (word?: string): Side => word === 'greater' || word === 'at least' ? 'min' : 'max'

/** What follows "Expected" in each message. */
const EXPECTED: Array<[RegExp, ReadTypeBox]> = [
  [/^(?:number|integer) to be (greater|less) (than|or equal to) (\S+)$/,
    ([side, how, limit]) => bounded('number', sideOf(side), Number(limit), how === 'than')],
  [/^(?:number|integer) to be a multiple of (\S+)$/, ([divisor]) => multipleOf(Number(divisor))],
  [/^(string|array) length (?:to be )?(greater|less) or equal to (\d+)$/,
    ([type, side, limit]) => bounded(type, sideOf(side), Number(limit))],
  [/^object to have (at least|no more than) (\d+) properties$/,
    ([side, limit]) => counted(`${sideOf(side)}Properties`, Number(limit))],
  [/^tuple to have (\d+) elements$/,
    ([limit], value) => sized('array', (value as unknown[]).length, Number(limit))],
  [/^string to match '(.*)' format$/s, ([format]) => formatted(format)],
  [/^string to match '(.*)'$/s, ([pattern]) => matching(pattern)],
  [/^string to match regular expression$/, () => ({ code: 'pattern' })],
  [/^array elements to be unique$/, () => ({ code: 'uniqueItems' })],
  [/^array to contain /, () => ({ code: 'contains' })],
  [/^union value$/, () => plain('anyOf')],
  [/^all values to match$/, () => ({ code: 'allOf' })],
  [/^'(.*)'$/s, ([text]) => listed([text])],
  [/^(true|false|-?\d[\d.e+-]*)$/, ([json]) => listed([JSON.parse(json!)])],
  [/^(\w+)$/, ([type]) => ofType(type === 'tuple' ? 'array' : type)]
]

/** The compiler of TypeBox 0.34, whose provider passes on nothing of a fault but its words. */
export const typeBoxRules: RuleReader = {
  recognizes: reported => 'instancePath' in reported,
  isDefault: ({ message }) => /^(?:Expected |Never$|Value should not match$)/.test(message),

  ruleOf (fault, subject) {
    const { message, path } = fault
    if (message === IS_REQUIRED) return required(fault)
    if (message === IS_NOT_ALLOWED) return plain('additionalProperties')
    if (message === 'Never' || message === 'Value should not match') return plain('not')
    if (!message.startsWith('Expected ')) return CUSTOM
    for (const [words, read] of EXPECTED) {
      const found = words.exec(message.slice('Expected '.length))
      if (found !== null) return read(found.slice(1), valueAt(subject.value, path))
    }
    return CUSTOM
  }
}
