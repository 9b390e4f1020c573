import { Type } from '@sinclair/typebox'
import type { Static } from '@sinclair/typebox'
import Fastify from 'fastify'
import { expect, test } from 'tstyche'
import Type1 from 'typebox'
import { entity, listOf } from 'fastify-jsend/entity'
import { PageQuery } from 'fastify-jsend/pagination'
import type { JSendTypeProvider } from 'fastify-jsend'

interface UserRow { id: number, name: string, password: string }
interface PostRow {
  title: string
  ip: string
  note: string | null
  createdAt: Date
  author: UserRow
  editor: UserRow | null
  reviewers: UserRow[]
}
declare const user: UserRow
declare const post: PostRow

const Text = Type.String()
const Author = entity<UserRow>().expose({ id: Type.Integer(), name: Type1.String() })
const Base = entity<PostRow, { type?: 'full' }>()
type AuthorOutput = { id: number, name: string }

test('the output follows the declaration', () => {
  const Post = Base
    .expose('title', Text)
    .expose('ip', Text, { if: { type: 'full' } })
    .expose('createdAt', Text, { as: 'created_at', formatWith: date => date.toISOString() })
    .expose('size', Type.Integer(), { value: row => row.title, formatWith: title => title.length })
    .expose('note', Text, { nullable: true })
    .expose('editor', Author, { exposeNull: false })
    .expose('author', Author)
    .expose('reviewers', listOf(Author), { unless: (row, options) => options.collection && row.ip })
  type Output = {
    title: string
    ip?: string
    created_at: string
    size: number
    note: string | null
    editor?: AuthorOutput
    author: AuthorOutput
    reviewers?: AuthorOutput[]
  }
  expect(Post.represent(post)).type.toBe<Output>()
  expect(Post.represent([post])).type.toBe<Output[]>()
  expect(Post.represent(post as PostRow | null)).type.toBe<Output | null>()
  expect<Static<typeof Post.schema>>().type.toBe<Output>()
  expect(listOf(Post).schema.static).type.toBe<Output[]>()
  expect(Post.unexpose('ip', 'createdAt').represent(post)).type.toBe<{
    [Key in keyof Output as Exclude<Key, 'ip' | 'created_at'>]: Output[Key]
  }>()
})

test('merge, repeats and withOptions', () => {
  expect(Base.expose('author', Author, { merge: true }).represent(post)).type.toBe<AuthorOutput>()
  expect(Base.expose('editor', Author, { merge: true, nullable: true }).represent(post))
    .type.toBe<{ id?: number, name?: string }>()

  const Titled = Base.expose('title', Text)
  const count = { value: () => 1 }
  expect(Titled.expose('title', Type.Integer(), count).represent(post)).type.toBe<{ title: number }>()
  expect(Titled.expose('title', Type.Integer(), { ...count, if: 'type' }).represent(post))
    .type.toBe<{ title: string | number }>()

  const Shared = Titled
    .withOptions({ if: 'type', nullable: true }, inner => inner.expose({ ip: Text, note: Text }))
    .expose('author', Author)
  expect(Shared.represent(post)).type
    .toBe<{ title: string, ip?: string | null, note?: string | null, author: AuthorOutput }>()
})

test('roots', () => {
  const Rooted = Author.root({ plural: 'users', singular: 'user' })
  expect(Rooted.represent(user)).type.toBe<{ user: AuthorOutput }>()
  expect(Rooted.represent([user])).type.toBe<{ users: AuthorOutput[] }>()
  expect(listOf(Rooted).schema.static).type.toBe<{ users: AuthorOutput[] }>()
  expect(Author.root({ plural: 'users', alwaysList: true }).represent(user))
    .type.toBe<{ users: AuthorOutput[] }>()
  expect(Base.expose('author', Rooted).represent(post)).type.toBe<{ author: AuthorOutput }>()
})

test('recursion', () => {
  interface Row { id: number, parent: Row | null, children: Row[] }
  const Tree = entity<Row>()
    .expose('id', Type.Integer())
    .expose('parent', () => Tree, { nullable: true })
    .expose('children', listOf(() => Tree))
  expect(Tree.represent({} as Row).children[0]!.parent!.id).type.toBe<number>()
})

test('mistakes do not compile', () => {
  // @ts-expect-error!
  Base.expose('titel', Text)
  // @ts-expect-error!
  Base.expose({ title: Text, titel: Text })
  // @ts-expect-error!
  Base.expose('title', Text, { nulable: true })
  // @ts-expect-error!
  Base.expose('title', Text, { as: 'a', nulable: true })
  // @ts-expect-error!
  Base.expose('ip', Text, { if: 'typo' })
  // @ts-expect-error!
  Base.expose('ip', Text, { if: { type: 'ful' } })
  // @ts-expect-error!
  Base.expose('ip', Text, { if: { typo: 'full' } })
  // @ts-expect-error!
  Base.expose('note', Text, { default: 1 })
  // @ts-expect-error!
  Author.unexpose('password')
  // @ts-expect-error!
  Author.root({ plural: 'users', singuler: 'user' })
  // @ts-expect-error!
  Base.represent(post, { tpye: 'full' })
  // @ts-expect-error!
  Author.represent(post)
})

test('replies', () => {
  const app = Fastify().withTypeProvider<JSendTypeProvider>()
  app.get('/', { config: { present: listOf(Author) } }, () => [user])
  app.get('/', { config: { present: (row: UserRow, { locale }) => [row.id, locale] } }, () => user)
  app.get('/', { schema: { querystring: PageQuery } }, async (request, reply) => {
    expect(request.query.page).type.toBe<number | undefined>()
    expect(await reply.paginate(async () => ({ items: [user] }))).type.toBe<UserRow[]>()
    reply.present([post], { with: Base, type: 'full', only: ['title'] })
    reply.present([user], { with: listOf(Author) })
    reply.present(user, { with: row => row.name })
    // @ts-expect-error!
    reply.present(user, { with: Base })
    // @ts-expect-error!
    reply.present(post, { with: Base, tpye: 'full' })
    return reply.present(user)
  })
})
