// Hono with zod-openapi. Its response schemas only document, so a function picks the columns.
import { createAdaptorServer } from '@hono/node-server'
import { createRoute, OpenAPIHono } from '@hono/zod-openapi'
import { create, rows } from '../three-routes.js'
import { Draft, Many, One, Params, success } from './zod-schemas.js'

const json = schema => ({ description: 'JSON', content: { 'application/json': { schema } } })

const show = createRoute({
  method: 'get', path: '/posts/{id}', request: { params: Params }, responses: { 200: json(One) }
})
const list = createRoute({ method: 'get', path: '/posts', responses: { 200: json(Many) } })
const add = createRoute({
  method: 'post',
  path: '/posts',
  request: { body: { ...json(Draft), required: true } },
  responses: { 201: json(One) }
})

const toPost = ({ id, title, subtitle, summary, views, published, createdAt, author }) => ({
  id, title, subtitle, summary, views, published, createdAt, author: { id: author.id, name: author.name }
})

const app = new OpenAPIHono()
  .openapi(show, async c => c.json(success(toPost(rows[c.req.valid('param').id])), 200))
  .openapi(list, async c => c.json(success(rows.map(toPost)), 200))
  .openapi(add, async c => c.json(success(toPost(create(c.req.valid('json')))), 201))

export default () => createAdaptorServer({ fetch: app.fetch })
