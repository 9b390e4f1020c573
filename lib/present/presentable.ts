import type { FastifyRequest } from 'fastify'
import { CannotPresent, MissingEntity } from '../core/error-codes.js'
import { kOutline, kPresenter, kVersions, type kDescribe } from '../core/symbols.js'
import { hasKey, isAbandonedPromise, show } from '../core/values.js'
import type { SchemaNode } from '../schema/node.js'
import type { FieldSelection } from './field-tree.js'

// All that the core knows of entities, so that it need not load them.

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

export interface Recognition {
  version: ApiVersion | undefined
  options (): PresentOptions
}

export interface Presenter {
  toData (value: unknown, options: PresentOptions, call?: PresentContext): unknown
  /** One model of a mixed list, without a root. */
  toItem? (model: unknown, options: PresentOptions, call?: PresentContext): unknown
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

/** Whether an entity stands in a schema, where it filters nothing. Its `.schema` was meant. */
export function holdsEntity (schema: unknown, seen = new Set<unknown>()): boolean {
  if (typeof schema !== 'object' || schema === null || seen.has(schema)) return false
  seen.add(schema)
  const isPlain = Array.isArray(schema) || Object.getPrototypeOf(schema) === Object.prototype
  // `Type.Optional` copies an entity, and the copy has this key.
  return kOutline in schema || (isPlain && Object.values(schema).some(part => holdsEntity(part, seen)))
}

// All that OpenAPI knows of entities, so that it need not load them.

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

/** An entity, a list or a page. With `refer`, named and large entities are references. */
export interface Describable {
  [kDescribe] (refer: ReferToComponent | undefined, view?: SchemaView): SchemaNode
}

export interface Tags {
  propertyName: string
  /** By each value of the tag, the reference to its member; `undefined` for one that is in place. */
  mapping: Record<string, string | undefined>
}

// All that entities know of versions, so that neither need load the other.

/** A version of an API, as an entity sees it. */
export interface ApiVersion {
  name: string
  /** Whether it is the named version, or extends it. `undefined` if no version has that name. */
  follows (name: string): boolean | undefined
  /** All the versions of its registration by name, itself included. */
  siblings: ReadonlyMap<string, ApiVersion>
}

/** The version that a request asks for, or another of its API's. `undefined` outside the versions. */
export function versionOf (
  request: FastifyRequest | undefined, name: unknown = (request as { apiVersion?: string })?.apiVersion
): ApiVersion | undefined {
  const scope = request?.server as { [kVersions]?: ReadonlyMap<unknown, ApiVersion> } | undefined
  return scope?.[kVersions]?.get(name)
}
