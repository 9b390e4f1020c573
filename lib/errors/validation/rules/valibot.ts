import type { Fault, Reported } from '../fault.js'
import { checksAt } from '../valibot/schemas.js'
import type { Schema, Step } from '../valibot/schemas.js'
import {
  among, bounded, CUSTOM, either, formatted, listed, matching, multipleOf, ofType, plain, required, sized
} from './rule.js'
import type { Dialect, Rule } from './rule.js'

interface Issue extends Reported { path?: Step[], issues?: Issue[] }

const FORMATS = new Map<unknown, string>(Object.entries({
  email: 'email',
  rfc_email: 'email',
  url: 'uri',
  uuid: 'uuid',
  iso_timestamp: 'date-time',
  iso_date: 'date',
  ipv4: 'ipv4',
  ipv6: 'ipv6'
}))

export const valibot: Dialect = {
  recognizes: reported => typeof reported.kind === 'string' && 'received' in reported,
  isDefault: ({ reported: { message, received } }) =>
    String(message).startsWith('Invalid ') && String(message).endsWith(`eceived ${received}`),
  quotes: () => true,
  ruleOf: fault => ruleOf(fault.reported, fault),
  wantsInteger: ({ path }, { schema }) =>
    checksAt({ ...schema as Schema }, path).some(({ type }) => type === 'integer')
}

function ruleOf (issue: Issue, fault: Fault): Rule {
  const { kind, type, input, expected, path, issues } = issue
  if (kind === 'schema' && input === undefined) return required(fault)
  if (path?.at(-1)?.origin === 'key') {
    return plain(type === 'strict_object' ? 'additionalProperties' : 'propertyNames')
  }
  if (kind !== 'schema') return checkRule(issue)
  if (type === 'literal') return listed(literalsIn(expected))
  if (type === 'picklist' || type === 'enum' || type === 'variant') return among(literalsIn(expected))
  if (expected === 'never') return plain('not')
  if (issues === undefined) return ofType(String(expected).toLowerCase())
  return either(issues.map(inner => inner.path ? CUSTOM : ruleOf(inner, fault)))
}

function checkRule ({ type, input, requirement }: Issue): Rule {
  const kind = Array.isArray(input) ? 'array' : typeof input
  // Valibot also compares strings and dates by value, for which JSON Schema has no keyword.
  const numeric = kind === 'number' ? kind : undefined
  switch (type) {
    case 'min_length': case 'min_entries': return bounded(kind, 'min', requirement)
    case 'max_length': case 'max_entries': return bounded(kind, 'max', requirement)
    case 'length': return sized(kind, (input as string).length, requirement)
    case 'non_empty': return bounded(kind, 'min', 1)
    case 'min_value': case 'gt_value': return bounded(numeric, 'min', requirement, type === 'gt_value')
    case 'max_value': case 'lt_value': return bounded(numeric, 'max', requirement, type === 'lt_value')
    case 'multiple_of': return multipleOf(requirement)
    case 'integer': case 'safe_integer': return ofType('integer')
    case 'regex': return matching(requirement)
    case 'value': return listed([requirement])
    case 'values': return listed(requirement as unknown[])
    default: return formatted(FORMATS.get(type))
  }
}

/** An issue has its schema's literals only as text, such as `("a" | 1)`, with no quote escaped. */
function literalsIn (expected: unknown): unknown[] {
  const found = String(expected).matchAll(/"(.*?)"(?= \| |\)?$)|(true|false|null|-?\d[\d.e+-]*)/gs)
  return Array.from(found, ([, text, json]) => text ?? JSON.parse(json!))
}
