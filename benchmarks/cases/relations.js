import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendApp, plainApp, postRows } from '../fixtures.js'
import { compareRequests, compareTimes, requester } from '../measure.js'

/** Posts, with their authors and comments in tables of their own that answer from memory. */
function tablesOf (count) {
  const joined = postRows(count)
  const users = new Map(joined.map(({ author }) => [author.id, author]))
  const comments = joined.map(({ id, summary }) =>
    Array.from({ length: id % 4 }, (_, at) => ({ id: 4 * id + at, postId: id, text: summary })))
  return {
    // With dates as text, so that the entity gains nothing by writing them faster.
    posts: JSON.parse(JSON.stringify(joined.map(({ author, reviewers, ...post }) =>
      ({ ...post, authorId: author.id })))),
    findUsers: async ids => ids.map(id => users.get(id)),
    findComments: async ids => ids.flatMap(id => comments[id])
  }
}

function byHand (count) {
  const { posts, findUsers, findComments } = tablesOf(count)
  return plainApp(app => app.get('/', async () => {
    const [users, comments] = await Promise.all([
      findUsers([...new Set(posts.map(post => post.authorId))]), findComments(posts.map(post => post.id))
    ])
    const userById = new Map(users.map(user => [user.id, user]))
    const byPost = new Map()
    for (const comment of comments) {
      if (!byPost.get(comment.postId)?.push(comment)) byPost.set(comment.postId, [comment])
    }
    const data = posts.map(({ id, title, summary, createdAt, authorId }) => {
      const { name } = userById.get(authorId)
      const own = (byPost.get(id) ?? []).map(({ id, text }) => ({ id, text }))
      return { id, title, summary, createdAt, author: { id: authorId, name }, comments: own }
    })
    return { status: 'success', data }
  }))
}

function byEntity (count) {
  const { posts, findUsers, findComments } = tablesOf(count)
  const [id, text] = [Type.Integer(), Type.String()]
  const Post = entity('Post').expose({ id, title: text, summary: text, createdAt: text })
    .expose('author', entity('User').expose({ id, name: text }),
      { load: { by: 'authorId', match: 'id', rows: findUsers } })
    .expose('comments', listOf(entity('Comment').expose({ id, text })),
      { load: { by: 'id', match: 'postId', rows: findComments } })
  return jsendApp(app => app.get('/', endpoint({ present: listOf(Post) }), async () => posts))
}

export default {
  relations: {
    title: '100 rows with two loaded relations / a join by Map',
    atMost: 1.3,
    run: () => compareRequests(() => byHand(100), () => byEntity(100))
  },

  'relations-growth': {
    title: '10,000 rows with two loaded relations / 1,000 rows',
    atMost: 12,
    run: () => compareTimes(
      async () => requester(await byEntity(1000)), async () => requester(await byEntity(10_000)),
      { isEqual: false }
    )
  }
}
