import { hasKey, show } from '../options/check.js'
import { CannotPresent, MissingEntity } from '../options/misuse.js'
import { kOutline } from './asked.js'
import type { Asked } from './asked.js'
import type { ApiVersion } from './version.js'

// All that the core knows of entities, so that it need not load them.
export const kPresenter = Symbol.for('fastify-jsend.presenter')

/** On a page: the entity that it presents, from which the cache takes the shape of an entry. */
export const kMadeOf = Symbol.for('fastify-jsend.madeOf')

export type Options = Record<string, unknown>

/** The relations that presenting has left to load. Until they are, the data has null in their place. */
export interface Loading {
  /** Loads them into the data, and gives up between two calls if `isAbandoned`. */
  finish (isAbandoned: () => boolean): Promise<void>
}

/** What a caller that can wait hands to a presenter, which sets `loading` if there is any to do. */
export interface Deferred {
  loading: Loading | undefined
  /** The entities' own record of the answer's size, which the items of a mixed list share. */
  budget?: object
}

export interface Call {
  deferred?: Deferred | undefined
  asked?: Asked | undefined
  /** What `addedIn` and `removedIn` go by, whatever the options say. */
  version?: ApiVersion | undefined
}

/** `unknown` if no key of the model is declared, since functions read them all. */
export type Verdict = 'model' | 'other' | 'unknown'

export interface Recognition {
  version: ApiVersion | undefined
  options (): Options
}

export interface Presenter {
  toData (value: unknown, options: Options, call?: Call): unknown
  /** One model of a mixed list, without a root. */
  toItem? (model: unknown, options: Options, call?: Call): unknown
  /** What the declared keys say of the data of a failure. */
  verdictOn? (data: Record<string, unknown>, context: Recognition): Verdict
  /** On a list or a page: the presenter of its entity, which takes one model or several. */
  ofRows?: Presenter | undefined
}

/** Whether a value is an entity, a `oneOf`, a list or a page, as opposed to a view. */
export function hasPresenter (value: unknown): value is { [kPresenter]: Presenter } {
  return hasKey(value, kPresenter)
}

/** The presenter of an entity, a `listOf` or a view. `owner` names the place, for the error. */
export function asPresenter (source: unknown, owner: string): Presenter {
  if (hasPresenter(source)) return source[kPresenter]
  if (typeof source !== 'function') {
    throw new MissingEntity(owner, `expected an entity, a listOf or a view, got ${show(source)}`)
  }
  return {
    toData (value, options) {
      if (isAbandonedPromise(value)) {
        throw new CannotPresent('the value', 'it is a promise. Await it first')
      }
      const data = source(value, { ...options, collection: Array.isArray(value) })
      // It would be serialized as `{}`.
      if (isAbandonedPromise(data)) throw new MissingEntity(owner, 'a view cannot be async')
      if (!hasPresenter(data)) return data
      throw new MissingEntity(owner, 'a view returns data, not an entity')
    }
  }
}

/** Whether this is a promise, which nobody will await. Should it reject, the process must not end. */
export function isAbandonedPromise (value: unknown): boolean {
  if (value instanceof Promise) value.catch(() => {})
  return value instanceof Promise
}

/** Whether an entity stands in a schema, where it filters nothing. Its `.schema` was meant. */
export function holdsEntity (schema: unknown, seen = new Set<unknown>()): boolean {
  if (typeof schema !== 'object' || schema === null || seen.has(schema)) return false
  seen.add(schema)
  const isPlain = Array.isArray(schema) || Object.getPrototypeOf(schema) === Object.prototype
  // `Type.Optional` copies an entity, and the copy has this key.
  return kOutline in schema || (isPlain && Object.values(schema).some(part => holdsEntity(part, seen)))
}
