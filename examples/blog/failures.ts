import { Type } from '@sinclair/typebox'
import { defineFail } from 'fastify-jsend'

export const NoSuchPost = defineFail('NO_SUCH_POST', {
  statusCode: 404,
  data: Type.Object({ id: Type.Integer() }),
  description: 'There is no post with this id.'
})

export const SlugTaken = defineFail('SLUG_TAKEN', {
  statusCode: 409,
  data: Type.Object({ slug: Type.String() }),
  description: 'Another post has this slug.'
})
