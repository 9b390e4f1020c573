import { IS_NOT_ALLOWED, IS_NOT_LISTED, IS_REQUIRED } from '../fault.js'
import type { Rule } from './rule.js'

type Words = (params: Record<string, unknown>) => string

const size = (side: string, unit: string): Words => ({ limit }) =>
  `must NOT have ${side} than ${limit} ${unit}`
const compared: Words = ({ comparison, limit }) => `must be ${comparison} ${limit}`

const WORDS = new Map<string, Words>(Object.entries({
  additionalProperties: () => IS_NOT_ALLOWED,
  propertyNames: () => IS_NOT_ALLOWED,
  type: ({ type }) => `must be ${type}`,
  const: () => 'must be equal to constant',
  enum: () => IS_NOT_LISTED,
  format: ({ format }) => `must match format "${format}"`,
  pattern: ({ pattern }) => `must match pattern "${pattern}"`,
  multipleOf: ({ multipleOf }) => `must be multiple of ${multipleOf}`,
  minimum: compared,
  maximum: compared,
  exclusiveMinimum: compared,
  exclusiveMaximum: compared,
  minLength: size('fewer', 'characters'),
  maxLength: size('more', 'characters'),
  minItems: size('fewer', 'items'),
  maxItems: size('more', 'items'),
  minProperties: size('fewer', 'properties'),
  maxProperties: size('more', 'properties')
} satisfies Record<string, Words>))

/** What is said in the place of a default message that quotes the request: as under Ajv. */
export function wordsFor ({ code, params }: Rule): string {
  if (code === 'required') return IS_REQUIRED
  return (params && WORDS.get(code)?.(params)) ?? 'is invalid'
}
