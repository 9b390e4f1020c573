import { Type } from '@sinclair/typebox'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import type { ActivityRow, AuthorRow, CommentRow, PostRow } from './posts.js'
import type { Viewer } from './viewer.js'

// The email stays behind, and so does the phone number inside `profile`.
export const Author = entity<AuthorRow>('Author').expose({
  id: Type.Integer(),
  name: Type.String({ description: 'The byline.' }),
  profile: Type.Object({ city: Type.String() })
})

// Postgres cannot store a NUL character.
const Text = Type.String({ pattern: '^[^\\u0000]*$' })
const Timestamp = Type.String({ format: 'date-time' })
const Line = Type.String({ ...Text, maxLength: 200 })

// Its schemas, its names and its rename in v3 also hold for what clients write: see requests.ts.
export const Post = entity<PostRow, Viewer>('Post', { names: 'snake_case' })
  .expose({
    id: Type.Integer(),
    slug: Type.String({
      description: 'Unique among posts.', pattern: '^[a-z0-9-]+$', maxLength: 80, examples: ['hello']
    }),
    title: Type.String({ ...Line, description: 'Shown in lists.', minLength: 1, examples: ['Hello'] }),
    body: Type.String({ ...Text, examples: ['A first post.'] })
  })
  // One query fetches the authors of all the posts in an answer.
  .expose('author', Author, {
    load: { by: 'authorId', match: 'id', rows: (ids, { posts }) => posts.authors(ids) }
  })
  .expose('subtitle', Line, { nullable: true, removedIn: 'v3' })
  .expose('subtitle', Line, { nullable: true, addedIn: 'v3', as: 'tagline' })
  .expose('updatedAt', Timestamp)
  .expose('views', Type.String({ description: 'A 64-bit count, for admins only.' }), { if: 'isAdmin' })

export const PostSummary = Post.named('PostSummary')
  .unexpose('body')
  .expose('words', Type.Integer({ description: 'The length of the body.' }), {
    value: post => post.body.match(/\S+/g)?.length ?? 0
  })

const Comment = entity<CommentRow, Viewer>('Comment')
  .expose({ id: Type.Integer(), text: Type.String() })
  .expose('author', Author, {
    load: { by: 'authorId', match: 'id', rows: (ids, { posts }) => posts.authors(ids) }
  })

// The comments are fetched and sent only under `?include=comments`.
export const FeedPost = PostSummary.named('FeedPost')
  .expose('comments', listOf(Comment), {
    load: { by: 'id', match: 'postId', rows: (ids, { posts }) => posts.comments(ids) },
    optIn: true
  })
  // The feed's cursors hold it.
  .expose('createdAt', Timestamp, { optIn: true })

type RowOf<Kind> = Extract<ActivityRow, { kind: Kind }>

const entry = { id: Type.Integer(), at: Timestamp, postId: Type.Integer() }
const names = 'snake_case'

const Published = entity<RowOf<'published'>>('Published', { names })
  .expose('kind', Type.Literal('published'))
  .expose(entry)

const Renamed = entity<RowOf<'renamed'>>('Renamed', { names })
  .expose({ kind: Type.Literal('renamed'), from: Type.String(), to: Type.String() })
  .expose(entry)

const Commented = entity<RowOf<'commented'>, { isAdmin: boolean }>('Commented', { names })
  .expose({ kind: Type.Literal('commented'), text: Type.String() })
  .expose('email', Type.String(), { formatWith: email => email.replace(/^[^@]*/, '***') })
  .expose('ip', Type.String({ description: 'For admins only.' }), { if: 'isAdmin' })
  .expose(entry)

// Each member has its own literal in `kind`, so a generated client can narrow by it.
export const Activity = oneOf('kind', { published: Published, renamed: Renamed, commented: Commented })
