import { Type } from '@sinclair/typebox'
import { Post } from './entities.js'

// Postgres cannot store an id past 32 bits.
export const PostId = Type.Object({ id: Type.Integer({ minimum: 1, maximum: 2 ** 31 - 1 }) })

// A client may send back the other fields of a post. They are ignored, and any unknown key is refused.
export const NewPost = Post.input('NewPost')
  .accept(['slug', 'title', 'body'])
  .accept('subtitle', { optional: true })

export const PostPatch = NewPost.partial('PostPatch')
