import type { FastifyInstance } from 'fastify'
import type { VersioningOptions } from '../../types/versioning.js'
import { sharedInApp } from '../context/apps.js'
import { VERSION_CONSTRAINT } from '../context/settings.js'
import { kVersionNames } from '../core/symbols.js'
import type { ApiVersion } from '../present/api-version.js'
import { Adapters } from './adapters.js'
import { comparing, RouteFinder } from './finder.js'
import { VersionedRoutes } from './routes.js'
import { STRATEGIES, type Strategy } from './strategies.js'
import { resolveVersions, type Versions } from './versions.js'

/** What the parts of one registration share. */
export interface Routing {
  versions: Versions
  strategy: Strategy
  /** The name of the router's constraint. */
  constraint: string
  routes: VersionedRoutes
  adapters: Adapters
  /** The versions as entities see them, by name. */
  apiVersions: ReadonlyMap<string, ApiVersion>
  finder: RouteFinder
  /** Set on a raw request whose answer depends on the version that it names. */
  kVersioned: symbol
}

export function routingFor (fastify: FastifyInstance, options: VersioningOptions): Routing {
  const versions = resolveVersions(options)
  const routes = new VersionedRoutes(versions, comparing(fastify))
  const constraint = freeConstraintName(fastify)
  return {
    versions,
    strategy: STRATEGIES[options.using ?? 'path'](versions, options, fastify),
    constraint,
    routes,
    adapters: new Adapters(versions, routes),
    apiVersions: apiVersionsOf(fastify, versions),
    finder: new RouteFinder(fastify, constraint),
    kVersioned: Symbol('fastify-jsend.versioned')
  }
}

function freeConstraintName (fastify: FastifyInstance): string {
  let name = VERSION_CONSTRAINT
  while (fastify.hasConstraintStrategy(name)) name += '_'
  return name
}

/** The versions as entities see them, by name. */
function apiVersionsOf (fastify: FastifyInstance, versions: Versions): Map<string, ApiVersion> {
  const inApp = sharedInApp(fastify, kVersionNames, () => new Set<string>())
  for (const { name } of versions.all) inApp.add(name)
  const siblings = new Map<string, ApiVersion>()
  for (const { name, distances } of versions.all) {
    // To another registration's versions, these are outside, where every change has been made.
    const follows: ApiVersion['follows'] = other =>
      versions.byName.has(other) ? distances.has(other) : inApp.has(other) || undefined
    siblings.set(name, { name, follows, siblings })
  }
  return siblings
}
