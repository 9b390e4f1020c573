import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fp from 'fastify-plugin'
import type { VersioningOptions } from '../../types/versioning.js'
import { appOf } from '../context/apps.js'
import { kVersions } from '../core/symbols.js'
import { addConvertingHooks } from './bodies.js'
import { checkEntities, checkInputs, refuseConflicts } from './checks.js'
import { addVersionConstraint } from './constraint.js'
import { versionRoutes } from './declare.js'
import { addDocs } from './docs.js'
import { addVaryHook, addVersionHooks } from './hooks.js'
import { NotFoundHandlers } from './not-found.js'
import { checkVersioningOptions } from './options.js'
import { explainRouterLimit } from './router-limit.js'
import { routingFor } from './routing.js'

export { adaptBody } from './adapters.js'
export type { StaticOf } from '../../types/schemas.js'
export type {
  BodyAdapter, DocsOptions, VersioningOptions, VersionOptions
} from '../../types/versioning.js'

async function plugin (fastify: FastifyInstance, options: VersioningOptions): Promise<void> {
  checkVersioningOptions(options)
  const { prefix = '', docs } = options
  const routing = routingFor(fastify, options)
  const { versions, strategy: { inPath } } = routing
  addVersionConstraint(fastify, routing)
  // If the app was made before this plugin was imported, its root instance is not known.
  addVaryHook(appOf(fastify).root ?? fastify, routing)
  fastify.addHook('onReady', async () => {
    routing.routes.checkRemovals()
    routing.adapters.check()
    checkEntities(routing)
    checkInputs(routing)
    refuseConflicts(fastify, routing)
  })

  async function api (scope: FastifyInstance): Promise<void> {
    scope.decorate(kVersions, routing.apiVersions)
    addVersionHooks(scope, routing)
    addConvertingHooks(scope, routing)
    explainRouterLimit(scope, routing)
    const notFound = new NotFoundHandlers(versions)
    // Parents first: for the router and in the documents, a later route replaces an earlier one.
    for (const version of versions.all.toSorted((a, b) => a.lineage.length - b.lineage.length)) {
      scope.register(async own => {
        versionRoutes(own, version, routing)
        notFound.patchScope(own, version)
        if (version.routes) own.register(version.routes as FastifyPluginAsync)
      })
    }
  }

  // The docs must be above the routes to see them, and are not under `prefix`.
  fastify.register(async scope => {
    if (docs !== undefined) await addDocs(scope, docs, routing)
    scope.register(api, {
      prefix: inPath ? `${prefix.replace(/\/$/, '')}/:${inPath.parameter}` : prefix
    })
  })
}

/**
 * Serves versions of an API, each of which holds only what changed and inherits the rest.
 *
 * @example
 * app.register(versioningPlugin, {
 *   versions: [
 *     { name: 'v1', routes: v1Routes },
 *     { name: 'v2', extends: 'v1', remove: ['GET /legacy'] }
 *   ]
 * })
 */
export const versioningPlugin: FastifyPluginAsync<VersioningOptions> = fp(plugin, {
  name: 'fastify-jsend/versioning',
  fastify: '5.x'
})

export default versioningPlugin
