import type { FastifyInstance, FastifyRequest, FastifySchema, RouteOptions } from 'fastify'
import { appOf, declaringScopeOf, lastHeadScopeOf } from '../context/apps.js'
import { endpointOf } from '../context/endpoint.js'
import { DEFAULT_SETTINGS, scopeOf, scopeSettings, type Settings } from '../context/settings.js'
import { rowStreamOf } from '../context/streams.js'
import { mediaTypeFor } from '../envelope/format.js'
import { NDJSON } from '../http/semantics.js'
import type { SchemaNode } from '../schema/node.js'
import { Components, type Document } from './components.js'
import { sharedEnvelopes } from './envelopes.js'
import { describeResponses, withoutPlaceholders } from './responses.js'
import { withRouteConfig } from './route-config.js'

/** What @fastify/swagger passes to a `transform`. */
interface TransformInput {
  schema: FastifySchema | undefined
  url: string
  route?: RouteOptions
  openapiObject?: object
  /** Present when the document is Swagger 2.0. */
  swaggerObject?: object
}

const STATUSES = ['success', 'fail', 'error'] as const
const VALIDATED_PARTS = ['body', 'querystring', 'query', 'params', 'headers']

/**
 * A `transform` for @fastify/swagger that shows each route's answers as they are on the wire.
 *
 * @example
 * await app.register(swagger, {
 *   openapi: {}, transform: jsendTransform, transformObject: jsendTransformObject
 * })
 */
export function jsendTransform (input: TransformInput): { schema: FastifySchema, url: string } {
  const { url, route } = input
  const document = (input.openapiObject ?? input.swaggerObject) as Document | undefined
  const scope = route && findScope(route, document)
  const settings = route === undefined ? DEFAULT_SETTINGS : scope && scopeSettings(scope)
  if (settings === undefined || (route && isExempt(route, settings))) {
    return { schema: withRouteConfig({ ...input.schema }, route, scope) as FastifySchema, url }
  }
  // Describing a hidden route would add its entities to the document's components.
  if (isHidden(input.schema)) return { schema: input.schema, url }

  const components = document?.paths && Components.of(document)
  for (const shared of sharedEnvelopes(settings)) components?.share(...shared)
  const types = STATUSES.map(status => mediaTypeFor(settings.writer, status))
  for (const type of types) components?.sharedTypes.add(type)

  const declared = withoutPlaceholders({ ...input.schema }, route)
  const schema = withRouteConfig(declared, route, scope, components)
  if (input.swaggerObject !== undefined && rowStreamOf(route?.config?.present)) {
    schema.produces ??= ['application/json', NDJSON]
  }
  const isValidated = VALIDATED_PARTS.some(part => part in schema)
  const response = describeResponses(schema, {
    settings,
    validationKey: isValidated ? String(settings.validationStatusCode) : undefined,
    fails: endpointOf(route)?.fails,
    isSwagger2: input.swaggerObject !== undefined,
    components,
    getSchema: id => scope?.getSchema(id)
  })
  const described: SchemaNode = { ...schema, response }
  if (input.swaggerObject !== undefined && settings.writer.types !== undefined) {
    // Swagger 2.0 lists the media types of a whole operation, in place of the document's.
    const { produces = ['application/json'] } =
      { ...input.swaggerObject, ...schema } as { produces?: string[] }
    // An operation that produces no JSON has no success in an envelope.
    const [success, ...refusals] = types as [string, ...string[]]
    const own = produces.map(type => type === 'application/json' ? success : type)
    described.produces = [...new Set([...own, ...refusals])]
  }
  return { schema: described as FastifySchema, url }
}

function isHidden (schema: FastifySchema | undefined): schema is FastifySchema & { hide: true } {
  return (schema as { hide?: unknown } | undefined)?.hide === true
}

function isExempt (route: RouteOptions, { ignores }: Settings): boolean {
  if (route.config?.jsend === false) return true
  const { url, config = {}, schema } = route
  const method = [route.method].flat()[0]
  const request = { url, method, headers: {}, routeOptions: { url, method, config, schema } }
  try {
    return Boolean(ignores?.(request as FastifyRequest))
  } catch {
    // The app's `ignore` function read a part of the request that a route's options do not have.
    return false
  }
}

/** For each document, the scope of one of its routes, which tells the app that it describes. */
const scopeByDocument = new WeakMap<object, FastifyInstance>()

/** The instance that declared a route, from the options that a `transform` is given. */
function findScope (route: RouteOptions, document: object = {}): FastifyInstance | undefined {
  const scope = scopeOf(route) ?? declaringScopeOf(route) ?? scopeOfCopy(route, document)
  if (scope !== undefined) scopeByDocument.set(document, scope)
  return scope
}

/**
 * @fastify/swagger copies a HEAD route that has an `operationId` as it is declared (`addHook` in
 * its lib/util/add-hook.js). After an unawaited `register`, that is before the plugin can mark the
 * route, so the original is looked up among the routes of the app.
 */
function scopeOfCopy (copy: RouteOptions, document: object): FastifyInstance | undefined {
  const inSameApp = scopeByDocument.get(document) ?? lastHeadScopeOf(copy)
  return inSameApp && appOf(inSameApp).routes.find(({ options, url }) =>
    options.method === copy.method && options.constraints === copy.constraints &&
    // Fastify rewrites `options.url` when it adds the second URL of a prefix's `/`.
    (url === copy.url || options.url === copy.url))?.scope
}
