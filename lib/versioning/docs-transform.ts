import type { FastifySchema, RouteOptions } from 'fastify'
import type { DocsOptions } from '../../types/versioning.js'
import type { SchemaNode } from '../envelope/schemas.js'
import { jsendTransform } from '../openapi/transform.js'
import type { Strategy } from './strategies/strategy.js'
import type { Version, Versions } from './versions.js'

export interface Routing {
  versions: Versions
  strategy: Strategy
  constraint: string
}

interface Input {
  schema: FastifySchema
  url: string
  route: RouteOptions
  openapiObject: object
}

/** A `transform` that shows the routes a version answers with, own and inherited. */
export function versionTransform (
  version: Version, routes: RouteOptions[], routing: Routing, transform: DocsOptions['transform']
): (input: Input) => { schema: object, url: string } {
  const { inPath, documentedAs } = routing.strategy
  let answering: Set<RouteOptions> | undefined

  return input => {
    answering ??= answeringRoutes(version, routes, routing.constraint)
    if (!answering.has(input.route)) return { schema: { hide: true }, url: input.url }

    const ownUrl = inPath ? input.url.replace(`:${inPath.parameter}`, version.name) : input.url
    const own = { ...input, url: ownUrl, route: { ...input.route, url: ownUrl } }
    const { schema, url } = jsendTransform({ ...own, ...transform?.(own) })
    const result: SchemaNode = { ...schema }
    if (version.headers?.deprecation !== undefined) result.deprecated = true
    if (documentedAs !== undefined) {
      const { part, name } = documentedAs
      result[part] = withParameter(result[part] as SchemaNode | undefined, name, version.name)
    }
    return { schema: result, url }
  }
}

/** For each method and path, the route of the nearest version that has one. */
function answeringRoutes (
  { lineage }: Version, routes: RouteOptions[], constraint: string
): Set<RouteOptions> {
  const nearest = new Map<string, RouteOptions>()
  for (const name of lineage.toReversed()) {
    for (const route of routes.filter(route => route.constraints?.[constraint] === name)) {
      // To the router, `/:id` and `/:slug` are one path.
      const path = route.url.replace(/:\w+/g, ':')
      for (const method of [route.method].flat()) nearest.set(`${method} ${path}`, route)
    }
  }
  return new Set(nearest.values())
}

function withParameter (schema: SchemaNode | undefined, name: string, value: string): SchemaNode {
  const added = {
    type: 'object',
    required: [name],
    properties: { [name]: { type: 'string', enum: [value], default: value } }
  }
  return schema === undefined ? added : { allOf: [schema, added] }
}
