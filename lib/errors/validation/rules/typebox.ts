import { IS_NOT_ALLOWED, IS_REQUIRED, valueAt } from '../fault.js'
import {
  bounded, counted, CUSTOM, formatted, listed, matching, multipleOf, ofType, plain, required, sized
} from './rule.js'
import type { Dialect, Rule, Side } from './rule.js'

type Read = (found: string[], value: unknown) => Rule

const sideOf = (word?: string): Side => word === 'greater' || word === 'at least' ? 'min' : 'max'

/** What follows "Expected" in each message. */
const EXPECTED: Array<[RegExp, Read]> = [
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
export const typeBox: Dialect = {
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
