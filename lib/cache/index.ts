import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fp from 'fastify-plugin'
import type { CacheOptions } from '../../types/cache.js'
import { invalidArgument } from '../envelope/values.js'
import { aFunction, checkPluginOptions } from '../options/check.js'
import type { Rules } from '../options/check.js'
import { Cache } from './cache.js'
import { noteConstraints } from './constraints.js'
import { checkCall, isTag } from './options.js'
import { stopRecording } from './record.js'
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

// By `initialConfig`, which all scopes of an app share. Each registration may have its own store.
const cachesByApp = new WeakMap<object, Cache[]>()

async function plugin (fastify: FastifyInstance, options: CacheOptions): Promise<void> {
  checkPluginOptions('cachePlugin', options, RULES)
  const { store } = options

  // Keyv reports most faults of its backend as events.
  const report = (err: unknown): void => fastify.log.warn({ err }, 'The cache store failed')
  store?.on?.('error', report)
  fastify.addHook('onClose', async () => { store?.off?.('error', report) })
  fastify.addHook('onRoute', noteConstraints)

  const cache = new Cache(store === undefined ? memoryStore() : guardStore(store), report)
  const caches = cachesByApp.get(fastify.initialConfig) ?? []
  cachesByApp.set(fastify.initialConfig, caches)
  caches.push(cache)

  fastify.decorateReply('cache', async function (entryOptions, load) {
    checkCall(this, entryOptions, load)
    stopRecording(this)
    await cache.answer(this, entryOptions, load)
    return this
  })
  fastify.decorate('invalidateCache', async (...given: Array<string | readonly string[]>) => {
    const tags = given.flat()
    if (given.length === 0 || !tags.every(isTag)) {
      throw invalidArgument('A tag of invalidateCache', 'a name', tags.find(tag => !isTag(tag)))
    }
    await Promise.all(caches.map(one => one.tags.invalidate(tags)))
  })
}

// The plugin's own `onRoute` hook misses routes declared right after an unawaited `register`.
// Fastify announces each new instance here, before it has any route.
subscribe('fastify.initialization', message => {
  (message as { fastify: FastifyInstance }).fastify.addHook('onRoute', noteConstraints)
})

/** Adds `reply.cache` and `fastify.invalidateCache`. */
export const cachePlugin: FastifyPluginAsync<CacheOptions> = fp(plugin, {
  name: 'fastify-jsend/cache',
  fastify: '5.x'
})

export default cachePlugin
