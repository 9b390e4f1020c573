import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendApp, NamedPost, postRows } from '../fixtures.js'
import { compareTimes, requester } from '../measure.js'

const rows = postRows(100)
const columns = {
  title: Type.String({ minLength: 1, maxLength: 200 }),
  summary: Type.String(),
  published: Type.Boolean(),
  views: Type.Integer({ minimum: 0 }),
  createdAt: Type.String({ format: 'date-time' }),
  tags: Type.Array(Type.String())
}
const keys = Object.keys(columns)
const drafts = rows.map(row => ({
  ...Object.fromEntries(keys.map(key => [key, row[key]])), tags: ['news', 'releases']
}))
const Draft = Type.Object(columns, { additionalProperties: false })
const NewPost = entity('Post').expose(columns).input('NewPost').accept(keys)

/** The answer is one row in both cases, so that it does not hide the cost of reading. */
const posting = (route, body) => async () => {
  const options = endpoint({ ...route, present: NamedPost })
  const app = await jsendApp(app => app.post('/', options, async () => rows[0]))
  return requester(app, { body: Buffer.from(JSON.stringify(body)) })
}

const against = (title, schema, input, body) => ({
  title: `A POST of ${title} through an input / the same with \`schema.body\``,
  atMost: 1.1,
  run: () => compareTimes(posting({ schema: { body: schema } }, body), posting({ input }, body))
})

export default {
  'input-one': against('one object', Draft, NewPost, drafts[0]),
  'input-hundred': against('100 objects', Type.Array(Draft), listOf(NewPost), drafts)
}
