import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fp from 'fastify-plugin'
import type { JSendOptions } from '../types/options.js'
import { checkInternals } from './context/internals.js'
import { rememberScope, resolveSettings, scopeSettings, type Settings } from './context/settings.js'
import { stopStreamsOnClose } from './context/streams.js'
import { kRoute, kSettings, kState } from './core/symbols.js'
import { checkRoutesWhenReady } from './endpoint/check-route.js'
import { refuseStrayPresent } from './endpoint/hooks.js'
import { rescueFrom } from './errors/rescue.js'
import { decorators } from './reply/decorators.js'
import { installErrorHandler } from './reply/failure/error-handler.js'
import { addHooks, ownsHooks } from './reply/hooks.js'

async function plugin (fastify: FastifyInstance, options: JSendOptions): Promise<void> {
  checkInternals(fastify)
  const settings = resolveSettings(options)
  const isSetUp = fastify.hasDecorator(kSettings)
  if (Object.hasOwn(fastify, kSettings)) {
    Object.assign(scopeSettings(fastify)!, settings)
  } else {
    fastify.decorate(kSettings, settings)
    fastify.decorateReply(kSettings, { getter: () => settings })
  }

  if (!isSetUp) return setUp(fastify, settings)
  // The hooks read the nearest settings, so a child that registers again brings only its own.
  if (settings.errorHandler && !ownsHooks(fastify)) fastify.setErrorHandler(settings.errorHandler)
}

function setUp (fastify: FastifyInstance, settings: Settings): void {
  fastify.decorate('rescueFrom', rescueFrom)
  fastify.decorateRequest(kRoute, null)
  fastify.decorateReply(kState, null)
  for (const [name, method] of Object.entries<unknown>(decorators)) fastify.decorateReply(name, method)

  fastify.addHook('onRoute', rememberScope)
  fastify.addHook('onRoute', refuseStrayPresent)
  checkRoutesWhenReady(fastify)
  addHooks(fastify)
  stopStreamsOnClose(fastify)
  installErrorHandler(fastify, settings)
}

/**
 * Makes the routes of the scope that registers it, and of its children, answer in envelopes.
 *
 * @example
 * await app.register(jsendPlugin)
 * app.get('/ping', async () => 'pong') // {"status":"success","data":"pong"}
 */
export const jsendPlugin: FastifyPluginAsync<JSendOptions> = fp(plugin, {
  name: 'fastify-jsend',
  fastify: '5.x'
})
