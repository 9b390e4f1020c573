// An endpoint's options decide which fields leave. So requests share an entry only if they agree on
// all that the route's entities can read of them.
import { randomUUID } from 'node:crypto'
import type { FastifyRequest } from 'fastify'
import { sourcesOf, targetsOf } from '../entity/declaration.js'
import type { Condition, Declaration } from '../entity/declaration.js'
import { endpointOf } from '../present/endpoint.js'
import { endpointOptionsOf } from '../present/present.js'
import type { Options } from '../present/presenter.js'
import { plainDataOf } from './plain-data.js'
import { digest } from './scope.js'
import { MOST_ENTITIES, targetOf } from './shape.js'

/** What a route's entities can read of their options. */
interface Reads {
  /** The conditions that name options, which need no model. */
  conditions: Condition[]
  /** The options that they name; `undefined` if a function may read any. */
  names: string[] | undefined
  hasWarned?: boolean
}

/** Every entity reads these. */
const SELECTING = ['only', 'except', 'include']

const UNSTABLE = "reply.cache stores nothing here, since the endpoint's options are too large to " +
  'compare, or were not the same before `load` and after it. Leave out those that change or are large'

/** By a route's `config`. */
const readsByRoute = new WeakMap<object, Reads>()

/** A digest of what can be read of this request's options; `undefined` if the route has none. */
export function optionScopeOf (request: FastifyRequest): string | undefined {
  if (endpointOf(request.routeOptions)?.options === undefined) return undefined
  const { conditions, names } = readsOf(request)
  try {
    const options = { ...endpointOptionsOf(request) }
    const values = (names ?? Object.keys(options).sort()).map(name => [name, options[name]])
    // A condition may also compare what has no data, such as a symbol.
    const verdicts = conditions.map(holds => Boolean(holds(undefined, options)))
    return digest([plainDataOf(values, request), verdicts])
  } catch {
    // Nothing then shows that another request's options are the same.
    return randomUUID()
  }
}

/**
 * After a load, whether the scope that was worked out before it stands for its answer. If the load
 * has presented by an entity of its own choice, that may have read any option.
 */
export function keepsOptionScope (
  request: FastifyRequest, before: string | undefined, hasOwnEntity: boolean
): boolean {
  if (before === undefined) return true
  const reads = readsOf(request)
  if (hasOwnEntity) reads.names = undefined
  if (optionScopeOf(request) === before) return true
  if (!hasOwnEntity && !reads.hasWarned) {
    const { method, url } = request.routeOptions
    request.log.warn({ code: 'FST_JSEND_NOT_CACHED' }, `${method} ${url}: ${UNSTABLE}`)
    reads.hasWarned = true
  }
  return false
}

/** Whether a condition that names options hides its field from a request with these. */
export function isRefusedBy (options: Options, condition: Condition): boolean {
  // `collection` depends on where a model stands.
  return namesIn(condition)?.includes('collection') === false && !condition(undefined, options)
}

function readsOf ({ routeOptions: { config } }: FastifyRequest): Reads {
  let reads = readsByRoute.get(config)
  if (reads === undefined) readsByRoute.set(config, reads = readsIn(entitiesIn(config.present)))
  return reads
}

function readsIn (entities: Declaration[] | undefined): Reads {
  const sources = entities?.flatMap(({ fields }) => fields.flatMap(sourcesOf)) ?? []
  const all = sources.flatMap(source => source.conditions)
  const conditions = [...new Set(all.filter(condition => namesIn(condition) !== undefined))]
  const functions = [
    ...all.map(givenTo), ...entities?.map(({ choice }) => choice?.by) ?? [],
    ...sources.flatMap(({ value, formatWith, load }) => [value, formatWith, load?.rows])
  ]
  if (entities === undefined || functions.some(mayTakeOptions)) return { conditions, names: undefined }
  return { conditions, names: [...new Set([...SELECTING, ...conditions.flatMap(it => namesIn(it)!)])] }
}

/** All the entities that a route's `present` leads to; `undefined` if they cannot all be known. */
function entitiesIn (present: unknown): Declaration[] | undefined {
  try {
    const top = targetOf(present)
    const found = new Set(top && [top.declaration])
    // A Set's iterator also visits what is added on the way.
    for (const declaration of found) {
      if (found.size > MOST_ENTITIES) return undefined
      for (const target of targetsOf(declaration)) found.add(target.declaration)
    }
    return top && [...found]
  } catch {
    return undefined
  }
}

function givenTo ({ declared }: Condition): unknown {
  return Object.values(declared!)[0]
}

function namesIn (condition: Condition): string[] | undefined {
  const given = givenTo(condition)
  if (typeof given === 'function') return undefined
  return typeof given === 'string' ? [given] : Object.keys(given as object)
}

// At most one parameter, which is a name or a flat pattern. Anything else may hide a second.
const TAKES_ONE = /^(?:async\s+)?[\w$]+\s*=>|^[\w$\s]*\(\s*(?:[\w$]*|\{[\w$\s,:]*\})\s*\)/
// A bound function or a proxy does not show its parameters.
const HIDES_PARAMETERS = /\barguments\b|^function \(\) \{ \[native code\]/

/** By its text, since `length` counts neither a parameter with a default nor a rest. */
function mayTakeOptions (given: unknown): boolean {
  if (typeof given !== 'function') return false
  const text = Function.prototype.toString.call(given)
  return !TAKES_ONE.test(text) || HIDES_PARAMETERS.test(text)
}
