import { Type } from '@sinclair/typebox'
import { Post } from './entities.js'

// Postgres cannot store an id past 32 bits.
export const PostId = Type.Object({ id: Type.Integer({ minimum: 1, maximum: 2 ** 31 - 1 }) })

export const FeedPosition = Type.Object({
  // Postgres refuses the year 0, and offsets past 15 hours.
  position: Type.String({ format: 'date-time', pattern: '^[1-9].*[+-](0\\d|1[0-5]):\\d\\d$' }),
  id: PostId.properties.id
})

export const ActivityPosition = Type.Object({ id: PostId.properties.id })

// A client may send back the other fields of a post. They are ignored, and any unknown key is refused.
export const NewPost = Post.input('NewPost')
  .accept(['slug', 'title', 'body'])
  .accept('subtitle', { optional: true })

export const PostPatch = NewPost.partial('PostPatch')
