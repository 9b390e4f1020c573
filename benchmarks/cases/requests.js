import sensible from '@fastify/sensible'
import { Type } from '@sinclair/typebox'
import jsend from 'jsend'
import { endpoint, JSendFail, SuccessSchema } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { versioningPlugin } from 'fastify-jsend/versioning'
import {
  datedRows, jsendApp, mapPost, plainApp, Post, postRows, Row, schemaApps, wrappedByHand
} from '../fixtures.js'
import { compareRequests } from '../measure.js'

const rows = postRows(100)
const dated = datedRows(100)
const one = schemaApps(rows[0], Row)
const hundred = schemaApps(rows, Type.Array(Row))
const answering = schema => ({ schema: { response: { 200: schema } } })

const reparsing = (data, schema) => () => plainApp(app => app
  .addHook('onSend', (_request, _reply, payload, done) =>
    done(null, JSON.stringify({ status: 'success', data: JSON.parse(payload) })))
  .get('/', answering(schema), async () => data))

const presenting = posts => compareRequests(
  () => plainApp(app => app.get('/', async () => ({ status: 'success', data: posts.map(mapPost) }))),
  () => jsendApp(app => app.get('/', async (_, reply) => reply.present(posts, { with: Post })))
)

const oneRow = async app => { app.get('/', answering(Row), async () => rows[0]) }

export default {
  'one-row': {
    title: 'One row with a schema / wrapping by hand',
    atMost: 1.25,
    run: () => compareRequests(one.byHand, one.plugin)
  },

  'hundred-rows': {
    title: '100 rows / wrapping by hand',
    atMost: 1.05,
    run: () => compareRequests(hundred.byHand, hundred.plugin)
  },

  fail: {
    title: "throw new JSendFail / throwing sensible's badRequest",
    atMost: 0.33,
    run: () => compareRequests(
      () => plainApp(app => app.register(sensible).get('/', async () => {
        throw app.httpErrors.badRequest('title is required')
      })),
      () => jsendApp(app => app.get('/', async () => { throw new JSendFail({ title: 'is required' }) })),
      { isEqual: false }
    )
  },

  present: {
    title: 'reply.present, 100 nested rows / map, no schema',
    atMost: 1.1,
    run: () => presenting(rows)
  },

  named: {
    title: 'A named entity through endpoint, 100 nested rows with a Date / map, no schema',
    atMost: 0.7,
    run: () => compareRequests(
      () => plainApp(app => app.get('/', async () => ({ status: 'success', data: dated.map(mapPost) }))),
      () => jsendApp(app =>
        app.get('/', endpoint({ present: listOf(Post.named('Post')) }), async () => dated))
    )
  },

  versions: {
    title: 'Inherited route chosen by Accept / no versions',
    atMost: 1.25,
    run: () => compareRequests(
      () => jsendApp(oneRow),
      () => jsendApp(app => app.register(versioningPlugin, {
        using: 'header',
        vendor: 'acme',
        versions: [
          { name: 'v1', routes: oneRow },
          { name: 'v2', extends: 'v1', routes: async () => {} },
          { name: 'v3', extends: 'v2', routes: async () => {} }
        ]
      })),
      { headers: { accept: 'application/vnd.acme-v3+json' } }
    )
  },

  'envelope-schema': {
    title: 'One row with SuccessSchema / wrapping by hand',
    run: () => compareRequests(one.byHand, () =>
      jsendApp(app => app.get('/', answering(SuccessSchema(Row)), async () => rows[0])))
  },

  'jsend-package': {
    title: 'The jsend package in the handler, one row / wrapping by hand',
    run: () => compareRequests(one.byHand, () =>
      plainApp(app => app.get('/', answering(wrappedByHand(Row)), async () => jsend.success(rows[0]))))
  },

  'reparse-one': {
    title: 'An onSend hook that parses again, one row / wrapping by hand',
    run: () => compareRequests(one.byHand, reparsing(rows[0], Row))
  },

  'reparse-hundred': {
    title: 'An onSend hook that parses again, 100 rows / wrapping by hand',
    run: () => compareRequests(hundred.byHand, reparsing(rows, Type.Array(Row)))
  }
}
