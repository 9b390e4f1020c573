import { hasKey } from '../../../options/check.js'
import type { SchemaNode } from '../../../schema/node.js'
import { isUnion } from '../../../schema/walker.js'
import { MAX_BRANCH_FAULTS, MAX_FIELD_FAULTS } from '../bounds.js'
import { faultOf, IS_REQUIRED } from '../fault.js'
import type { Fault, Reported, Subject } from '../fault.js'
import { hasRule, missingOf, surplusOf } from '../json-schema/keywords.js'
import type { AjvFault } from '../json-schema/keywords.js'
import { isAbsent, schemasAt, schemasWith } from './lookup.js'
import {
  among, bounded, counted, CUSTOM, formatted, matching, multipleOf, ofTypes, plain, required
} from './rule.js'
import type { Dialect, Rule } from './rule.js'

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
export const ajv: Dialect = {
  recognizes: reported => typeof reported.keyword === 'string',
  isDefault: ({ reported, message }) =>
    reported.keyword !== 'errorMessage' && message === reported.message,

  partsOf (fault) {
    const { keyword, instancePath, params }: AjvFault = fault.reported
    if (keyword !== 'errorMessage') return undefined
    // ajv-errors has put the app's message in the place of these.
    const isMoved = fault.path.length > faultOf(fault.reported).path.length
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
  if (keyword === 'discriminator') return among(schemasAt(fault.path, subject).flatMap(literalsOf))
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
  const applying = schemasAt(faultOf(reported).path, subject)
  if (applying.some(isData)) return true
  // A path does not lead to every schema that applies, such as one under `dependencies`.
  return !applying.some(isWritten) && !schemasWith(keyword, subject).some(isWritten)
}

function literalsOf (schema: SchemaNode): unknown[] {
  return 'const' in schema ? [schema.const] : [schema.enum ?? []].flat()
}
