import type { EndpointFunction } from '../../types/endpoint.js'
import { endpointOf, type Endpoint, type FailDeclaration } from '../context/endpoint.js'
import { isBareResponse } from '../context/responses.js'
import { rowStreamOf } from '../context/streams.js'
import { aBoolean, aFunction, checkOptions, type OptionRule } from '../core/check-options.js'
import { InvalidOption, NeedsEnvelopes, UnknownOption } from '../core/error-codes.js'
import { kEndpoint, kFailDeclaration, kMergesOptions } from '../core/symbols.js'
import { hasKey, isAbandonedPromise, isObject, show } from '../core/values.js'
import { bodyReaderOf } from '../present/body-reader.js'
import { isPresentable, presentableOf } from '../present/presentable.js'
import { refuseToSerialize, refuseUnlessServed, statusHook } from './hooks.js'
import { selectionHook } from './include-fields.js'
import { confirmConditions, readBody } from './input.js'

/** Route options that say in one place what a route presents, with which status, and how it fails. */
export const endpoint = endpointWith({}) as EndpointFunction

function endpointWith (defaults: EndpointOptions): object {
  function endpoint (given: EndpointOptions = {}): object {
    checkEach('endpoint', given)
    return routeOptionsOf(withDefaults(defaults, given))
  }
  endpoint.with = (more: EndpointOptions): object => {
    checkEach('endpoint.with', more)
    return endpointWith(withDefaults(defaults, more))
  }
  return endpoint
}

function routeOptionsOf (given: EndpointOptions): object {
  checkFields(given)
  const { present, input: accepting, options, statusCode, fails = [], fields = false, ...route } = given
  const input = bodyReaderOf(accepting)
  if (input !== undefined && route.schema?.body !== undefined) {
    throw new InvalidOption('endpoint', 'input', 'given without `schema.body`', 'both')
  }
  const declared: Endpoint =
    { options, statusCode, fails: fails.map(fail => fail[kFailDeclaration]), takesFields: fields, input }
  const presentable = presentableOf(present)
  const selecting = fields || presentable?.mayOptIn ? [selectionHook(presentable!, fields)] : []
  const hooks = (name: string): unknown[] => [route[name] ?? []].flat()
  const streaming = [rowStreamOf(present)?.takeSources ?? []].flat()
  const beforeHandler = [
    ...streaming,
    ...input?.hasConditions ? [confirmConditions] : [],
    ...statusCode === undefined ? [] : [statusHook(statusCode)]
  ]
  return {
    ...route,
    config: { ...route.config, ...present !== undefined && { present }, [kEndpoint]: declared },
    // Each guard stands in two hooks, since options that are spread over these may replace either.
    onRequest: [refuseUnlessServed, ...streaming, ...hooks('onRequest'), ...selecting],
    preSerialization: [refuseToSerialize, ...hooks('preSerialization')],
    ...input && { preValidation: [...hooks('preValidation'), readBody] },
    ...beforeHandler.length > 0 && { preHandler: [...hooks('preHandler'), ...beforeHandler] }
  }
}

/** The argument of `endpoint`, or of `endpoint.with`. */
interface EndpointOptions extends
  Record<string, unknown>, Partial<Pick<Endpoint, 'options' | 'statusCode'>> {
  fails?: Array<{ [kFailDeclaration]: FailDeclaration }>
  fields?: boolean
  schema?: undefined | {
    body?: unknown, query?: unknown, querystring?: unknown, response?: Record<string, object>
  }
  config?: { jsend?: boolean }
}

const RULES: Record<string, OptionRule> = {
  present: {
    expected: 'an entity, a listOf or a view',
    test: value => typeof value === 'function' || isPresentable(value),
    // `present: undefined` is most likely an import cycle, and would send the raw model.
    refusesUndefined: true
  },
  input: {
    expected: "an entity's `.input(name)`, or a listOf one",
    test: value => bodyReaderOf(value) !== undefined,
    // `input: undefined` is most likely an import cycle, and would let any body in.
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
function checkEach (owner: string, given: EndpointOptions): void {
  if (!isObject(given)) throw new InvalidOption(owner, 'options', 'an object', show(given))
  const entries = Object.entries(given)
  const own = entries.filter(([key]) => Object.hasOwn(RULES, key))
  checkOptions(owner, Object.fromEntries(own), RULES)
  // Any route option may pass through, but none takes an entity or an input.
  const [misspelt] = entries.find(([key, value]) =>
    !Object.hasOwn(RULES, key) && (isPresentable(value) || bodyReaderOf(value))) ?? []
  if (misspelt !== undefined) throw new UnknownOption(owner, misspelt, Object.keys(RULES).join(', '))
  if (given.config?.jsend === false) throw new NeedsEnvelopes(owner)
  // As defaults, the result of `endpoint` would lose its failures and its options in silence.
  if (owner !== 'endpoint' && endpointOf(given) !== undefined) {
    throw new InvalidOption(owner, 'options', 'the options of an endpoint', 'its result')
  }
}

/** Checks what `fields` needs of the other options. */
function checkFields ({ fields, present, schema }: EndpointOptions): void {
  if (!fields) return
  if (!isPresentable(present)) {
    throw new InvalidOption('endpoint', 'present', 'an entity beside `fields`', show(present))
  }
  const successes = Object.entries(schema?.response ?? {}).filter(([key]) => key.startsWith('2'))
  if (!successes.every(([, response]) => isBareResponse(response))) {
    // Fastify would answer 500 whenever a client left out a field that the schema requires.
    throw new InvalidOption('endpoint', 'fields', 'given with no schema for a success', 'one')
  }
}

const HOOKS = [
  'onRequest', 'preParsing', 'preValidation', 'preHandler', 'preSerialization', 'onSend', 'onResponse',
  'onError', 'onTimeout', 'onRequestAbort'
]

/** An endpoint's options over its defaults. Neither is changed. */
function withDefaults (defaults: EndpointOptions, own: EndpointOptions): EndpointOptions {
  const merged = byKey(defaults, own)
  const bothHave = (key: string): boolean => defaults[key] !== undefined && own[key] !== undefined

  // New lists, since a plugin's `onRoute` hook may push to those of one route.
  for (const hook of HOOKS.filter(name => defaults[name] !== undefined)) {
    merged[hook] = [defaults[hook], own[hook] ?? []].flat()
  }
  if (bothHave('fails')) merged.fails = [...new Set([...defaults.fails!, ...own.fails!])]
  if (bothHave('config')) merged.config = byKey(defaults.config!, own.config)
  if (bothHave('options')) merged.options = bothOptions(defaults.options!, own.options!)
  // Always a copy of the defaults' schema, since Fastify and `onRoute` hooks write to a route's.
  if (defaults.schema !== undefined) merged.schema = bothSchemas(defaults.schema, own.schema)
  return merged
}

/** An `undefined` is most likely a slip, and must not take away a check that the defaults make. */
function byKey<Options extends object> (defaults: Options, own: Options | undefined): Options {
  const kept = Object.entries(defaults).filter(([key]) => own?.[key as keyof Options] === undefined)
  return { ...defaults, ...own, ...Object.fromEntries(kept) }
}

type Schema = NonNullable<EndpointOptions['schema']>
type OptionsFor = NonNullable<Endpoint['options']>

function bothOptions (defaults: OptionsFor, own: OptionsFor): OptionsFor {
  const merging: OptionsFor = request => {
    const results = [defaults(request), own(request)]
    // A promise is passed on to be refused. Merged, it would give no options and no error.
    return results.filter(isAbandonedPromise)[0] ?? Object.assign({}, ...results)
  }
  return Object.assign(merging, { [kMergesOptions]: true })
}

function bothSchemas (defaults: Schema, own: Schema = {}): Schema {
  // By status, or an endpoint's own 200 would drop the schema that filters a shared 401.
  const response = defaults.response && byKey(defaults.response, own.response)
  return { ...byKey(withOneName(defaults), withOneName(own)), ...response && { response } }
}

/** Fastify takes `query` for `querystring`, and refuses a schema that has both. */
function withOneName ({ query, ...schema }: Schema): Schema {
  return query === undefined ? schema : { querystring: query, ...schema }
}
