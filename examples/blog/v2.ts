import type { FastifyInstance } from 'fastify'
import { listOf } from 'fastify-jsend/entity'
import { PageQuery } from 'fastify-jsend/pagination'
import { PostSummary } from './entities.js'

/** Lists leave out the bodies. Every other route is inherited from v1. */
export async function v2 (app: FastifyInstance): Promise<void> {
  app.get('/posts', {
    schema: { summary: 'List posts, without their bodies', querystring: PageQuery },
    config: { present: listOf(PostSummary) }
  }, async (_request, reply) => reply.paginate(({ limit, offset }) => app.posts.page(limit, offset)))
}
