import { Type } from '@sinclair/typebox'
import { entity } from 'fastify-jsend/entity'
import type { AuthorRow, PostRow } from './posts.js'

// The email stays behind, and so does the phone number inside `profile`.
export const Author = entity<AuthorRow>('Author').expose({
  id: Type.Integer(),
  name: Type.String({ description: 'The byline.' }),
  profile: Type.Object({ city: Type.String() })
})

export const Post = entity<PostRow, { isAdmin: boolean }>('Post')
  .expose({
    id: Type.Integer(),
    slug: Type.String({ description: 'Unique among posts.' }),
    title: Type.String({ description: 'Shown in lists.' }),
    body: Type.String(),
    author: Author
  })
  .expose('subtitle', Type.String(), { nullable: true })
  .expose('updatedAt', Type.String({ format: 'date-time' }), { as: 'updated_at' })
  .expose('views', Type.String({ description: 'A 64-bit count, for admins only.' }), { if: 'isAdmin' })

export const PostSummary = Post.named('PostSummary')
  .unexpose('body')
  .expose('words', Type.Integer({ description: 'The length of the body.' }), {
    value: post => post.body.match(/\S+/g)?.length ?? 0
  })
