import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fp from 'fastify-plugin'
import type { JSendOptions } from '../types/options.js'
import { rescueFrom } from './errors/rescue.js'
import { rememberScope } from './options/route-scope.js'
import { kSettings, resolveSettings, scopeSettings } from './options/settings.js'
import { decorators } from './reply/decorators.js'
import { installErrorHandler } from './reply/error-handler.js'
import { addHooks } from './reply/hooks.js'
import { kState } from './reply/state.js'

async function plugin (fastify: FastifyInstance, options: JSendOptions): Promise<void> {
  const settings = resolveSettings(options)
  if (Object.hasOwn(fastify, kSettings)) {
    Object.assign(scopeSettings(fastify)!, settings)
    return
  }

  // The hooks read the nearest settings, so a child that registers again brings only its own.
  const isInherited = fastify.hasDecorator(kSettings)
  fastify.decorate(kSettings, settings)
  fastify.decorateReply(kSettings, { getter: () => settings })
  if (isInherited) return

  fastify.decorate('rescueFrom', rescueFrom)
  fastify.decorateReply(kState, null)
  for (const [name, method] of Object.entries<unknown>(decorators)) fastify.decorateReply(name, method)

  fastify.addHook('onRoute', rememberScope)
  addHooks(fastify)
  installErrorHandler(fastify)
}

/** Makes the routes of the scope that registers it, and of its children, answer in envelopes. */
export const jsendPlugin: FastifyPluginAsync<JSendOptions> = fp(plugin, {
  name: 'fastify-jsend',
  fastify: '5.x'
})
