// Reading values whose type is unknown: an app's options, its data and what it throws.

import { inspect } from 'node:util'

export function isObject (value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Whether a value is an object or a function with this key, its own or inherited. */
export function hasKey<Key extends PropertyKey> (
  value: unknown, key: Key
): value is Record<Key, unknown> {
  return (typeof value === 'function' || (typeof value === 'object' && value !== null)) && key in value
}

/** The class of a BSON value, such as `ObjectId`. A JSON column's own key of that name is mere data. */
export function bsonTypeOf (value: unknown): unknown {
  return hasKey(value, '_bsontype') && !Object.hasOwn(value, '_bsontype') ? value._bsontype : undefined
}

/** A short form of a value, for a message. */
export function show (value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity })
}

/** Whether this is a promise, which nobody will await. Should it reject, the process must not end. */
export function isAbandonedPromise (value: unknown): boolean {
  if (value instanceof Promise) value.catch(() => {})
  return value instanceof Promise
}

/** The properties that errors have by convention. Anything can be thrown, so none is certain. */
export type Thrown = Partial<Record<
  | 'message' | 'stack' | 'code' | 'statusCode' | 'status' | 'headers' | 'expose'
  | 'cause' | 'response' | 'validation' | 'validationContext',
  unknown
>>

export function asThrown (value: unknown): Thrown {
  return typeof value === 'object' && value !== null ? value : {}
}
