import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'

const PROSE = [
  'She said, "ship it on Monday".\nNobody objected, so the release went out before lunch.',
  'Crème brûlée at the café by the Rhône — €7, and worth it.\nAsk for the "petite" one.',
  '東京の朝は早い。\n駅前の「喫茶店」で、今日の予定を書き出した。 ☕',
  'A plain note about the quarterly numbers, with nothing in it that needs escaping at all.'
]
const NAMES = ['Ada', 'Zoë', 'Łukasz', '美咲', "O'Neil"]

const userRow = id =>
  ({ id, name: `${NAMES[id % NAMES.length]} ${id}`, email: `user${id}@example.com`, password: 'secret' })

/** Rows as a database driver gives them: Dates, nulls, prose, and columns that must not leave. */
export function postRows (count) {
  // Through JSON, so that the strings are flat, as those read from a socket are.
  const rows = JSON.parse(JSON.stringify(Array.from({ length: count }, (_, id) => ({
    id,
    title: `The title of post number ${id}`,
    subtitle: id % 3 === 1 ? `Part ${id}` : null,
    summary: PROSE[(id + 1) % PROSE.length],
    views: id * 7,
    published: id % 3 !== 0,
    createdAt: Date.UTC(2026, 0, 15) + id * 98_765_432,
    ip: '127.0.0.1',
    author: userRow(id % 20),
    reviewers: [userRow(id % 7), userRow(id % 11)]
  }))))
  return rows.map(row => ({ ...row, createdAt: new Date(row.createdAt) }))
}

export const Row = Type.Object({
  id: Type.Integer(),
  title: Type.String(),
  subtitle: Type.Unsafe({ type: ['string', 'null'] }),
  summary: Type.String(),
  views: Type.Integer(),
  published: Type.Boolean(),
  createdAt: Type.String({ format: 'date-time' })
})

export const wrappedByHand = data => Type.Object({ status: Type.String(), data })
export const answering = schema => ({ schema: { response: { 200: schema } } })

const User = entity().expose({ id: Type.Integer(), name: Type.String() })

export const Post = entity()
  .expose({ id: Type.Integer(), title: Type.String() })
  .expose('subtitle', Type.String(), { nullable: true })
  .expose({ summary: Type.String(), views: Type.Integer(), published: Type.Boolean() })
  .expose('createdAt', Row.properties.createdAt, { as: 'created_at' })
  .expose({ author: User, reviewers: listOf(User) })

export const NamedPost = Post.named('Post')

const mapUser = user => ({ id: user.id, name: user.name })

/** What Post does, by hand. */
export const mapPost = post => ({
  id: post.id,
  title: post.title,
  subtitle: post.subtitle,
  summary: post.summary,
  views: post.views,
  published: post.published,
  created_at: post.createdAt,
  author: mapUser(post.author),
  reviewers: post.reviewers.map(mapUser)
})

/** Each app also has a route that opts out, as real ones do. */
export async function plainApp (declare) {
  const app = Fastify()
  await declare(app)
  return app.get('/health', { config: { jsend: false } }, async () => 'ok').ready()
}

export function jsendApp (declare, options) {
  return plainApp(async app => declare(await app.register(jsendPlugin, options)))
}

/** The sides of the headline comparison: the same data, schema and body. */
export function schemaApps (data, schema) {
  return {
    byHand: () => plainApp(app =>
      app.get('/', answering(wrappedByHand(schema)), async () => ({ status: 'success', data }))),
    plugin: () => jsendApp(app => app.get('/', answering(schema), async () => data)),
    // The least that any plugin built on these two hooks can cost: it checks nothing.
    bareHooks: () => plainApp(app => app
      .addHook('preSerialization', (_request, _reply, payload, done) => done(null, payload))
      .addHook('onSend', (_request, _reply, text, done) =>
        done(null, `{"status":"success","data":${text}}`))
      .get('/', answering(schema), async () => data))
  }
}
