// All that the core, OpenAPI and the other plugins ask of an entity, so that none need load entities.
import type { FastifyRequest } from 'fastify'
import { CannotPresent, MissingEntity } from '../core/error-codes.js'
import { kInput, kPresentable } from '../core/symbols.js'
import { hasKey, isAbandonedPromise, show } from '../core/values.js'
import type { SchemaNode } from '../schema/node.js'
import type { ApiVersion } from './api-version.js'
import type { FieldSelection, FieldTree } from './field-tree.js'

/**
 * What a route can present: an entity, a `oneOf`, a `listOf` or a page. Its members are functions and
 * not getters, since `Type.Optional` copies an entity, and `() => entity` must not be called early.
 */
export interface Presentable {
  presenter (): Presenter
  /** Its schema. With `refer`, named and large entities are references. */
  describe (refer: ReferToComponent | undefined, view?: SchemaView): SchemaNode
  /** The names that `?include=` and `?fields=` may have. */
  fieldTree (version: ApiVersion | undefined): FieldTree
  /** False if it surely has no `optIn` field. */
  mayOptIn: boolean
  /** Throws if it, or an entity that it leads to, names a version that there is not. */
  checkVersions (version: ApiVersion, seen: Set<object>): void
  /** Its declaration, for another entity to nest and for the cache to hash. */
  target (): object
  /** Set on a page, which cannot be nested. */
  paging?: PagingStyle
}

/** How a route pages, and how it spells that. */
export interface PagingStyle {
  decorator: 'paginate' | 'paginateByCursor'
  /** `undefined` for the default, snake_case. */
  names?: 'camelCase' | undefined
  previous?: boolean
  /** Set if the page declares `sort` or `filter`. */
  list?: ListParameters | undefined
}

/** What OpenAPI and the cache ask of a page's `sort` and `filter`. */
export interface ListParameters {
  /** Throws if it does not fit the page's entity. */
  check (): void
  /** A query schema. */
  describe (version: ApiVersion | undefined): SchemaNode
  /** The names in this request's query that the list has declared. */
  namesIn (request: FastifyRequest): string[]
  /** All that decides which rows this request gets, as plain data. */
  cacheKeyOf (request: FastifyRequest): unknown
}

/** `undefined` for anything else, such as a view. */
export function presentableOf (value: unknown): Presentable | undefined {
  return hasKey(value, kPresentable) ? value[kPresentable] as Presentable : undefined
}

export function isPresentable (value: unknown): boolean {
  return presentableOf(value) !== undefined
}

export type PresentOptions = Record<string, unknown>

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

export interface PresentContext {
  deferred?: Deferred | undefined
  selection?: FieldSelection | undefined
  /** What `addedIn` and `removedIn` go by, whatever the options say. */
  version?: ApiVersion | undefined
}

/** `unknown` if no key of the model is declared, since functions read them all. */
export type Verdict = 'model' | 'other' | 'unknown'

export interface RecognitionContext {
  version: ApiVersion | undefined
  options (): PresentOptions
}

export interface Presenter {
  toData (value: unknown, options: PresentOptions, context?: PresentContext): unknown
  /** One model of a mixed list, without a root. */
  toItem? (model: unknown, options: PresentOptions, context?: PresentContext): unknown
  /** What the declared keys say of the data of a failure. */
  verdictOn? (data: Record<string, unknown>, context: RecognitionContext): Verdict
  /** On a list or a page: the presenter of its entity, which takes one model or several. */
  ofRows?: Presenter | undefined
}

/** The presenter of an entity, a `listOf` or a view. `owner` names the place, for the error. */
export function asPresenter (source: unknown, owner: string): Presenter {
  if (isPresentable(source)) return presentableOf(source)!.presenter()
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
      if (!isPresentable(data)) return data
      throw new MissingEntity(owner, 'a view returns data, not an entity')
    }
  }
}

/** Whether an entity or an input stands in a schema, where it filters and validates nothing. */
export function holdsEntity (schema: unknown, seen = new Set<unknown>()): boolean {
  if (typeof schema !== 'object' || schema === null || seen.has(schema)) return false
  seen.add(schema)
  const isPlain = Array.isArray(schema) || Object.getPrototypeOf(schema) === Object.prototype
  if (isPresentable(schema) || kInput in schema) return true
  return isPlain && Object.values(schema).some(it => holdsEntity(it, seen))
}

/** A schema that stands once in a document, under its name. */
export interface Component {
  name: string
  /** Set if the entity has no name of its own. A document then adds a number to `name`. */
  isUnnamed?: boolean
  /** The same for all uses of one declaration. */
  identity: object
  define (refer: ReferToComponent, version: ApiVersion | undefined): SchemaNode
}

/** Gives the reference to a component. */
export interface ReferToComponent {
  (component: Component): SchemaNode
  /** Whether a `oneOf` of named members is a component, however small. */
  sharesUnions?: boolean
}

/** Which of an entity's shapes is wanted. */
export interface SchemaView {
  /** Without one, it is the newest. */
  version?: ApiVersion | undefined
  /** For an endpoint with `fields: true`: no field is promised, at any depth. */
  isPartial?: boolean | undefined
  /** The declarations that `fields` does not narrow: those of a page and its paging. */
  whole?: object[]
}

/** The tag by which a document tells the members of a `oneOf` apart. */
export interface Tags {
  propertyName: string
  /** By each value of the tag, the reference to its member; `undefined` for one that is in place. */
  mapping: Record<string, string | undefined>
}
