import type { FastifyInstance, FastifyPluginAsync, FastifyReply } from 'fastify'
import fp from 'fastify-plugin'
import type { CacheOptions, CacheStore, CallOptions } from '../../types/cache.js'
import { sharedInApp } from '../context/apps.js'
import { routeOf } from '../context/route.js'
import { rowStreamOf } from '../context/streams.js'
import {
  aBoolean, aFunction, aString, checkOptions, checkPluginOptions, type OptionRule, type OptionRules
} from '../core/check-options.js'
import { CannotCacheStream, InvalidOption, NeedsEnvelopes } from '../core/error-codes.js'
import { kCaches, kSettings } from '../core/symbols.js'
import { show } from '../core/values.js'
import { invalidArgument } from '../envelope/values.js'
import { isExempt } from '../reply/state.js'
import { Cache } from './cache.js'
import { trackConstraints } from './constraints.js'
import { stopRecording } from './loads.js'
import { memoryStore, SharedStore } from './store.js'

export type { CacheEntryOptions, CacheOptions, CacheStore } from '../../types/cache.js'

const RULES: OptionRules<CacheOptions> = {
  store: { expected: 'a Keyv', test: isStore },
  release: aString
}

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
  trackConstraints(fastify)

  // Each registration may have its own store, and `invalidateCache` must reach all of the app's.
  const caches = sharedInApp<Cache[]>(fastify, kCaches, () => [])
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

const MAX_TAGS = 100

const isKey = (value: unknown): boolean => typeof value === 'string' || Number.isFinite(value)

const isTag = (value: unknown): boolean => typeof value === 'string' && value !== ''

const someTags: OptionRule = {
  expected: `a list of up to ${MAX_TAGS} names`,
  test: value => Array.isArray(value) && value.length <= MAX_TAGS && value.every(isTag)
}

const anAudience: OptionRule = {
  expected: "who sees the same answer: a user's id, a role, or 'everyone'",
  test: value => (isKey(value) && value !== '') || typeof value === 'bigint',
  // A user who is not there must not share an entry with all who are not.
  refusesUndefined: true
}

const CALL_RULES: OptionRules<CallOptions> = {
  audience: anAudience,
  key: { expected: 'a string or a number', test: isKey },
  tags: someTags,
  etag: {
    expected: 'a string, a number or a valid Date',
    test: value => isKey(value) || (value instanceof Date && !Number.isNaN(value.getTime()))
  },
  ttl: {
    expected: 'a positive number of seconds',
    test: value => Number.isFinite(value) && (value as number) > 0
  },
  public: aBoolean
}

function checkCall (reply: FastifyReply, options: CallOptions, load: unknown): void {
  checkOptions('reply.cache', options, CALL_RULES)
  const { method } = reply.request
  if (rowStreamOf(routeOf(reply.request).config.present)) throw new CannotCacheStream()
  if (options.key === undefined) {
    if (options.audience === undefined) {
      throw new InvalidOption('reply.cache', 'audience', anAudience.expected, 'neither it nor a `key`')
    }
    if (method !== 'GET' && method !== 'HEAD') {
      const expected = `given on a ${method} route, to stand for the body`
      throw new InvalidOption('reply.cache', 'key', expected, show(undefined))
    }
  }
  if (typeof load !== 'function') throw invalidArgument('The `load` of reply.cache', 'a function', load)
  if (!(kSettings in reply) || isExempt(reply)) throw new NeedsEnvelopes('reply.cache')
}
