// Checks an options object by a table of rules, so that a misspelt option is an error.
import { InvalidOption, UnknownOption } from './error-codes.js'
import { isObject, show } from './values.js'

export interface OptionRule {
  /** Completes the sentence "the option must be …". */
  expected: string
  test (value: unknown): boolean
  required?: boolean
  /** The option may be left out, but not given as `undefined`. */
  refusesUndefined?: boolean
}

export type OptionRules<Options> = Record<keyof Options, OptionRule>

/** Throws a coded error that names the first unknown, missing or ill-typed option. */
export function checkOptions (owner: string, options: unknown, rules: Record<string, OptionRule>): void {
  if (!isObject(options)) throw new InvalidOption(owner, 'options', 'an object', show(options))
  for (const name of Object.keys(options)) {
    if (!Object.hasOwn(rules, name)) {
      throw new UnknownOption(owner, name, Object.keys(rules).join(', '))
    }
  }
  for (const [name, rule] of Object.entries(rules)) {
    const value = options[name]
    const isDue = value !== undefined || rule.required || (rule.refusesUndefined && name in options)
    if (isDue && !rule.test(value)) throw new InvalidOption(owner, name, rule.expected, show(value))
  }
}

/** As checkOptions, less the options of `register` itself, which Fastify passes along. */
export function checkPluginOptions (
  owner: string, options: object, rules: Record<string, OptionRule>
): void {
  const { prefix, logLevel, logSerializers, ...own } = options as Record<string, unknown>
  checkOptions(owner, 'prefix' in rules ? { ...own, prefix } : own, rules)
}

export const aBoolean = ofType('boolean')
export const aString = ofType('string')
export const aFunction = ofType('function')

function ofType (type: 'boolean' | 'string' | 'function'): OptionRule {
  // eslint-disable-next-line valid-typeof
  return { expected: `a ${type}`, test: value => typeof value === type }
}

export const aPath: OptionRule = {
  expected: "a path that starts with '/'",
  test: value => typeof value === 'string' && value.startsWith('/')
}

export function anyOf (...choices: string[]): OptionRule {
  return {
    expected: `one of ${choices.map(show).join(', ')}`,
    test: value => choices.includes(value as string)
  }
}
