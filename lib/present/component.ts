import type { SchemaNode } from '../schema/node.js'
import type { ApiVersion } from './version.js'

// All that OpenAPI knows of named entities, so that it need not load them.

/** A schema that stands once in a document, under its name. */
export interface Component {
  name: string
  /** The same for all uses of one declaration. */
  identity: object
  define (refer: Refer, version: ApiVersion | undefined): SchemaNode
}

/** Gives the reference to a component. */
export type Refer = (component: Component) => SchemaNode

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

/** An entity, a list or a page. With `refer`, its schema has references for the named entities. */
export interface Describable {
  [kDescribe] (refer: Refer | undefined, view?: View): SchemaNode
}

/** On the `properties` of a named entity's `.schema`, which a `Pick` or a `Partial` does not keep. */
export const kComponent = Symbol.for('fastify-jsend.component')

/** On the `properties` of the `.schema` of an entity that shows some field only to some. */
export const kHasConditions = Symbol.for('fastify-jsend.hasConditions')
