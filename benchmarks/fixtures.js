import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'

export const Row = Type.Object({
  id: Type.Integer(),
  title: Type.String(),
  slug: Type.String(),
  views: Type.Integer(),
  published: Type.Boolean()
})

export const wrappedByHand = data => Type.Object({ status: Type.String(), data })

const userRow = id => ({ id, name: `User ${id}`, email: `user${id}@example.com`, password: 'secret' })

/** Rows as a database driver would give them, with columns that must not leave. */
export function postRows (count) {
  return JSON.parse(JSON.stringify(Array.from({ length: count }, (_, id) => ({
    id,
    title: `The title of post number ${id}`,
    slug: `post-${id}`,
    views: id * 7,
    published: id % 3 !== 0,
    createdAt: '2026-01-15T09:30:00.000Z',
    ip: '127.0.0.1',
    author: userRow(id % 20),
    reviewers: [userRow(id % 7), userRow(id % 11)]
  }))))
}

const User = entity().expose({ id: Type.Integer(), name: Type.String() })

export const Post = entity()
  .expose(Row.properties)
  .expose('createdAt', Type.String(), { as: 'created_at' })
  .expose({ author: User, reviewers: listOf(User) })

const mapUser = user => ({ id: user.id, name: user.name })

/** What Post does, by hand. */
export const mapPost = post => ({
  id: post.id,
  title: post.title,
  slug: post.slug,
  views: post.views,
  published: post.published,
  created_at: post.createdAt,
  author: mapUser(post.author),
  reviewers: post.reviewers.map(mapUser)
})

/** The same rows with a Date column, and prose that JSON must escape. */
export function datedRows (count) {
  return postRows(count).map(row => ({
    ...row,
    title: `"${row.title}", she said.\nCafé`,
    createdAt: new Date(Date.UTC(2026, 0, 15) + row.id * 98_765_432)
  }))
}

export async function plainApp (declare) {
  const app = Fastify()
  await declare(app)
  return app.ready()
}

export function jsendApp (declare) {
  return plainApp(async app => declare(await app.register(jsendPlugin)))
}

/** The sides of the headline comparison: the same data, schema and body. */
export function schemaApps (data, schema) {
  const response = body => ({ schema: { response: { 200: body } } })
  return {
    byHand: () => plainApp(app =>
      app.get('/', response(wrappedByHand(schema)), async () => ({ status: 'success', data }))),
    plugin: () => jsendApp(app => app.get('/', response(schema), async () => data)),
    // The least that any plugin built on these two hooks can cost: it checks nothing.
    bareHooks: () => plainApp(app => app
      .addHook('preSerialization', (_request, _reply, payload, done) => done(null, payload))
      .addHook('onSend', (_request, _reply, text, done) =>
        done(null, `{"status":"success","data":${text}}`))
      .get('/', response(schema), async () => data))
  }
}
