// Errors in the data that an app presents, and the checks that raise them.
import { types } from 'node:util'
import { CannotPresent } from './error-codes.js'
import { bsonTypeOf } from './values.js'

export const MAX_DEPTH = 100

const MAX_SEARCHED = 500_000

export interface PathStep {
  /** An output name or an index. */
  key: string | number
  value: unknown
}

/**
 * Data that an entity cannot present. It learns its path on the way up,
 * so that presenting good data keeps no record of where it is.
 */
export class DataError extends Error {
  readonly steps: PathStep[] = []
}

export class TooDeep extends DataError {}

export const ASYNC_ITERATOR = 'it is an async iterator. Present it by streamOf, or collect its items'

const PROMISE =
  'it is a promise. Await it first, a list with Promise.all; the functions of an entity cannot be async'

export function isAsyncIterator (value: unknown): boolean {
  if (typeof value !== 'object' || value === null || !(Symbol.asyncIterator in value)) return false
  // A model may be iterable too. It is no iterator and no stream, and has keys of its own.
  return 'next' in value || 'pipe' in value || Object.keys(value).length === 0
}

/** Refuses a promise or an async iterator, which would be presented as an object with no fields. */
export function assertSettled (value: object): void {
  if (isAsyncIterator(value)) throw new DataError(ASYNC_ITERATOR)
  if (typeof (value as PromiseLike<unknown>).then !== 'function') return
  if (value instanceof Promise) value.catch(() => {})
  throw new DataError(PROMISE)
}

/**
 * For data that has been refused. Nobody will await the promises in it, and should one reject, the
 * process must not end. It calls no getter, since one may start a query.
 */
export function abandonPromises (data: unknown): void {
  const found = new Set([data])
  // A Set's iterator also visits what is added on the way.
  for (const value of found) {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue
    if (types.isPromise(value)) value.catch(() => {})
    for (const part of partsOf(value)) {
      if (typeof part === 'object' && found.size < MAX_SEARCHED) found.add(part)
    }
  }
}

function partsOf (value: object): Iterable<unknown> {
  if (Array.isArray(value) || value instanceof Set || value instanceof Map) return value.values()
  return Object.keys(value).map(key => Object.getOwnPropertyDescriptor(value, key)!.value)
}

/** For a model that lacks a key, or is no object. It may be the id of a relation that was not loaded. */
export function assertHasKey (model: unknown, key: string): void {
  const kind = kindOfId(model)
  if (kind === undefined || Object.hasOwn(model as {}, key)) return
  throw new DataError(`it is ${kind}, and its entity reads the key '${key}'. Is it loaded?`)
}

function kindOfId (value: unknown): string | undefined {
  if (bsonTypeOf(value) !== undefined) return `a BSON ${bsonTypeOf(value)}`
  if (ArrayBuffer.isView(value)) return 'bytes'
  return typeof value === 'object' || typeof value === 'function' ? undefined : `a ${typeof value}`
}

/** A Set, or an iterator such as `map.values()`, as an array. Any other value as it is. */
export function spreadIfList (value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !(Symbol.iterator in value)) return value
  // A model may be iterable too, but it has no `next`.
  const isList = value instanceof Set || typeof (value as Partial<Iterator<unknown>>).next === 'function'
  return isList ? [...value as Iterable<unknown>] : value
}

/** The value of a `listOf`. */
export function asArray (value: unknown): unknown[] | null | undefined {
  if (Array.isArray(value) || value == null) return value
  const list = spreadIfList(value)
  if (Array.isArray(list)) return list
  assertSettled(value)
  throw new DataError('listOf needs an array or a Set, or an iterator. streamOf also takes a stream')
}

export function atPath (error: unknown, key: string | number, value: unknown): unknown {
  if (error instanceof DataError) error.steps.unshift({ key, value })
  return error
}

/** The error to throw for a fault in `root`, the value that was to be presented. */
export function toPresentError (error: unknown, root: unknown): unknown {
  if (!(error instanceof DataError)) return error
  const { message, steps } = error
  const values = [root, ...steps.map(step => step.value)]
  // The nearest first, since the search has a bound.
  abandonPromises(values.toReversed())
  if (!(error instanceof TooDeep)) return new CannotPresent(pathOf(steps), message)

  const repeat = values.findIndex((value, index) => values.indexOf(value) < index)
  return repeat === -1
    ? new CannotPresent(pathOf(steps), `it is nested deeper than ${MAX_DEPTH} levels`)
    : new CannotPresent(pathOf(steps.slice(0, repeat)), 'the data has a cycle there')
}

function pathOf (steps: PathStep[]): string {
  return steps.length === 0 ? 'the value' : `'${steps.map(step => step.key).join('.')}'`
}
