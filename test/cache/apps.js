import { cachePlugin } from 'fastify-jsend/cache'
import { buildApp } from '../helpers.js'

/** An app whose `cached(url, options, load)` adds a route, and which counts its `loads`. */
export async function cachingApp (t, options) {
  const app = await buildApp(t)
  await app.register(cachePlugin, options)
  app.decorate('loads', 0)
  return app.decorate('cached', function (url, entry, load = () => app.loads, route = {}) {
    return this.get(url, route, (request, reply) => reply.cache(
      { key: 'k', ...entry, ...request.query.etag && { etag: request.query.etag } },
      () => { app.loads++; return load(reply) }
    ))
  })
}

export function spyStore () {
  const entries = new Map()
  const store = { entries, reads: 0 }
  store.get = key => { store.reads++; return entries.get(key) }
  store.set = (key, value, ttl) => { store.ttl = ttl; entries.set(key, value) }
  return store
}
