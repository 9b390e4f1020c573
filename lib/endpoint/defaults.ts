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

type Schema = NonNullable<Given['schema']>
type OptionsFor = NonNullable<Endpoint['options']>

function bothOptions (defaults: OptionsFor, own: OptionsFor): OptionsFor {
  return (request: FastifyRequest) => {
    const results = [defaults(request), own(request)]
    // A promise is passed on to be refused. Merged, it would give no options and no error.
    return results.filter(isAbandonedPromise)[0] ?? Object.assign({}, ...results)
  }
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
