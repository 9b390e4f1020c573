import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fp from 'fastify-plugin'
import type { CacheOptions } from '../../types/cache.js'
import { aFunction, checkPluginOptions } from '../options/check.js'
import type { Rules } from '../options/check.js'
import { cacheDecorator } from './decorator.js'
import { guardStore, memoryStore } from './store.js'

export type { CacheEntryOptions, CacheOptions, CacheStore } from '../../types/cache.js'

const RULES: Rules<CacheOptions> = {
  store: {
    expected: 'a Keyv',
    // A Map has both methods, but would keep every entry for ever.
    test: value => !(value instanceof Map) &&
      [Object(value).get, Object(value).set].every(aFunction.test)
  }
}

async function plugin (fastify: FastifyInstance, options: CacheOptions): Promise<void> {
  checkPluginOptions('cachePlugin', options, RULES)
  const { store = memoryStore() } = options

  // Keyv reports most faults of its backend as events.
  const report = (err: unknown): void => fastify.log.warn({ err }, 'The cache store failed')
  store.on?.('error', report)
  fastify.addHook('onClose', async () => { store.off?.('error', report) })

  fastify.decorateReply('cache', cacheDecorator(guardStore(store, report)))
}

/** Adds `reply.cache`. */
export const cachePlugin: FastifyPluginAsync<CacheOptions> = fp(plugin, {
  name: 'fastify-jsend/cache',
  fastify: '5.x'
})

export default cachePlugin
