// Fastify's serializer follows every path through a response schema at start-up. Entities that all
// refer to each other have so many that it would never end, so such a route is refused.
import type { FastifyInstance, RouteOptions } from 'fastify'
import { checkEveryRoute } from '../options/apps.js'
import { InvalidEntity } from '../options/misuse.js'
import { bodySchemasOf } from '../present/endpoint.js'
import { nodesOf } from '../schema/map-schema.js'
import type { Declaration } from './declaration.js'
import { fitsSerializer } from './graph.js'

const kLargeEntity = Symbol('fastify-jsend.largeEntity')

const TOO_MANY_PATHS = "its entities refer to each other along too many paths for Fastify's " +
  'serializer. Use endpoint({ present }), which needs no response schema'

/** What a large `.schema` has beside its definitions, so that a route that uses it can be checked. */
export function largeSchemaMark (top: Declaration): object {
  checkEveryRoute(refuseTooManyPaths)
  return { [kLargeEntity]: () => top }
}

function refuseTooManyPaths (this: FastifyInstance, route: RouteOptions): void {
  if (route.serializerCompiler ?? this.serializerCompiler) return
  for (const node of bodySchemasOf(route.schema?.response).flatMap(nodesOf)) {
    const top = (node as { [kLargeEntity]?: () => Declaration })[kLargeEntity]?.()
    if (top === undefined || fitsSerializer(top)) continue
    throw new InvalidEntity(`The response schema of ${route.method} ${route.url}`, TOO_MANY_PATHS)
  }
}
