// The data in an endpoint's options, as text that differs whenever that data does.
import { types } from 'node:util'
import type { FastifyRequest } from 'fastify'
import { isAbandonedPromise } from '../present/presenter.js'

const MOST_VALUES = 100_000
const MOST_IN_AN_INSTANCE = 1000
const MOST_BYTES = 4096
/** A user and its role, or a context and its user. Deeper lie a service's sockets and timers. */
const LEVELS_OF_INSTANCES = 2

/**
 * An instance of a class may be a user, whose fields decide what is sent, or a service, whose counters
 * do not. So it counts by the fields that it had when it was first seen.
 */
const firstSeen = new WeakMap<object, string>()

/** Throws if there is more of it than is worth reading for each request. */
export function plainDataOf (root: unknown, request: FastifyRequest): string {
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
        const parts = partsOf(value) ?? [jsonOf(value), fieldsTextOf(value, levels)]
        const room = (isTop ? MOST_VALUES : MOST_IN_AN_INSTANCE) - values.length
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
function partsOf (value: object): unknown[] | undefined {
  if (Array.isArray(value)) return ['list', ...value]
  const isCollection = types.isSet(value) || types.isMap(value) ||
    value instanceof URLSearchParams || Object.prototype.toString.call(value) === '[object Headers]'
  if (isCollection) return ['collection', ...value as Iterable<unknown>]
  if (types.isRegExp(value)) return ['pattern', String(value)]
  // A long one is a service's memory, such as that of a database in WebAssembly.
  if (types.isTypedArray(value)) return ['numbers', value.length <= MOST_BYTES && value.join()]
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
