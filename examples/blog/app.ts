import cors from '@fastify/cors'
import Fastify from 'fastify'
import type { FastifyInstance, FastifyServerOptions } from 'fastify'
import jsendPlugin, { jsendServerOptions } from 'fastify-jsend'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { NoSuchPost, Posts } from './posts.js'
import { refuseOtherEncodings } from './utf8.js'
import { v1 } from './v1.js'
import { v2 } from './v2.js'

declare module 'fastify' {
  interface FastifyInstance { posts: Posts }
  interface FastifyRequest { isAdmin: boolean }
}

const UNIQUE_VIOLATION = '23505'

export async function buildApp (options: FastifyServerOptions = {}): Promise<FastifyInstance> {
  const app = Fastify({ ...jsendServerOptions, ...options })
  app.decorate('posts', await Posts.open())
  app.addHook('onClose', () => app.posts.close())

  await app.register(cors, { methods: ['GET', 'POST', 'PATCH', 'DELETE'] })
  await app.register(jsendPlugin)
  await app.register(paginationPlugin)
  refuseOtherEncodings(app)

  app.rescueFrom(NoSuchPost, (error, _request, reply) => reply.code(404).send(error.message))
  app.rescueFrom(UNIQUE_VIOLATION, (_error, _request, reply) =>
    reply.code(409).fail({ slug: 'is already taken' }))

  // A stand-in for real authentication.
  app.decorateRequest('isAdmin', false)
  app.addHook('onRequest', async request => {
    request.isAdmin = request.headers.authorization === 'Bearer admin'
  })

  await app.register(versioningPlugin, {
    using: 'header',
    vendor: 'blog',
    versions: [{ name: 'v1', routes: v1 }, { name: 'v2', extends: 'v1', routes: v2 }],
    docs: {
      routePrefix: '/docs',
      openapi: {
        info: { title: 'Blog' },
        components: { securitySchemes: { admin: { type: 'http', scheme: 'bearer' } } },
        security: [{}, { admin: [] }]
      }
    }
  })
  app.get('/docs', async (_request, reply) => reply.redirect('/docs/v2'))
  return app
}
