import type { EndpointFunction } from '../../types/endpoint.js'
import { aBoolean, aFunction, checkOptions, hasKey, isObject, show } from '../options/check.js'
import type { Rule } from '../options/check.js'
import { InvalidOption, NeedsEnvelopes, UnknownOption } from '../options/misuse.js'
import { kOutline } from '../present/asked.js'
import type { Outlined } from '../present/asked.js'
import { isBareResponse, kEndpoint } from '../present/endpoint.js'
import type { Endpoint, FailDeclaration } from '../present/endpoint.js'
import { hasPresenter } from '../present/presenter.js'
import { readingNames } from './asking.js'
import { kFailDeclaration } from './define-fail.js'
import { refuseToSerialize, refuseUnlessServed } from './guards.js'
import { startingWith } from './status.js'

interface Given extends Record<string, unknown>, Partial<Pick<Endpoint, 'options' | 'statusCode'>> {
  fails?: Array<{ [kFailDeclaration]: FailDeclaration }>
  fields?: boolean
  schema?: { response?: Record<string, object> }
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

/** Route options that say in one place what a route presents, with which status, and how it fails. */
export const endpoint = function (given: Given = {}): object {
  check(given)
  const { present, options, statusCode, fails = [], fields = false, ...route } = given
  const declared: Endpoint =
    { options, statusCode, fails: fails.map(fail => fail[kFailDeclaration]), takesFields: fields }
  const names = hasKey(present, kOutline) ? (present as Outlined)[kOutline] : undefined
  const readNames = names && (fields || names.mayOptIn) && readingNames(names.outlineIn, fields)
  const hooks = (name: string): unknown[] => [route[name] ?? []].flat()
  return {
    ...route,
    config: { ...route.config, ...present !== undefined && { present }, [kEndpoint]: declared },
    // The guard stands in two hooks, since options that are spread over these may replace either.
    onRequest: [refuseUnlessServed, ...hooks('onRequest'), ...readNames ? [readNames] : []],
    preSerialization: [refuseToSerialize, ...hooks('preSerialization')],
    ...statusCode !== undefined && { preHandler: [...hooks('preHandler'), startingWith(statusCode)] }
  }
} as EndpointFunction

function check (given: Given): void {
  if (!isObject(given)) throw new InvalidOption('endpoint', 'options', 'an object', show(given))
  const entries = Object.entries(given)
  const own = entries.filter(([key]) => Object.hasOwn(RULES, key))
  checkOptions('endpoint', Object.fromEntries(own), RULES)
  // Any route option may pass through, but none takes an entity.
  const [misspelt] =
    entries.find(([key, value]) => key !== 'present' && hasPresenter(value)) ?? []
  if (misspelt !== undefined) {
    throw new UnknownOption('endpoint', misspelt, Object.keys(RULES).join(', '))
  }
  if (given.fields && !hasPresenter(given.present)) {
    throw new InvalidOption('endpoint', 'present', 'an entity beside `fields`', show(given.present))
  }
  const successes = Object.entries(given.schema?.response ?? {}).filter(([key]) => key.startsWith('2'))
  if (given.fields && !successes.every(([, response]) => isBareResponse(response))) {
    // Fastify would answer 500 whenever a client left out a field that the schema requires.
    throw new InvalidOption('endpoint', 'fields', 'given with no schema for a success', 'one')
  }
  if (given.config?.jsend === false) throw new NeedsEnvelopes('endpoint')
}
