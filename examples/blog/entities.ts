import { Type } from '@sinclair/typebox'
import { entity } from 'fastify-jsend/entity'
import type { AuthorRow, PostRow } from './posts.js'

export const Author = entity<AuthorRow>().expose({
  id: Type.Integer(),
  name: Type.String({ description: 'The byline.' })
})

export const Post = entity<PostRow>()
  .expose({
    id: Type.Integer(),
    slug: Type.String({ description: 'Unique among posts.' }),
    title: Type.String({ description: 'Shown in lists.' }),
    body: Type.String(),
    author: Author
  })
  .expose('updatedAt', Type.String({ format: 'date-time' }), {
    as: 'updated_at',
    formatWith: date => date.toISOString()
  })
  .expose('views', Type.Integer({ description: 'Only an admin sees this.' }), {
    if: (_post, { request }) => request?.isAdmin
  })

export const PostSummary = Post
  .unexpose('body')
  .expose('words', Type.Integer({ description: 'The length of the body.' }), {
    value: post => post.body.match(/\S+/g)?.length ?? 0
  })
