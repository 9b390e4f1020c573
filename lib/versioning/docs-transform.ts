import type { FastifySchema, RouteOptions } from 'fastify'
import type { DocsOptions } from '../../types/versioning.js'
import type { SchemaNode } from '../schema/node.js'
import { Components } from '../openapi/components.js'
import type { Document } from '../openapi/components.js'
import { jsendTransform } from '../openapi/transform.js'
import { scopeOf } from '../options/route-scope.js'
import type { Claim } from './claims.js'
import type { Routing } from './routing.js'
import type { SharedSchemas } from './shared-schemas.js'
import type { Version } from './versions.js'

// One route can have several methods, which Swagger shows or hides together.
const SHOWN_METHODS = 'x-jsend-methods'

interface Input {
  schema: FastifySchema
  url: string
  route: RouteOptions
  openapiObject: object
}

/** A `transform` that shows the routes a version answers with, own and inherited. */
export function versionTransform (
  version: Version, routing: Routing, shared: SharedSchemas, transform: DocsOptions['transform']
): (input: Input) => { schema: object, url: string } {
  const { inPath, documentedAs } = routing.strategy

  return input => {
    const claim = input.route.constraints?.[routing.constraint] as Claim | undefined
    const methods = claim === undefined ? [] : shownMethods(claim, version, routing)
    if (methods.length === 0) return { schema: { hide: true }, url: input.url }

    const ownUrl = inPath ? input.url.replace(`:${inPath.parameter}`, version.name) : input.url
    const [adapter] = methods.flatMap(method => routing.adapters.chainFor(claim!, method, version))
    const shown = adapter ? { ...input.schema, body: adapter.schema } : input.schema
    const route = { ...input.route, url: ownUrl, ...adapter && { schema: shown } }
    const own = { ...input, schema: shown, url: ownUrl, route }
    Components.of(input.openapiObject as Document).version = routing.apiVersions.get(version.name)
    const { schema, url } = jsendTransform({ ...own, ...transform?.(own) })
    const result: SchemaNode =
      { ...shared.resolve(schema, scopeOf(input.route)!), [SHOWN_METHODS]: methods }
    if (version.headers?.deprecation !== undefined) result.deprecated = true
    if (documentedAs !== undefined) {
      const { part, name } = documentedAs
      result[part] = withParameter(result[part] as SchemaNode | undefined, name, version.name)
    }
    return { schema: result, url }
  }
}

/** A document has room for one route of a method and path: the one for all hosts, or the nearest. */
function shownMethods (claim: Claim, version: Version, { claims }: Routing): string[] {
  return claim.methods.filter(method => {
    const routes = claims.routesAt(claim.path, version, method)
    const shown = routes.find(route => !route.isConstrained) ?? routes[0]
    // Not `shown` alone: `/items` and `/items/` may be two routes.
    return routes.includes(claim) &&
      claim.version === shown!.version && claim.isConstrained === shown!.isConstrained
  })
}

export function dropOtherMethods (document: object): void {
  const { paths } = document as { paths: Record<string, Record<string, SchemaNode>> }
  for (const operations of Object.values(paths)) {
    for (const [method, { [SHOWN_METHODS]: shown, ...operation }] of Object.entries(operations)) {
      // A path that the app wrote itself may also hold a `summary` or `parameters`.
      if (!Array.isArray(shown)) continue
      if (shown.includes(method.toUpperCase())) operations[method] = operation
      else delete operations[method]
    }
  }
}

function withParameter (schema: SchemaNode | undefined, name: string, value: string): SchemaNode {
  const added = {
    type: 'object',
    required: [name],
    properties: { [name]: { type: 'string', enum: [value], default: value } }
  }
  return schema === undefined ? added : { allOf: [schema, added] }
}
