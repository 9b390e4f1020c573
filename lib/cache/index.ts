import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fp from 'fastify-plugin'
import type { CacheOptions, CacheStore } from '../../types/cache.js'
import { invalidArgument } from '../envelope/values.js'
import { noteOf } from '../options/apps.js'
import { aFunction, aString, checkPluginOptions } from '../options/check.js'
import type { Rules } from '../options/check.js'
import { Cache } from './cache.js'
import { followConstraints } from './constraints.js'
import { checkCall, isTag } from './options.js'
import { stopRecording } from './record.js'
import { SharedStore } from './shared-store.js'
import { memoryStore } from './store.js'

export type { CacheEntryOptions, CacheOptions, CacheStore } from '../../types/cache.js'

const RULES: Rules<CacheOptions> = {
  store: { expected: 'a Keyv', test: isStore },
  release: aString
}

const kCaches = Symbol.for('fastify-jsend.caches')

/** A Map also has `get` and `set`, but is refused, since it would keep every entry for ever. */
function isStore (value: unknown): value is CacheStore {
  const store = value as Partial<CacheStore> | null
  return !(store instanceof Map) && [store?.get, store?.set].every(aFunction.test)
}

async function plugin (fastify: FastifyInstance, options: CacheOptions): Promise<void> {
  checkPluginOptions('cachePlugin', options, RULES)
  const report = (err: unknown): void => fastify.log.warn({ err }, 'The cache store failed')
  const store = options.store === undefined ? memoryStore() : new SharedStore(options.store, report)
  // A variable of the environment that is set but blank names no release.
  const cache = new Cache(store, options.release || undefined, report)
  // Before the app's own `onClose` hooks, which disconnect the store. A late load would reconnect it.
  fastify.addHook('preClose', async () => cache.close())
  fastify.addHook('onClose', async () => store.close?.())
  followConstraints(fastify)

  // Each registration may have its own store, and `invalidateCache` must reach all of the app's.
  const caches = noteOf<Cache[]>(fastify, kCaches, () => [])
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
    await Promise.all(caches.map(one => one.invalidate(tags)))
  })
}

/**
 * Adds `reply.cache` and `fastify.invalidateCache`.
 *
 * @example
 * app.register(cachePlugin, { release: process.env.GIT_SHA })
 */
export const cachePlugin: FastifyPluginAsync<CacheOptions> = fp(plugin, {
  name: 'fastify-jsend/cache',
  fastify: '5.x'
})

export default cachePlugin
