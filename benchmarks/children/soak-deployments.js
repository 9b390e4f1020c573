// Two deployments of one app on one bounded store. The newer has dropped an account's email.
import { setImmediate as tick } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity } from 'fastify-jsend/entity'
import { LRUCache } from 'lru-cache'

const entries = new LRUCache({ max: 500 })
const store = {
  get: async key => entries.get(key),
  set: async (key, value) => Boolean(entries.set(key, value))
}

const CACHING = { audience: 'everyone', tags: ['accounts'] }
const Older = entity('Account').expose({ id: Type.Integer(), email: Type.String() })
const Newer = Older.unexpose('email')
const findAccount = ({ id }) => tick({ id: Number(id), email: 'a@example.com', password: 'secret' })

function deploy (Account, release) {
  return Fastify().register(jsendPlugin)
    // With no release, only the shape of the route tells the two apart.
    .register(async app => {
      await app.register(cachePlugin, { store })
      app.get('/shapes/:id', endpoint({ present: Account }), ({ params }, reply) =>
        reply.cache(CACHING, () => findAccount(params)))
      app.post('/accounts', () => app.invalidateCache('accounts'))
    })
    // An entity that only `load` knows is no part of the shape, so only the release does.
    .register(async app => {
      await app.register(cachePlugin, { store, release })
      app.get('/releases/:id', ({ params }, reply) =>
        reply.cache(CACHING, async () => Account.represent(await findAccount(params))))
    })
    .ready()
}

/** A proxy's job: each deployment gets the rest of the path, so both see the same Host and URL. */
export async function deployments (proxy) {
  const apps = { older: await deploy(Older, '1'), newer: await deploy(Newer, '2') }
  for (const [name, app] of Object.entries(apps)) {
    const onRequest = ({ raw }, reply) => {
      raw.url = raw.url.slice(`/${name}`.length)
      app.routing(raw, reply.hijack().raw)
    }
    proxy.all(`/${name}/*`, { onRequest }, () => {})
  }
}
