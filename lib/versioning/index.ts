import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fp from 'fastify-plugin'
import type { VersioningOptions } from '../../types/versioning.js'
import { addVersionConstraint } from './constraint.js'
import { addDocs } from './docs.js'
import { addVersionHooks } from './hooks.js'
import { checkVersioningOptions } from './options.js'
import { STRATEGIES } from './strategies/index.js'
import { resolveVersions } from './versions.js'

export type { DocsOptions, VersioningOptions, VersionOptions } from '../../types/versioning.js'

async function plugin (fastify: FastifyInstance, options: VersioningOptions): Promise<void> {
  checkVersioningOptions(options)
  const { using = 'path', vendor, prefix = '', docs } = options
  const versions = resolveVersions(options)
  const strategy = STRATEGIES[using](versions, { vendor, prefix: `${fastify.prefix}/${prefix}` })
  const constraint = addVersionConstraint(fastify, versions, strategy)
  const { inPath } = strategy

  async function api (scope: FastifyInstance): Promise<void> {
    addVersionHooks(scope, versions, strategy)
    // Parents first: in the documents, a later route replaces an earlier one.
    for (const version of versions.all.toSorted((a, b) => a.lineage.length - b.lineage.length)) {
      scope.register(async own => {
        own.addHook('onRoute', route => {
          route.constraints = { ...route.constraints, [constraint]: version.name }
        })
        own.register(version.routes as FastifyPluginAsync)
      })
    }
  }

  // The docs must be above the routes to see them, and are not under `prefix`.
  fastify.register(async scope => {
    if (docs !== undefined) await addDocs(scope, docs, { versions, strategy, constraint })
    scope.register(api, {
      prefix: inPath ? `${prefix.replace(/\/$/, '')}/:${inPath.parameter}` : prefix
    })
  })
}

/** Serves versions of an API, each of which holds only what changed and inherits the rest. */
export const versioningPlugin: FastifyPluginAsync<VersioningOptions> = fp(plugin, {
  name: 'fastify-jsend/versioning',
  fastify: '5.x'
})

export default versioningPlugin
