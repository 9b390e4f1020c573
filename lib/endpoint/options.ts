import { aBoolean, aFunction, checkOptions, hasKey, isObject, show } from '../options/check.js'
import type { Rule } from '../options/check.js'
import { InvalidOption, NeedsEnvelopes, UnknownOption } from '../options/misuse.js'
import { endpointOf, isBareResponse } from '../present/endpoint.js'
import type { Endpoint, FailDeclaration } from '../present/endpoint.js'
import { hasPresenter } from '../present/presenter.js'
import { kFailDeclaration } from './define-fail.js'

/** The argument of `endpoint`, or of `endpoint.with`. */
export interface Given extends
  Record<string, unknown>, Partial<Pick<Endpoint, 'options' | 'statusCode'>> {
  fails?: Array<{ [kFailDeclaration]: FailDeclaration }>
  fields?: boolean
  schema?: { query?: unknown, querystring?: unknown, response?: Record<string, object> } | undefined
  config?: { jsend?: boolean }
}

const RULES: Record<string, Rule> = {
  present: {
    expected: 'an entity, a listOf or a view',
    test: value => typeof value === 'function' || hasPresenter(value),
    // `present: undefined` is most likely an import cycle, and would send the raw model.
    refusesUndefined: true
  },
  options: aFunction,
  fields: aBoolean,
  statusCode: {
    expected: 'an integer from 200 to 299',
    test: value => Number.isInteger(value) && (value as number) >= 200 && (value as number) < 300
  },
  fails: {
    expected: 'a list of classes from defineFail',
    test: value => Array.isArray(value) && value.every(fail => hasKey(fail, kFailDeclaration))
  }
}

/** Checks each option by itself, which is all that can be asked of defaults. */
export function checkEach (owner: string, given: Given): void {
  if (!isObject(given)) throw new InvalidOption(owner, 'options', 'an object', show(given))
  const entries = Object.entries(given)
  const own = entries.filter(([key]) => Object.hasOwn(RULES, key))
  checkOptions(owner, Object.fromEntries(own), RULES)
  // Any route option may pass through, but none takes an entity.
  const [misspelt] = entries.find(([key, value]) => key !== 'present' && hasPresenter(value)) ?? []
  if (misspelt !== undefined) throw new UnknownOption(owner, misspelt, Object.keys(RULES).join(', '))
  if (given.config?.jsend === false) throw new NeedsEnvelopes(owner)
  // As defaults, the result of `endpoint` would lose its failures and its options in silence.
  if (owner !== 'endpoint' && endpointOf(given) !== undefined) {
    throw new InvalidOption(owner, 'options', 'the options of an endpoint', 'its result')
  }
}

/** Checks what `fields` needs of the other options. */
export function checkFields ({ fields, present, schema }: Given): void {
  if (!fields) return
  if (!hasPresenter(present)) {
    throw new InvalidOption('endpoint', 'present', 'an entity beside `fields`', show(present))
  }
  const successes = Object.entries(schema?.response ?? {}).filter(([key]) => key.startsWith('2'))
  if (!successes.every(([, response]) => isBareResponse(response))) {
    // Fastify would answer 500 whenever a client left out a field that the schema requires.
    throw new InvalidOption('endpoint', 'fields', 'given with no schema for a success', 'one')
  }
}
