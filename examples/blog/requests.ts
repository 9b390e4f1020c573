import { Type } from '@sinclair/typebox'

// Postgres cannot store a NUL character, or an id past 32 bits.
const NO_NUL = '^[^\\u0000]*$'

export const PostId = Type.Object({ id: Type.Integer({ minimum: 1, maximum: 2 ** 31 - 1 }) })

export const FeedPosition = Type.Object({
  // Postgres refuses the year 0, and offsets past 15 hours.
  position: Type.String({ format: 'date-time', pattern: '^[1-9].*[+-](0\\d|1[0-5]):\\d\\d$' }),
  id: PostId.properties.id
})

export const ActivityPosition = Type.Object({ id: PostId.properties.id })

// Closed, so that Fastify drops any other key before it can reach a column.
export const Draft = Type.Object({
  slug: Type.String({ pattern: '^[a-z0-9-]+$', maxLength: 80, examples: ['hello'] }),
  title: Type.String({ pattern: NO_NUL, minLength: 1, maxLength: 200, examples: ['Hello'] }),
  subtitle: Type.Optional(Type.String({ pattern: NO_NUL, maxLength: 200 })),
  body: Type.String({ pattern: NO_NUL, examples: ['A first post.'] })
}, { additionalProperties: false })
