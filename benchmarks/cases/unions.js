import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendApp, postRows } from '../fixtures.js'
import { compareRequests } from '../measure.js'

const [Int, Text] = [Type.Integer(), Type.String()]
const KINDS = {
  image: [{ url: Text, width: Int, height: Int }, id =>
    ({ url: `/${id}.png`, width: 640, height: 480 })],
  quote: [{ text: Text, by: Type.Object({ name: Text }) }, (_, post) =>
    ({ text: post.summary, by: post.author })],
  poll: [{ question: Text, options: Type.Array(Text) }, (_, post) =>
    ({ question: post.title, options: ['Yes', 'No'] })]
}

const rows = postRows(100).map(post => {
  const [kind, [, make]] = Object.entries(KINDS)[post.id % 3]
  return { ...post, attachment: { kind, ...make(post.id, post), uploadedFrom: post.ip } }
})

function appWith (kindOf) {
  const branches = Object.entries(KINDS).map(([kind, [keys]]) =>
    Type.Object({ kind: kindOf(kind), ...keys }))
  const Post = entity('Post').expose({ id: Int, title: Text, attachment: Type.Union(branches) })
  return jsendApp(app => app.get('/', endpoint({ present: listOf(Post) }), async () => rows))
}

export default {
  union: {
    title: '100 rows with a union that has no tag / the same with a tag',
    atMost: 3,
    run: () => compareRequests(() => appWith(Type.Literal), () => appWith(() => Text))
  }
}
