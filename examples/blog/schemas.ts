import { Type } from '@sinclair/typebox'
import { FailSchema } from 'fastify-jsend'

// Postgres cannot store a NUL character, or an id past 32 bits.
const NO_NUL = '^[^\\u0000]*$'

export const PostId = Type.Object({ id: Type.Integer({ minimum: 1, maximum: 2 ** 31 - 1 }) })

export const Draft = Type.Object({
  slug: Type.String({ pattern: '^[a-z0-9-]+$', maxLength: 80, examples: ['hello'] }),
  title: Type.String({ pattern: NO_NUL, minLength: 1, maxLength: 200, examples: ['Hello'] }),
  body: Type.String({ pattern: NO_NUL, examples: ['A first post.'] })
})

export const SlugTaken = FailSchema(Type.Object({ slug: Type.String() }), {
  description: 'Another post has this slug.'
})
