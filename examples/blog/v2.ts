import type { FastifyInstance } from 'fastify'
import { endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { PageQuery } from 'fastify-jsend/pagination'
import { PostSummary } from './entities.js'
import { viewerOf } from './viewer.js'

/** Lists leave out the bodies. Every other route is inherited from v1. */
export async function v2 (fastify: FastifyInstance): Promise<void> {
  const app = fastify.withTypeProvider<JSendTypeProvider>()

  app.get('/posts', endpoint({
    schema: { summary: 'List posts, without their bodies', querystring: PageQuery },
    present: listOf(PostSummary),
    options: viewerOf
  }), async (_request, reply) => reply.paginate(range => app.posts.page(range)))
}
