import { Type } from '@sinclair/typebox'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import Fastify from 'fastify'
import createClient from 'openapi-fetch'
import { expect, test } from 'tstyche'
import { z } from 'zod'
import { defineApi, endpoint, implement } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import type { PathsOf } from 'fastify-jsend/client'
import { entity, listOf } from 'fastify-jsend/entity'

interface TagRow { id: number, name: string }
interface PostRow {
  id: number
  title: string
  subtitle: string | null
  publishedAt: Date | null
  pinned: boolean
  state: 'draft' | 'live'
  secret: string
  tags: TagRow[]
}

const Text = Type.String()
const Tag = entity<TagRow>('Tag').expose({ id: Type.Integer(), name: Text })
const NewTag = Tag.input('NewTag').accept('name')
const Post = entity<PostRow, { isAdmin?: boolean }>('Post', { names: 'snake_case' })
  .expose({ id: Type.Integer(), title: Text, pinned: Type.Boolean(), tags: listOf(Tag) })
  .expose('subtitle', Text, { nullable: true, removedIn: 'v2' })
  .expose('subtitle', Text, { nullable: true, addedIn: 'v2', as: 'tagline' })
  .expose('publishedAt', Text, { nullable: true })
  .expose('state', z.enum(['draft', 'live']))
  .expose('secret', Text, { if: 'isAdmin' })
const NewPost = Post.input('NewPost')
  .accept(['title', 'subtitle', 'secret'])
  .accept('publishedAt', { optional: true, parseWith: text => new Date(text) })
  .accept('pinned', { if: 'isAdmin' })
  .accept('state', { default: 'draft' })
  .accept('passWord', { schema: Type.String({ minLength: 12 }) })
  .accept('tags', { schema: listOf(NewTag), default: [] })

type Body = {
  title: string
  subtitle: string | null
  secret?: string
  publishedAt?: Date | null
  pinned?: boolean
  state: 'draft' | 'live'
  passWord: string
  tags: Array<{ name: string }>
}

test("an input's body has the model's keys and the columns' types", () => {
  expect(NewPost.parse({})).type.toBe<Body>()
  expect(NewPost.partial('Patch').parse({})).type.toBe<Partial<Body>>()
  expect(listOf(NewTag).parse([])).type.toBe<Array<{ name: string }>>()
  expect(NewTag.root('tag').accept('name', { optional: true }).parse({})).type.toBe<{ name?: string }>()
})

test('a schema that converts, or `parseWith`, decides the type', () => {
  const Converted = Post.input('Converted')
    .accept('id', { schema: z.string().transform(Number) })
    .accept('title', { schema: Type.Integer(), parseWith: count => count.toFixed() })
    .accept('state', { schema: Type.Boolean(), parseWith: isLive => isLive ? 'live' : 'draft' })
    .accept('publishedAt', { parseWith: text => new Date(text), default: new Date() })
    .accept('pinned', { if: (_, { isAdmin }) => isAdmin })
  expect(Converted.parse({})).type.toBe<
    { id: number, title: string, state: 'draft' | 'live', publishedAt: Date | null, pinned?: boolean }
  >()
})

test("a handler's body follows the input, also from defaults and under TypeBox's provider", () => {
  const app = Fastify().withTypeProvider<JSendTypeProvider>()
  const schema = { params: Type.Object({ id: Type.Integer() }) }
  app.post('/', endpoint({ input: NewPost, schema, present: Tag }), async ({ body, params }) => {
    expect(body).type.toBe<Body>()
    return { id: params.id, name: body.title }
  })
  app.post('/', endpoint.with({ input: listOf(NewTag) })(), async ({ body }) => {
    expect(body).type.toBe<Array<{ name: string }>>()
  })
  const other = app.withTypeProvider<TypeBoxTypeProvider>()
  other.post('/', endpoint({ input: NewTag }), async ({ body }) => {
    expect(body).type.toBe<{ name: string }>()
  })
})

test("a client sends the newest version's names, and may send back what it got", async () => {
  const api = defineApi({
    'POST /posts': endpoint({ input: NewPost, present: Post }),
    'POST /tags': endpoint({ input: NewTag.root('tag') })
  })
  implement(api, {
    'POST /posts': async ({ body }) => {
      expect(body).type.toBe<Body>()
      return {} as PostRow
    },
    'POST /tags': async ({ body }) => body.name
  })
  const client = createClient<PathsOf<typeof api>>()
  const body = { title: 'a', tagline: null, pass_word: 'b' }
  const { data } = await client.POST('/posts', { body: { ...body, published_at: null } })
  await client.POST('/posts', { body: { ...data!.data, pass_word: 'b' } })
  await client.POST('/tags', { body: { tag: { name: 'a' } } })
  // @ts-expect-error Date
  await client.POST('/posts', { body: { ...body, published_at: new Date() } })
  // @ts-expect-error tagline
  await client.POST('/posts', { body: { title: 'a', pass_word: 'b' } })
})

test('a file is bytes to the handler, and a Blob to the client', () => {
  const File = Type.Unsafe<Buffer>({ type: 'string', format: 'binary' })
  const Upload = NewTag.accept('file', { schema: File })
  expect(Upload.parse({}).file).type.toBe<Buffer>()
  expect(Upload['~input'].sent.file).type.toBe<Blob>()
})

test('`invalid` takes keys of the model, and paths below them', () => {
  expect(NewPost.invalid).type.toBeCallableWith({ title: 'a', id: 'b', 'tags.0.name': 'c' })
  expect(NewPost.invalid).type.toBeCallableWith({ [`tags.${Math.random()}`]: 'a' })
  expect(NewPost.invalid).type.not.toBeCallableWith({ published_at: 'a' })
})

test('an entity with no name has inputs too', () => {
  const input = entity<TagRow>().expose('name', Text, { as: 'label' }).input('Label').accept('name')
  expect(input.parse({})).type.toBe<{ name: string }>()
  expect(entity('Loose').expose('a', Text).input('In').accept('a').parse({})).type.toBe<{ a: string }>()
})

test('`names` spells the output type as it does the output', () => {
  const Inner = entity().expose('zipCode', Text, { value: () => '' })
  const Snake = entity('A', { names: 'snake_case' })
    .expose({ createdAt: Text, userID: Text, HTMLBody: Text, line2Text: Text, _id: Text })
    .expose({ imageURLs: Text, IOUser: Text })
    .expose('asKey', Text, { as: 'asName' }).expose('homeTown', Inner, { merge: true })
    .withOptions({ nullable: true }, inner => inner.expose('inBlock', Text))
    .named('B').expose('lateKey', Text).unexpose('lateKey')
  expect(Snake.represent({})).type.toBe<{
    created_at: string
    user_id: string
    html_body: string
    line2_text: string
    _id: string
    image_urls: string
    io_user: string
    asName: string
    zip_code: string
    in_block: string | null
  }>()
  const Camel = entity('A', { names: 'camelCase' })
    .expose({ created_at: Text, line_2_text: Text, _id: Text, a__b: Text })
  expect(Camel.represent({})).type
    .toBe<{ createdAt: string, line2Text: string, _id: string, a__b: string }>()
})
