import cors from '@fastify/cors'
// For the types of `summary` and the other keys that OpenAPI adds to a schema.
import type {} from '@fastify/swagger'
import Fastify from 'fastify'
import type { FastifyInstance, FastifyServerOptions } from 'fastify'
import jsendPlugin, { jsendServerOptions } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { openDatabase } from './db.js'
import { SlugTaken } from './failures.js'
import { Posts } from './posts.js'
import { refuseOtherEncodings } from './utf8.js'
import { v1 } from './v1.js'
import { v2 } from './v2.js'

declare module 'fastify' {
  interface FastifyInstance { posts: Posts }
}

const UNIQUE_VIOLATION = '23505'

export async function buildApp (options: FastifyServerOptions = {}): Promise<FastifyInstance> {
  const app = Fastify({ ...jsendServerOptions, ...options })
  const db = await openDatabase()
  app.decorate('posts', new Posts(db, () => app.invalidateCache('posts')))
  app.addHook('onClose', () => db.$client.close())

  await app.register(cors, { methods: ['GET', 'POST', 'PATCH', 'DELETE'] })
  // In development and tests, an answer that does not match the OpenAPI document is a logged 500.
  await app.register(jsendPlugin, { checkOutput: process.env.NODE_ENV !== 'production' })
  await app.register(paginationPlugin)
  await app.register(cachePlugin)
  refuseOtherEncodings(app)

  // The slug is the only unique column that a request can set.
  app.rescueFrom(UNIQUE_VIOLATION, (_error, request) => {
    throw new SlugTaken(request.body as { slug: string })
  })

  await app.register(versioningPlugin, {
    using: 'header',
    vendor: 'blog',
    versions: [
      { name: 'v1', routes: v1 },
      { name: 'v2', extends: 'v1', routes: v2 },
      // `Post` renames `subtitle` to `tagline`, in answers and in bodies.
      { name: 'v3', extends: 'v2' }
    ],
    // Otherwise the last, and a client that names no version would lose its `subtitle`.
    default: 'v2',
    docs: {
      routePrefix: '/docs',
      openapi: {
        info: { title: 'Blog', license: { name: 'MIT', url: 'https://opensource.org/license/mit' } },
        servers: [{ url: '/' }],
        components: { securitySchemes: { admin: { type: 'http', scheme: 'bearer' } } },
        security: [{}, { admin: [] }]
      }
    }
  })
  for (const url of ['/', '/docs']) app.get(url, async (_request, reply) => reply.redirect('/docs/v2'))
  return app
}
