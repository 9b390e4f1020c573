// The data in an endpoint's options, as JSON that differs whenever that data does.
import { types } from 'node:util'
import type { FastifyRequest } from 'fastify'

/**
 * An instance of a class may be a user, whose fields decide what is sent, or a service, whose counters
 * do not. So it counts by the fields that it had when it was first seen.
 */
const firstSeen = new WeakMap<object, unknown>()

export function plainDataOf (root: unknown, request: FastifyRequest): unknown {
  // An entity gets the request anyway, and no two requests are alike.
  const ignored: unknown[] = [request, request.raw, request.log, request.server]

  /** `open` holds the objects around this one. Inside an instance, further ones are left out. */
  function dataOf (value: unknown, open: object[], isInInstance: boolean): unknown {
    if (typeof value === 'function' || ignored.includes(value)) return typeof value
    if (typeof value !== 'object' || value === null) return [typeof value, String(value)]
    if (open.includes(value)) return open.indexOf(value)

    const around = [...open, value]
    const parts = partsOf(value)
    if (parts !== undefined) return parts.map(part => dataOf(part, around, isInInstance))
    const { toJSON } = value as { toJSON?: unknown }
    if (typeof toJSON === 'function') return dataOf(toJSON.call(value), around, true)
    if (isInInstance) return 'object'
    if (!firstSeen.has(value)) firstSeen.set(value, dataOf({ ...value }, around, true))
    return firstSeen.get(value)
  }
  return dataOf(root, [], false)
}

/** The kind and the contents of a built-in container, from any realm; `undefined` for an instance. */
function partsOf (value: object): unknown[] | undefined {
  if (Array.isArray(value)) return ['list', ...value]
  if (types.isSet(value) || types.isMap(value)) return ['collection', ...value]
  if (types.isRegExp(value)) return ['pattern', String(value)]
  if (types.isTypedArray(value)) return ['numbers', value.join()]
  const prototype: unknown = Object.getPrototypeOf(value)
  // A parser of queries may give its objects an empty prototype.
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null
  return isPlain ? ['object', ...Object.entries(value).flat()] : undefined
}
