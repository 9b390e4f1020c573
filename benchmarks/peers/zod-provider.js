// Fastify with the Zod provider, whose serializer validates each answer and drops other columns.
import Fastify from 'fastify'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { create, rows } from '../three-routes.js'
import { Draft, Many, One, Params, success } from './zod-schemas.js'

export default () => Fastify()
  .setValidatorCompiler(validatorCompiler)
  .setSerializerCompiler(serializerCompiler)
  .get('/posts/:id', { schema: { params: Params, response: { 200: One } } },
    async request => success(rows[request.params.id]))
  .get('/posts', { schema: { response: { 200: Many } } }, async () => success(rows))
  .post('/posts', { schema: { body: Draft, response: { 201: One } } }, async (request, reply) => {
    reply.code(201)
    return success(create(request.body))
  })
