import type { FastifyRequest } from 'fastify'
import type { Endpoint } from '../present/endpoint.js'
import { isAbandonedPromise } from '../present/presenter.js'
import type { Given } from './options.js'

const HOOKS = [
  'onRequest', 'preParsing', 'preValidation', 'preHandler', 'preSerialization', 'onSend', 'onResponse',
  'onError', 'onTimeout', 'onRequestAbort'
]

/** An endpoint's options over its defaults. Neither is changed. */
export function withDefaults (defaults: Given, own: Given): Given {
  const merged = { ...defaults, ...own }
  for (const key of Object.keys(defaults)) if (own[key] === undefined) merged[key] = defaults[key]
  const bothHave = (key: string): boolean => defaults[key] !== undefined && own[key] !== undefined

  // New lists, since a plugin's `onRoute` hook may push to those of one route.
  for (const hook of HOOKS.filter(name => defaults[name] !== undefined)) {
    merged[hook] = [defaults[hook], own[hook] ?? []].flat()
  }
  if (bothHave('fails')) merged.fails = [...new Set([...defaults.fails!, ...own.fails!])]
  if (bothHave('config')) merged.config = { ...defaults.config, ...own.config }
  if (bothHave('options')) merged.options = bothOptions(defaults.options!, own.options!)
  // Always a copy of the defaults' schema, since Fastify and `onRoute` hooks write to a route's.
  if (defaults.schema !== undefined) merged.schema = bothSchemas(defaults.schema, own.schema)
  return merged
}

type OptionsFor = NonNullable<Endpoint['options']>

function bothOptions (defaults: OptionsFor, own: OptionsFor): OptionsFor {
  return (request: FastifyRequest) => {
    const results = [defaults(request), own(request)]
    // A promise is passed on to be refused. Merged, it would give no options and no error.
    return results.filter(isAbandonedPromise)[0] ?? Object.assign({}, ...results)
  }
}

function bothSchemas (defaults: NonNullable<Given['schema']>, own: Given['schema']): Given['schema'] {
  // By status, or an endpoint's own 200 would drop the schema that filters a shared 401.
  const response = defaults.response && { ...defaults.response, ...own?.response }
  return { ...defaults, ...own, ...response && { response } }
}
