import { inspect } from 'node:util'
import { InvalidOption, UnknownOption } from './misuse.js'

export interface Rule {
  /** Completes the sentence "the option must be …". */
  expected: string
  test (value: unknown): boolean
  required?: boolean
  /** The option may be left out, but not given as `undefined`. */
  refusesUndefined?: boolean
}

export type Rules<Options> = Record<keyof Options, Rule>

/** Throws a coded error that names the first unknown, missing or ill-typed option. */
export function checkOptions (owner: string, options: unknown, rules: Record<string, Rule>): void {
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
  owner: string, options: object, rules: Record<string, Rule>
): void {
  const { prefix, logLevel, logSerializers, ...own } = options as Record<string, unknown>
  checkOptions(owner, 'prefix' in rules ? { ...own, prefix } : own, rules)
}

export function isObject (value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Whether a value is an object or a function with this key, its own or inherited. */
export function hasKey<Key extends PropertyKey> (
  value: unknown, key: Key
): value is Record<Key, unknown> {
  return (typeof value === 'function' || (typeof value === 'object' && value !== null)) && key in value
}

export const aBoolean: Rule = { expected: 'a boolean', test: value => typeof value === 'boolean' }
export const aString: Rule = { expected: 'a string', test: value => typeof value === 'string' }
export const aFunction: Rule = { expected: 'a function', test: value => typeof value === 'function' }

export const aPath: Rule = {
  expected: "a path that starts with '/'",
  test: value => typeof value === 'string' && value.startsWith('/')
}

export function oneOf (...choices: string[]): Rule {
  return {
    expected: `one of ${choices.map(show).join(', ')}`,
    test: value => choices.includes(value as string)
  }
}

export function show (value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity })
}
