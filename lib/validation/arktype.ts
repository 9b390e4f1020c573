// ArkType's faults, as the rules of JSON Schema that they stand for.
import { isSamePath, readFault, valueAt, type Fault, type Reported } from './fault.js'
import {
  bounded, CUSTOM, either, formatted, listed, matching, multipleOf, ofType, plain, required, sized,
  wantsInteger, type Rule, type RuleReader
} from './rule.js'

interface ArkError extends Reported { errors?: ArkError[], cases?: unknown[] }

export const arkTypeRules: RuleReader = {
  recognizes: reported => 'propString' in reported && typeof reported.code === 'string',
  // ArkType 2 joins the faults of one value, under a message that quotes it.
  partsOf: fault => fault.reported.code === 'intersection'
    ? (fault.reported as ArkError).errors!.map(inner => ({ ...readFault(inner), path: fault.path }))
    : undefined,
  isDefault: ({ message, reported: { code, expected, meta } }) =>
    valueAt(meta, ['message']) === undefined && valueAt(meta, ['problem']) === undefined &&
    message.includes(code === 'union' ? 'must be ' : `must be ${expected}`),
  quotes: ({ message }) => message.includes(' (was '),
  ruleOf: fault => ruleOf(fault.reported, fault),
  wantsInteger
}

function ruleOf (error: ArkError, fault: Fault): Rule {
  const { code, rule, data, meta, exclusive } = error
  const format = valueAt(meta, ['format']) ?? valueAt(meta, ['jsonSchema', 'format'])
  const kind = Array.isArray(data) ? 'array' : 'string'
  switch (code) {
    case 'required': return required(fault)
    case 'undeclared': return plain('additionalProperties')
    case 'domain': return ofType(error.domain)
    case 'proto': return error.proto === Array ? ofType('array') : CUSTOM
    case 'unit': return listed([error.unit])
    case 'min': case 'max': return bounded('number', code, rule, exclusive === true)
    case 'minLength': return bounded(kind, 'min', rule)
    case 'maxLength': return bounded(kind, 'max', rule)
    case 'exactLength': return sized(kind, (data as string).length, rule)
    case 'divisor': return rule === 1 ? ofType('integer') : multipleOf(rule)
    case 'pattern': return format === undefined ? matching(rule) : formatted(format)
    case 'discriminant': return casesRule(error)
    case 'union': return either(error.errors!.map(inner =>
      isSamePath(readFault(inner).path, fault.path) ? ruleOf(inner, fault) : CUSTOM))
    default: return formatted(format)
  }
}

function casesRule ({ discriminantKind, cases, expected }: ArkError): Rule {
  // ArkType takes a boolean for a union of two literals.
  if (expected === 'boolean') return ofType('boolean')
  return discriminantKind === 'unit' ? listed(cases!) : either(cases!.map(ofType))
}
