// Every symbol of the package, by what carries it. They are registered, since an app may load both
// the ESM and the CommonJS build, and each must recognise what the other made.

// On globalThis
export const kApps = Symbol.for('fastify-jsend.apps')
export const kRoutes = Symbol.for('fastify-jsend.routes')
export const kRepresented = Symbol.for('fastify-jsend.represented')
export const kSchemaIdCount = Symbol.for('fastify-jsend.schemaIdCount')

// Keys of what all registrations in one app share
export const kCaches = Symbol.for('fastify-jsend.caches')
export const kConstraintsByUrl = Symbol.for('fastify-jsend.constraintsByUrl')
export const kVersionNames = Symbol.for('fastify-jsend.versionNames')

// On a Fastify instance
/** Also on its replies. */
export const kSettings = Symbol.for('fastify-jsend.settings')
/** The instance that added the plugin's hooks. */
export const kHookOwner = Symbol.for('fastify-jsend.hookOwner')
/** The start-up check of a route that the plugin's `onRoute` hook has missed. */
export const kCheckRoute = Symbol.for('fastify-jsend.checkRoute')
export const kRescuers = Symbol.for('fastify-jsend.rescuers')
export const kOpenStreams = Symbol.for('fastify-jsend.openStreams')
export const kPageLimits = Symbol.for('fastify-jsend.pageLimits')
/** Each `ApiVersion` by its name. */
export const kVersions = Symbol.for('fastify-jsend.versions')

// On a route's options or its `config`
/** The instance that declared the route. */
export const kScope = Symbol.for('fastify-jsend.scope')
export const kEndpoint = Symbol.for('fastify-jsend.endpoint')
export const kConstraints = Symbol.for('fastify-jsend.constraints')
/** Marks a route that versioningPlugin declares itself. */
export const kRouteKind = Symbol.for('fastify-jsend.routeKind')
/** A function that gives the body adapters of a request's version. */
export const kAdapterChain = Symbol.for('fastify-jsend.adapters')
/** A function that gives the `Adaptation` of a request's body, if it was converted. */
export const kAdaptation = Symbol.for('fastify-jsend.adaptation')

// On a request
/** Its route's record, once that has been looked up. */
export const kRoute = Symbol.for('fastify-jsend.route')
export const kFieldSelection = Symbol.for('fastify-jsend.fieldSelection')
export const kApiVersion = Symbol.for('fastify-jsend.apiVersion')
export const kAdaptedBody = Symbol.for('fastify-jsend.adapted')
/** The conditions under which fields of its body were accepted. */
export const kMetConditions = Symbol.for('fastify-jsend.metConditions')
export const kLocale = Symbol.for('fastify-jsend.locale')
/** The paging of the rows that were loaded for it. */
export const kPaging = Symbol.for('fastify-jsend.pagingOfRequest')
/** The paging parameters that had a value before validation. */
export const kSentPaging = Symbol.for('fastify-jsend.sentPaging')

// On a reply
export const kState = Symbol.for('fastify-jsend.state')
export const kBaseUrl = Symbol.for('fastify-jsend.baseUrl')
export const kLinks = Symbol.for('fastify-jsend.links')

// On values that the package hands to an app
export const kEnvelope = Symbol.for('fastify-jsend.envelope')
export const kRawJson = Symbol.for('fastify-jsend.rawJson')
/** On an entity, a `oneOf`, a list or a page: its `Presentable`. */
export const kPresentable = Symbol.for('fastify-jsend.presentable')
/** On a `streamOf`: its `RowStream`. */
export const kRowStream = Symbol.for('fastify-jsend.rowStream')
/** On an input or a list of one: its `BodyReader`. */
export const kInput = Symbol.for('fastify-jsend.input')
/** On the function that merges an endpoint's `options` with those of its defaults. */
export const kMergesOptions = Symbol.for('fastify-jsend.mergesOptions')
/** On the hook that applies an endpoint's input. */
export const kReadsBody = Symbol.for('fastify-jsend.readsBody')
export const kFailDeclaration = Symbol.for('fastify-jsend.failDeclaration')
export const kAdapter = Symbol.for('fastify-jsend.adapter')

// On an error
export const kJSendFail = Symbol.for('fastify-jsend.JSendFail')
export const kJSendError = Symbol.for('fastify-jsend.JSendError')
/** The value that was thrown, if that was no Error. */
export const kThrown = Symbol.for('fastify-jsend.thrown')
/** The schema that a request broke, where that is not the route's own. */
export const kValidatedBy = Symbol.for('fastify-jsend.validatedBy')
/** A function that gives the value that broke it, where that is not the request's own. */
export const kValidatedValue = Symbol.for('fastify-jsend.validatedValue')
/** A function that gives its faults under the names of a version. */
export const kFaultsIn = Symbol.for('fastify-jsend.faultsIn')

// On the data of a `fail` or an `error`
/** The code of a declared failure. Also on the schema of that data. */
export const kDeclaredCode = Symbol.for('fastify-jsend.declaredCode')
/** The validation faults behind the data, for a format that lists them in its own way. */
export const kFaults = Symbol.for('fastify-jsend.faults')
/** Marks data that was read back from its JSON text. For `null`, it is on the format's context. */
export const kParsed = Symbol.for('fastify-jsend.parsed')

// On a format
/** It reads `kFaults`, and so needs every fault, and not only each field's first. */
export const kListsFaults = Symbol.for('fastify-jsend.listsFaults')
/** A `fail` and an `error` have one shape there, which leaves `clientErrors` no job. */
export const kRefusesAlike = Symbol.for('fastify-jsend.refusesAlike')

// On a schema
/** The status of the envelope that it describes. Enumerable, so that it survives a spread. */
export const kEnvelopeSchema = Symbol.for('fastify-jsend.describes')
/** It describes the data of a validation `fail`. */
export const kDescribesFaults = Symbol.for('fastify-jsend.describesFaults')
/** A string's regular expressions with flags, which JSON Schema cannot write. */
export const kRegExps = Symbol.for('fastify-jsend.regExps')
/** No value fits two branches of this `oneOf`. */
export const kExclusive = Symbol.for('fastify-jsend.exclusive')
/** TypeBox 1's Dependent, whose static type has the keys of its `if`. A copy loses its own mark. */
export const kDeclaresIf = Symbol.for('fastify-jsend.declaresIf')
/** On each property of `PageQuery`, so that it survives a merge with other parameters. */
export const kPageParameter = Symbol.for('fastify-jsend.paging')

// On the parts of an entity's schema
/** On `properties`, which a `Pick` or a `Partial` does not keep: a named entity's `Component`. */
export const kComponent = Symbol.for('fastify-jsend.component')
/** On `properties`: some field is sent only under a condition. */
export const kHasConditions = Symbol.for('fastify-jsend.hasConditions')
/** On a property that is not simply copied: its name. Enumerable, as TypeBox's Omit needs it. */
export const kComputedField = Symbol.for('fastify-jsend.madeBy')
/** On a `oneOf` whose members have a common tag: its `Tags`. */
export const kTags = Symbol.for('fastify-jsend.tags')
/** On the top of a schema too large to write in place: a function that gives its entity. */
export const kLargeEntity = Symbol.for('fastify-jsend.largeEntity')
/** On the one definition of such a schema. Each entity inside it has an `$id`. */
export const kHoldsEntities = Symbol.for('fastify-jsend.holdsEntities')
/** On each reference in such a schema: a function that gives its `Component`. */
export const kRefersTo = Symbol.for('fastify-jsend.refersTo')

// Of other libraries
export const kTypeBoxKind = Symbol.for('TypeBox.Kind')
export const kTypeBoxOptional = Symbol.for('TypeBox.Optional')
export const kTypeBoxTransform = Symbol.for('TypeBox.Transform')
export const kJoi = Symbol.for('@hapi/joi/schema')
export const kZodProviderIssue = Symbol.for('ZodFastifySchemaValidationError')

/** A value on `globalThis`, which the build that loads first creates. */
export function sharedByBuilds<Value> (key: symbol, create: () => Value): Value {
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: create() })
  return Reflect.get(globalThis, key)
}
