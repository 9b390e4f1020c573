// The three routes on which this package races its peers: one row, 100 rows and a POST.
import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendApp, plainApp, postRows, Row, wrappedByHand } from './fixtures.js'

export const rows = postRows(100)
export const DRAFT = { title: 'A new post', summary: 'It says "hello",\nand little else.' }
export const create = ({ title, summary }) => ({ ...rows[0], title, summary })

export const REQUESTS = {
  'one row': { url: '/posts/1' },
  '100 rows': { url: '/posts' },
  POST: { url: '/posts', body: JSON.stringify(DRAFT) }
}

const params = Type.Object({ id: Type.Integer() })
const body = Type.Object({ title: Type.String({ minLength: 1 }), summary: Type.String() })
const Author = Type.Object({ id: Type.Integer(), name: Type.String() })
const Post = Type.Object({ ...Row.properties, author: Author })

const columns = Row.properties
const PostEntity = entity('Post')
  .expose({ id: columns.id, title: columns.title })
  .expose('subtitle', Type.String(), { nullable: true })
  .expose({ summary: columns.summary, views: columns.views, published: columns.published })
  .expose({ createdAt: columns.createdAt, author: entity('Author').expose(Author.properties) })

/** Endpoints with a named entity. */
export function ours (options) {
  return jsendApp(app => app
    .get('/posts/:id', endpoint({ schema: { params }, present: PostEntity }),
      async request => rows[request.params.id])
    .get('/posts', endpoint({ present: listOf(PostEntity) }), async () => rows)
    .post('/posts', endpoint({ schema: { body }, present: PostEntity, statusCode: 201 }),
      async request => create(request.body)), options)
}

/** Plain Fastify with TypeBox response schemas, wrapping by hand. */
export function byHand () {
  const [One, Many] = [Post, Type.Array(Post)].map(wrappedByHand)
  return plainApp(app => app
    .get('/posts/:id', { schema: { params, response: { 200: One } } },
      async request => ({ status: 'success', data: rows[request.params.id] }))
    .get('/posts', { schema: { response: { 200: Many } } },
      async () => ({ status: 'success', data: rows }))
    .post('/posts', { schema: { body, response: { 201: One } } }, async (request, reply) => {
      reply.code(201)
      return { status: 'success', data: create(request.body) }
    }))
}
