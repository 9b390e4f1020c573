import { Type } from '@sinclair/typebox'
import type { FastifyInstance } from 'fastify'
import { endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { PageQuery } from 'fastify-jsend/pagination'
import { Post } from './entities.js'
import { NoSuchPost, SlugTaken } from './failures.js'
import { NewPost, PostId, PostPatch } from './requests.js'
import { viewerOf } from './viewer.js'

export async function v1 (fastify: FastifyInstance): Promise<void> {
  const app = fastify.withTypeProvider<JSendTypeProvider>()

  app.get('/posts', endpoint({
    schema: { operationId: 'listPosts', summary: 'List posts', querystring: PageQuery },
    present: listOf(Post),
    options: viewerOf
  }), async (_request, reply) => reply.paginate(app.posts.all()))

  app.get('/posts/:id', endpoint({
    schema: { operationId: 'getPost', summary: 'Get a post', params: PostId },
    present: Post,
    options: viewerOf,
    fails: [NoSuchPost]
  }), async request => app.posts.find(request.params.id))

  app.post('/posts', endpoint({
    schema: { operationId: 'createPost', summary: 'Write a post' },
    input: NewPost,
    present: Post,
    options: viewerOf,
    statusCode: 201,
    fails: [SlugTaken]
  }), async request => app.posts.create(request.body))

  app.patch('/posts/:id', endpoint({
    schema: { operationId: 'updatePost', summary: 'Change a post', params: PostId },
    input: PostPatch,
    present: Post,
    options: viewerOf,
    fails: [NoSuchPost, SlugTaken]
  }), async request => app.posts.update(request.params.id, request.body))

  app.delete('/posts/:id', endpoint({
    schema: {
      operationId: 'deletePost', summary: 'Delete a post', params: PostId, response: { 200: Type.Null() }
    },
    fails: [NoSuchPost]
  }), async request => app.posts.remove(request.params.id))
}
