import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { buildApp } from '../helpers.js'

export const [Text, Int, Flag] = [Type.String(), Type.Integer(), Type.Boolean()]

export const Tag = entity('Tag').expose({ id: Int, name: Type.String({ minLength: 1 }) })
export const NewTag = Tag.input('NewTag').accept('name')

export const Post = entity('Post', { names: 'snake_case' })
  .expose({ id: Int, title: Type.String({ minLength: 1 }), pinned: Flag, tags: listOf(Tag) })
  .expose('subtitle', Text, { nullable: true })
  .expose('publishedAt', Type.String({ format: 'date-time' }), { nullable: true })

export const NewPost = Post.input('NewPost')
  .accept(['title', 'subtitle'])
  .accept('publishedAt', { optional: true, parseWith: text => new Date(text) })
  .accept('pinned', { if: 'isAdmin' })
  .accept('tags', { schema: listOf(NewTag), default: [] })

export const viewerOf = ({ headers }) => ({ isAdmin: headers.role === 'admin' })

/** An input of one field, `v`. */
export const inputOf = (spec, options, exposing) =>
  entity().expose('v', spec, exposing).input('One').accept('v', options)

/**
 * Gives a function that posts a body to an endpoint with this input. It resolves to `{ body }` if the
 * handler ran, and otherwise to the status with the answer's data.
 */
export async function posting (t, input, { route, plugin, setUp } = {}) {
  const app = await buildApp(t, plugin)
  await setUp?.(app)
  let received
  app.post('/', endpoint({ input, options: viewerOf, ...route }), async ({ body }) => {
    received = { body }
    return null
  })
  await app.ready()
  async function post (payload, headers) {
    received = undefined
    const isRaw = payload instanceof FormData || headers?.['content-type'] !== undefined
    const response = await app.inject({
      method: 'POST',
      url: '/',
      payload: isRaw ? payload : JSON.stringify(payload),
      headers: { ...!isRaw && { 'content-type': 'application/json' }, ...headers }
    })
    return received ?? [response.statusCode, response.json().data]
  }
  return Object.assign(post, { app })
}
