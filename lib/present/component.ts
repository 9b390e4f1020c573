import type { SchemaNode } from '../schema/node.js'
import type { ApiVersion } from './version.js'

// All that OpenAPI knows of entities, so that it need not load them.

/** A schema that stands once in a document, under its name. */
export interface Component {
  name: string
  /** Set if the entity has no name of its own. A document then adds a number to `name`. */
  isUnnamed?: boolean
  /** The same for all uses of one declaration. */
  identity: object
  define (refer: Refer, version: ApiVersion | undefined): SchemaNode
}

/** Gives the reference to a component. */
export interface Refer {
  (component: Component): SchemaNode
  /** Whether a `oneOf` of named members is a component, however small. */
  sharesUnions?: boolean
}

export const kDescribe = Symbol.for('fastify-jsend.describe')

/** Which of an entity's shapes is wanted. */
export interface View {
  /** Without one, it is the newest. */
  version?: ApiVersion | undefined
  /** For an endpoint with `fields: true`: no field is promised, at any depth. */
  isPartial?: boolean | undefined
  /** The declarations that `fields` does not narrow: those of a page and its paging. */
  whole?: object[]
}

/** An entity, a list or a page. With `refer`, named and large entities are references. */
export interface Describable {
  [kDescribe] (refer: Refer | undefined, view?: View): SchemaNode
}

/** On the `properties` of a named entity's `.schema`, which a `Pick` or a `Partial` does not keep. */
export const kComponent = Symbol.for('fastify-jsend.component')

/** On the `properties` of the `.schema` of an entity that shows some field only to some. */
export const kHasConditions = Symbol.for('fastify-jsend.hasConditions')

/** On each reference in a large `.schema`: a function that gives its entity as a component. */
export const kRefersTo = Symbol.for('fastify-jsend.refersTo')

/** On the schema of a `oneOf` whose members have a common tag. Its value is `Tags`. */
export const kTags = Symbol.for('fastify-jsend.tags')

export interface Tags {
  propertyName: string
  /** By each value of the tag, the reference to its member; `undefined` for one that is in place. */
  mapping: Record<string, string | undefined>
}
