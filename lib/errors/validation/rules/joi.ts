import { valueAt } from '../fault.js'
import type { Fault, Reported } from '../fault.js'
import { wantsInteger } from './lookup.js'
import {
  bounded, CUSTOM, either, formatted, listed, matching, multipleOf, ofType, plain, required, sized
} from './rule.js'
import type { Dialect, Rule } from './rule.js'

const FIXED = new Map<unknown, Rule>(Object.entries({
  'object.unknown': plain('additionalProperties'),
  'any.unknown': plain('not'),
  'any.invalid': plain('not'),
  'alternatives.any': plain('anyOf'),
  'alternatives.match': plain('anyOf'),
  'alternatives.one': plain('oneOf'),
  'array.unique': { code: 'uniqueItems' },
  'number.integer': ofType('integer'),
  'number.positive': bounded('number', 'min', 0, true),
  'number.negative': bounded('number', 'max', 0, true),
  'string.empty': bounded('string', 'min', 1),
  'string.email': formatted('email'),
  'string.uri': formatted('uri'),
  'string.guid': formatted('uuid'),
  'string.hostname': formatted('hostname'),
  'string.isoDate': formatted('date-time'),
  'string.isoDuration': formatted('duration')
}))

const MISSING = new Set<unknown>(['any.required', 'object.with', 'object.and'])

/** A fault does not say who worded it, so Joi's English is known by what follows the label. */
const DEFAULT_WORDS =
  /^.? (?:must |length must |is required$|is not allowed|missing required |contains )/

/** Only these quote the value, with or without a label. */
const PATTERN_WORDS = / (?:fails to match the|matches the inverted) /

export const joi: Dialect = {
  recognizes: reported => typeof reported.type === 'string' && 'context' in reported,
  isDefault: fault => quotes(fault) || followsLabel(fault),
  quotes,
  ruleOf,
  wantsInteger
}

function quotes ({ message }: Fault): boolean {
  return message.includes('with value ') && PATTERN_WORDS.test(message)
}

/** `errors.wrap.label` puts any one character, or none, on each side of the label. */
function followsLabel ({ message, reported }: Fault): boolean {
  const label = String(valueAt(reported, ['context', 'label']))
  const isAt = (start: number): boolean =>
    message.startsWith(label, start) && DEFAULT_WORDS.test(message.slice(start + label.length))
  // A label that is escaped, or is a peer's, is not the fault's own, but its closing quote shows.
  return isAt(0) || isAt(1) || DEFAULT_WORDS.test(message.slice(message.indexOf('" ')))
}

function ruleOf (fault: Fault): Rule {
  const { type, context } = fault.reported as { type: string, context: Reported }
  if (MISSING.has(type)) return required(fault)
  const [kind, check] = type.split('.')
  const { limit, value } = context
  switch (check) {
    case 'base': return ofType(kind)
    case 'min': case 'max': return bounded(kind, check, limit)
    case 'greater': return bounded(kind, 'min', limit, true)
    case 'less': return bounded(kind, 'max', limit, true)
    case 'length':
      return sized(kind, (kind === 'object' ? Object.keys(value!) : value as string).length, limit)
    case 'multiple': return multipleOf(context.multiple)
    case 'only': return listed(context.valids as unknown[])
    // The names of types and the allowed values are in one list.
    case 'types': return either((context.types as unknown[])
      .map(name => ofType(name) === CUSTOM ? listed([name]) : ofType(name)))
  }
  const isPattern = type === 'string.pattern.base' || type === 'string.pattern.name'
  return isPattern ? matching(context.regex) : FIXED.get(type) ?? CUSTOM
}
