import { Type } from '@sinclair/typebox'
import type { FastifyInstance } from 'fastify'
import { SuccessSchema } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { PageQuery } from 'fastify-jsend/pagination'
import { Post } from './entities.js'
import { Draft, PostId, SlugTaken } from './schemas.js'

export async function v1 (fastify: FastifyInstance): Promise<void> {
  const app = fastify.withTypeProvider<JSendTypeProvider>()

  app.get('/posts', {
    schema: { summary: 'List posts', querystring: PageQuery },
    config: { present: listOf(Post) }
  }, async (_request, reply) => reply.paginate(({ limit, offset }) => app.posts.page(limit, offset)))

  app.get('/posts/:id', {
    schema: { summary: 'Get a post', params: PostId },
    config: { present: Post }
  }, async request => app.posts.find(request.params.id))

  app.post('/posts', {
    schema: { summary: 'Write a post', body: Draft, response: { 201: Post.schema, 409: SlugTaken } }
  }, async (request, reply) => {
    const post = await app.posts.create(request.body)
    return reply.code(201).present(post, { with: Post })
  })

  app.patch('/posts/:id', {
    schema: {
      summary: 'Change a post',
      params: PostId,
      body: Type.Partial(Draft),
      response: { 200: Post.schema, 409: SlugTaken }
    }
  }, async (request, reply) => {
    const post = await app.posts.update(request.params.id, request.body)
    return reply.present(post, { with: Post })
  })

  app.delete('/posts/:id', {
    schema: { summary: 'Delete a post', params: PostId, response: { 200: SuccessSchema(Type.Null()) } }
  }, async request => {
    await app.posts.remove(request.params.id)
  })
}
