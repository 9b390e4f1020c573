import sensible from '@fastify/sensible'
import { Type } from '@sinclair/typebox'
import { defineFail, endpoint, SuccessSchema } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { listOf } from 'fastify-jsend/entity'
import { versioningPlugin } from 'fastify-jsend/versioning'
import {
  answering, jsendApp, mapPost, NamedPost, plainApp, Post, postRows, Row, schemaApps
} from '../fixtures.js'
import { compareRequests, compareTimes, requester } from '../measure.js'

const rows = postRows(100)
const one = schemaApps(rows[0], Row)
const hundred = schemaApps(rows, Type.Array(Row))
const oneRow = async app => { app.get('/', answering(Row), async () => rows[0]) }

const OutOfStock =
  defineFail('OUT_OF_STOCK', { statusCode: 409, data: Type.Object({ sku: Type.String() }) })

const presenting = (item, posts) => compareRequests(
  () => plainApp(app => app.get('/', async () => ({ status: 'success', data: posts.map(mapPost) }))),
  () => jsendApp(app => app.get('/', endpoint({ present: listOf(item) }), async () => posts))
)

const againstSensible = makeApp => compareRequests(
  () => plainApp(app => app.register(sensible).get('/', async () => {
    throw app.httpErrors.badRequest('a-1 is out of stock')
  })),
  makeApp,
  { isEqual: false }
)

function inheriting (options, request) {
  const versions = [
    { name: 'v1', routes: oneRow },
    { name: 'v2', extends: 'v1', routes: async () => {} },
    { name: 'v3', extends: 'v2', routes: async () => {} }
  ]
  return compareTimes(
    async () => requester(await jsendApp(oneRow), { headers: request.headers }),
    async () =>
      requester(await jsendApp(app => app.register(versioningPlugin, { ...options, versions })), request)
  )
}

function caching (options) {
  const appWith = handler => () => jsendApp(app =>
    app.register(cachePlugin).get('/', endpoint({ present: listOf(NamedPost) }), handler))
  return compareRequests(
    appWith(async () => rows),
    appWith(async (_, reply) => reply.cache(options, async () => rows)),
    { headers: { host: 'api.example.com' } }
  )
}

export default {
  'one-row': {
    title: 'One row with a data schema / wrapping by hand',
    atMost: 1.25,
    run: () => compareRequests(one.byHand, one.plugin)
  },

  'envelope-schema': {
    title: 'One row with SuccessSchema / wrapping by hand',
    atMost: 1.25,
    run: () => compareRequests(one.byHand, () =>
      jsendApp(app => app.get('/', answering(SuccessSchema(Row)), async () => rows[0])))
  },

  'hundred-rows': {
    title: '100 rows / wrapping by hand',
    atMost: 1.05,
    run: () => compareRequests(hundred.byHand, hundred.plugin)
  },

  named: {
    title: 'A named entity through endpoint, 100 rows / map',
    atMost: 0.7,
    run: () => presenting(NamedPost, rows)
  },

  unnamed: {
    title: 'An unnamed entity, 100 rows / map',
    atMost: 1.1,
    run: () => presenting(Post, rows)
  },

  'named-no-date': {
    title: 'A named entity with no Date, 100 rows / map',
    atMost: 1.1,
    run: () => presenting(NamedPost, JSON.parse(JSON.stringify(rows)))
  },

  fail: {
    title: "A thrown declared failure / sensible's badRequest",
    atMost: 0.33,
    run: () => againstSensible(() => jsendApp(app =>
      app.get('/', endpoint({ fails: [OutOfStock] }), async () => {
        throw new OutOfStock({ sku: 'a-1' })
      })))
  },

  cache: {
    title: 'A cache hit in memory, 100 rows / the same route uncached',
    atMost: 0.3,
    run: () => caching({ audience: 'everyone', tags: ['posts'] })
  },

  'version-header': {
    title: 'An inherited route chosen by Accept / no versions',
    atMost: 1.25,
    run: () => inheriting(
      { using: 'header', vendor: 'acme' }, { headers: { accept: 'application/vnd.acme-v3+json' } }
    )
  },

  'version-path': {
    title: 'An inherited route chosen by path / no versions',
    atMost: 1.25,
    run: () => inheriting({}, { url: '/v3' })
  },

  'bare-fail': {
    title: "A throw with no stack, and a handler that only sends / sensible's badRequest",
    run: () => againstSensible(() => plainApp(app => app
      .setErrorHandler(({ data }, _request, reply) => { reply.code(409).send({ status: 'fail', data }) })
      .get('/', async () => {
        const data = { code: 'OUT_OF_STOCK', sku: 'a-1' }
        throw Object.assign(Object.create(Error.prototype), { data })
      })))
  },

  'bare-hooks': {
    title: 'Two hooks that only add the text, one row / wrapping by hand',
    run: () => compareRequests(one.byHand, one.bareHooks)
  }
}
