// An endpoint's options decide which fields leave. So requests share an entry only if they agree on
// all that the route's entities can read of them.
import { randomUUID } from 'node:crypto'
import { types } from 'node:util'
import type { FastifyRequest } from 'fastify'
import { logOnce, perRoute, routeOf } from '../context/route.js'
import { isAbandonedPromise } from '../core/values.js'
import {
  sourcesOf, targetOf, targetsOf, type Condition, type Declaration
} from '../entity/declaration.js'
import type { PresentOptions } from '../present/presentable.js'
import { endpointOptionsOf } from '../context/options.js'
import { digest } from './keys.js'
import { MAX_ENTITIES } from './route-hash.js'

/** What a route's entities can read of their options. */
interface OptionReads {
  /** The conditions that name options, which need no model. */
  conditions: Condition[]
  /** The options that they name; `undefined` if a function may read any. */
  names: string[] | undefined
}

/** Every entity reads these. */
const SELECTING = ['only', 'except', 'include']

const UNSTABLE = "reply.cache stores nothing here, since the endpoint's options are too large to " +
  'compare, or were not the same before `load` and after it. Leave out those that change or are large'

const readsOf = perRoute(request => readsIn(entitiesIn(routeOf(request).config.present)))

/** A digest of what can be read of this request's options; `undefined` if the route has none. */
export function optionsHashOf (request: FastifyRequest): string | undefined {
  if (routeOf(request).endpoint?.options === undefined) return undefined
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
 * After a load, whether the hash that was worked out before it stands for its answer. If the load
 * has presented by an entity of its own choice, that may have read any option.
 */
export function isOptionsHashStable (
  request: FastifyRequest, before: string | undefined, hasOwnEntity: boolean
): boolean {
  if (before === undefined) return true
  const reads = readsOf(request)
  if (hasOwnEntity) reads.names = undefined
  if (optionsHashOf(request) === before) return true
  if (!hasOwnEntity) logOnce(request, 'FST_JSEND_NOT_CACHED', UNSTABLE)
  return false
}

/** Whether a condition that names options hides its field from a request with these. */
export function isHiddenBy (options: PresentOptions, condition: Condition): boolean {
  // `collection` depends on where a model stands.
  return namesIn(condition)?.includes('collection') === false && !condition(undefined, options)
}

function readsIn (entities: Declaration[] | undefined): OptionReads {
  const sources = entities?.flatMap(({ fields }) => fields.flatMap(sourcesOf)) ?? []
  const all = sources.flatMap(source => source.conditions)
  const conditions = [...new Set(all.filter(condition => namesIn(condition) !== undefined))]
  const functions = [
    ...all.map(givenTo), ...entities?.map(({ union }) => union?.by) ?? [],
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
      if (found.size > MAX_ENTITIES) return undefined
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

// The data in an endpoint's options, as text that differs whenever that data does.

const MAX_VALUES = 100_000
const MAX_IN_AN_INSTANCE = 1000
const MAX_BYTES = 4096
/** A user and its role, or a context and its user. Deeper lie a service's sockets and timers. */
const LEVELS_OF_INSTANCES = 2

/**
 * An instance of a class may be a user, whose fields decide what is sent, or a service, whose counters
 * do not. So it counts by the fields that it had when it was first seen.
 */
const firstSeen = new WeakMap<object, string>()

/** Throws if there is more of it than is worth reading for each request. */
function plainDataOf (root: unknown, request: FastifyRequest): string {
  // An entity gets the request anyway, and no two requests are alike.
  const ignored = new Set<unknown>([request, request.raw, request.log, request.server])

  /** Breadth first, with each object once. `levels` is how many more instances may be entered. */
  function textOf (start: unknown, levels: number): string {
    const isTop = levels === LEVELS_OF_INSTANCES
    const values = [start]
    const numbers = new Map<object, number>()
    const words: unknown[] = []
    // An array's iterator also visits what is added on the way.
    for (const value of values) {
      if (typeof value === 'function' || ignored.has(value)) {
        words.push(null)
      } else if (typeof value !== 'object' || value === null) {
        words.push(`${typeof value} ${String(value)}`)
      } else if (numbers.has(value)) {
        words.push(numbers.get(value))
      } else {
        numbers.set(value, numbers.size)
        const parts = contentsOf(value) ?? [jsonOf(value), fieldsTextOf(value, levels)]
        const room = (isTop ? MAX_VALUES : MAX_IN_AN_INSTANCE) - values.length
        if (isTop && parts.length > room) throw new RangeError('The options hold too much data')
        words.push([parts.length])
        for (const part of parts.slice(0, room)) values.push(part)
      }
    }
    return JSON.stringify(words)
  }

  function fieldsTextOf (instance: object, levels: number): string {
    if (levels === 0) return ''
    const text = firstSeen.get(instance) ?? textOf(fieldsOf(instance), levels - 1)
    if (levels === LEVELS_OF_INSTANCES) firstSeen.set(instance, text)
    return text
  }

  return textOf(root, LEVELS_OF_INSTANCES)
}

/** The kind and the contents of a built-in container, from any realm; `undefined` for an instance. */
function contentsOf (value: object): unknown[] | undefined {
  if (Array.isArray(value)) return ['list', ...value]
  const isCollection = types.isSet(value) || types.isMap(value) ||
    value instanceof URLSearchParams || Object.prototype.toString.call(value) === '[object Headers]'
  if (isCollection) return ['collection', ...value as Iterable<unknown>]
  if (types.isRegExp(value)) return ['pattern', String(value)]
  // A long one is a service's memory, such as that of a database in WebAssembly.
  if (types.isTypedArray(value)) return ['numbers', value.length <= MAX_BYTES && value.join()]
  const prototype: unknown = Object.getPrototypeOf(value)
  // A parser of queries may give its objects an empty prototype.
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null
  return isPlain ? ['object', ...Object.keys(value), ...Object.values(value)] : undefined
}

function jsonOf (instance: { toJSON?: unknown }): unknown {
  return typeof instance.toJSON === 'function' ? instance.toJSON() : undefined
}

/** An instance that keeps all its fields private shows them through its getters. */
function fieldsOf (instance: object): object {
  if (Object.keys(instance).length > 0) return { ...instance }
  const members = Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(instance)))
  return members.map(([name, { get }]) => {
    try {
      const value: unknown = get?.call(instance)
      return [name, isAbandonedPromise(value) || value]
    } catch {
      // It cannot have decided an answer either.
      return name
    }
  })
}
