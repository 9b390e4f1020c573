// oRPC's OpenAPI handler on node:http. An output schema validates each answer and drops other columns.
import { createServer } from 'node:http'
import { OpenAPIHandler } from '@orpc/openapi/node'
import { os } from '@orpc/server'
import { create, rows } from '../three-routes.js'
import { Draft, Many, One, Params, success } from './zod-schemas.js'

const handler = new OpenAPIHandler({
  show: os.route({ method: 'GET', path: '/posts/{id}' }).input(Params).output(One)
    .handler(async ({ input }) => success(rows[input.id])),
  list: os.route({ method: 'GET', path: '/posts' }).output(Many)
    .handler(async () => success(rows)),
  add: os.route({ method: 'POST', path: '/posts', successStatus: 201 }).input(Draft).output(One)
    .handler(async ({ input }) => success(create(input)))
})

export default () => createServer(async (request, response) => {
  const { matched } = await handler.handle(request, response, { context: {} })
  if (!matched) response.writeHead(404).end()
})
