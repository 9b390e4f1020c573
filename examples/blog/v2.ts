import type { FastifyInstance } from 'fastify'
import { endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import { Activity, Author, FeedPost, PostSummary } from './entities.js'
import { ActivityPosition, FeedPosition } from './requests.js'
import { roleOf, viewerOf } from './viewer.js'

/** Lists leave out the bodies, and have their paging in the data. The rest is inherited from v1. */
export async function v2 (fastify: FastifyInstance): Promise<void> {
  const app = fastify.withTypeProvider<JSendTypeProvider>()

  app.get('/posts', endpoint({
    schema: { summary: 'List posts, without their bodies' },
    present: pageOf(PostSummary),
    options: viewerOf
  }), async (request, reply) => reply.cache(
    { audience: roleOf(request), tags: ['posts'] },
    () => reply.paginate(range => app.posts.page(range))
  ))

  app.get('/feed', endpoint({
    schema: { summary: 'Follow posts, the newest first' },
    present: cursorPageOf(FeedPost),
    options: viewerOf
  }), async (_request, reply) =>
    reply.paginateByCursor({ by: FeedPosition, load: range => app.posts.newestFirst(range) }))

  app.get('/activity', endpoint({
    schema: { summary: 'Follow what happens to posts, the newest first' },
    present: cursorPageOf(Activity),
    options: viewerOf
  }), async (_request, reply) =>
    reply.paginateByCursor({ by: ActivityPosition, load: range => app.posts.activity(range) }))

  app.get('/authors', endpoint({
    schema: { summary: 'List authors, with the fields that you choose' },
    present: listOf(Author),
    fields: true
  }), async () => app.posts.authors())
}
