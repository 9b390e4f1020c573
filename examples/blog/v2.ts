import type { FastifyInstance } from 'fastify'
import { endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import { Activity, Author, FeedPost, PostSummary } from './entities.js'
import { roleOf, viewerOf } from './viewer.js'

/** Lists leave out the bodies, and have their paging in the data. The rest is inherited from v1. */
export async function v2 (fastify: FastifyInstance): Promise<void> {
  const app = fastify.withTypeProvider<JSendTypeProvider>()

  app.get('/posts', endpoint({
    schema: { operationId: 'listPosts', summary: 'List posts, without their bodies' },
    present: pageOf(PostSummary, {
      sort: { by: ['title', 'updatedAt', 'views'], unique: 'id' },
      filter: { title: 'contains', subtitle: 'equals', updatedAt: 'range' }
    }),
    options: viewerOf
  }), async (request, reply) => reply.cache(
    { audience: roleOf(request), tags: ['posts'] },
    () => reply.paginate(app.posts.all())
  ))

  app.get('/feed', endpoint({
    schema: { operationId: 'listFeed', summary: 'Follow posts, the newest first' },
    present: cursorPageOf(FeedPost, { sort: { default: '-createdAt', unique: 'id' } }),
    options: viewerOf
  }), async (_request, reply) => reply.paginate(app.posts.all()))

  app.get('/activity', endpoint({
    schema: { operationId: 'listActivity', summary: 'Follow what happens to posts, the newest first' },
    present: cursorPageOf(Activity,
      { sort: { default: '-id', unique: 'id' }, filter: { postId: 'equals' } }),
    options: viewerOf
  }), async (_request, reply) => {
    const rows = await reply.paginate(app.posts.activity())
    return rows.map(({ event, ...row }) => ({ ...event, ...row }))
  })

  app.get('/authors', endpoint({
    schema: { operationId: 'listAuthors', summary: 'List authors, with the fields that you choose' },
    present: listOf(Author),
    fields: true
  }), async () => app.posts.authors())
}
