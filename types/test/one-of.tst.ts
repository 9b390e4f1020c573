import { Type } from '@sinclair/typebox'
import type { Static } from '@sinclair/typebox'
import Fastify from 'fastify'
import { expect, test } from 'tstyche'
import { endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import type { RunOptions } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'

interface OpenedRow { kind: 'opened', title: string }
interface CommentedRow { kind: 'commented', body: string, ip: string }
type ActivityRow = OpenedRow | CommentedRow
type ActivityData = { kind: 'opened', title: string } | { kind: 'commented', body: string }
interface UserRow { name: string }
class Bot { version = 1 }
declare const row: ActivityRow

const Text = Type.String()
const Opened = entity<OpenedRow>('Opened').expose({ kind: Type.Literal('opened'), title: Text })
const Commented = entity<CommentedRow>().expose({ kind: Type.Literal('commented'), body: Text })
const User = entity<UserRow>('User').expose({ name: Text })
const BotView = entity<Bot>('Bot').expose({ version: Type.Integer() })
const Activity = oneOf('kind', { opened: Opened, commented: Commented })
const app = Fastify().withTypeProvider<JSendTypeProvider>()

test("its output is the union of the members'", () => {
  expect(Activity.represent(row)).type.toBe<ActivityData>()
  expect(Activity.represent([row])).type.toBe<ActivityData[]>()
  expect(Activity.represent(row as ActivityRow | null)).type.toBe<ActivityData | null>()
  expect<Static<typeof Activity.schema>>().type.toBe<ActivityData>()
})

test("it takes only the members' models", () => {
  expect(Activity.represent).type.not.toBeCallableWith({ kind: 'closed' })
})

test('it cannot be declared further', () => {
  expect(Activity).type.not.toHaveProperty('expose')
  expect(Activity).type.not.toHaveProperty('root')
  expect(Activity).type.not.toHaveProperty('documentation')
})

test("a function gets the members' models and the options", () => {
  const Actor = oneOf((model, options) => {
    expect(model).type.toBe<UserRow | Bot>()
    expect(options.collection).type.toBe<boolean>()
    return model instanceof Bot ? 'bot' : 'user'
  }, { user: User, bot: BotView })
  expect(Actor.represent(new Bot())).type.toBe<{ name: string } | { version: number }>()
})

test('a function may declare the model of members that have none', () => {
  const Loose = oneOf((model: ActivityRow) => model.kind, { opened: entity(), commented: entity() })
  expect(Loose.represent).type.toBeCallableWith(row)
  expect(Loose.represent).type.not.toBeCallableWith({ kind: 'closed' })
})

test('a function may require options of its own', () => {
  const Seen = oneOf(
    (_model, options: { isAdmin: boolean } & RunOptions) => options.isAdmin,
    { true: User, false: User }
  )
  expect(endpoint).type.toBeCallableWith({ present: Seen, options: () => ({ isAdmin: true }) })
  expect(endpoint).type.not.toBeCallableWith({ present: Seen })
})

test('tags may be numbers, booleans and enums', () => {
  enum Level { Low, High }
  enum Side { Left = 'left', Right = 'right' }
  const Any = entity<{ code: 1 | 2, isOn: boolean, level: Level, side: Side }>()
  expect(oneOf).type.toBeCallableWith('code', { 1: Any, 2: Any })
  expect(oneOf).type.toBeCallableWith('isOn', { true: Any, false: Any })
  expect(oneOf).type.toBeCallableWith('level', { [Level.Low]: Any, [Level.High]: Any })
  expect(oneOf).type.toBeCallableWith('side', { [Side.Left]: Any, right: Any })
  expect(oneOf).type.not.toBeCallableWith('level', { [Level.Low]: Any })
})

test('tags that the compiler cannot list are not checked', () => {
  const Any = entity<{ kind: string, code: number }>()
  expect(oneOf).type.toBeCallableWith('kind', { a: Any, b: Any })
  expect(oneOf).type.toBeCallableWith('code', { 1: Any })
  expect(oneOf).type.toBeCallableWith('kind', { a: entity('Untyped') })
  expect(oneOf).type.toBeCallableWith('kind', {} as Record<string, typeof Opened>)
  expect(oneOf(model => model.kind, { a: Any })).type.toHaveProperty('schema')
})

test('a member may be another oneOf', () => {
  const Outer = oneOf(model => 'kind' in model ? 'activity' : 'user', { activity: Activity, user: User })
  expect(Outer.represent(row)).type.toBe<ActivityData | { name: string }>()
})

test("a member's root is dropped", () => {
  const Rooted = oneOf(() => 'user', { user: User.root({ singular: 'user', plural: 'users' }) })
  expect(Rooted.represent({ name: 'a' })).type.toBe<{ name: string }>()
})

test('it stands in a field and in a list', () => {
  interface FeedRow { last: ActivityRow | null, all: ActivityRow[] }
  const Feed = entity<FeedRow>()
    .expose('last', Activity, { nullable: true })
    .expose('all', listOf(Activity))
  const Named = entity<FeedRow>('Feed')
    .expose('last', Activity, { default: row })
    .expose({ all: listOf(Activity) })
  expect(Feed.named('Late').represent({} as FeedRow))
    .type.toBe<{ last: ActivityData | null, all: ActivityData[] }>()
  expect(Named.represent({} as FeedRow)).type.toBe<{ last: ActivityData, all: ActivityData[] }>()
})

test('it stands in each way to present a reply', () => {
  app.get('/', endpoint({ present: Activity }), async () => row)
  app.get('/', endpoint({ present: listOf(Activity) }), async () => [row])
  app.get('/', endpoint({ present: cursorPageOf(Activity) }), async () => [row])
  app.get('/', { config: { present: Activity } }, async () => row)
  app.get('/', async (_request, reply) => reply.present([row], { with: Activity }))
  const Page = pageOf(Activity)
  app.get('/', endpoint({ present: Page }), async (_request, reply) => reply.paginate([row]))
  expect<Static<typeof Page.schema>['items']>().type.toBe<ActivityData[]>()
})

test('it needs the options of all its members', () => {
  const present = oneOf('kind', {
    opened: entity<OpenedRow, { role: string }>(), commented: entity<CommentedRow, { id: number }>()
  })
  expect(endpoint).type.toBeCallableWith({ present, options: () => ({ role: 'a', id: 1 }) })
  expect(endpoint).type.not.toBeCallableWith({ present, options: () => ({ role: 'a' }) })
})

interface LeafRow { kind: 'leaf', text: string }
interface BranchRow { kind: 'branch', children: Array<LeafRow | BranchRow> }
declare const branch: BranchRow
const Leaf = entity<LeafRow>('Leaf').expose({ text: Text })

test('a member may refer back to it', () => {
  const Branch = entity<BranchRow>('Branch').expose('children', listOf(() => Tree))
  const Tree = oneOf('kind', { leaf: Leaf, branch: Branch })
  const data = Tree.represent(branch)
  if ('children' in data) expect(data.children[0]!).type.toBe<typeof data | { text: string }>()
})

test('a member that is declared later is checked when presenting', () => {
  const Tree = oneOf('kind', { leaf: Leaf, branch: () => Branch })
  const Branch = entity<BranchRow>('Branch').expose('children', listOf(Tree))
  expect(Tree.represent).type.not.toBeCallableWith(row)
  app.get('/', endpoint({ present: listOf(Tree) }), async () => [branch])
  // @ts-expect-error is not assignable
  app.get('/', endpoint({ present: Tree }), async () => row)
  // @ts-expect-error is not assignable
  app.get('/', endpoint({ present: listOf(Tree) }), async () => [row])
})

test('a function declares its model beside a member that is declared later', () => {
  const Tree = oneOf((model: LeafRow | BranchRow) => model.kind, { leaf: Leaf, branch: () => Branch })
  const Branch = entity<BranchRow>('Branch').expose('children', listOf(Tree))
  expect(Tree.represent).type.toBeCallableWith(branch)
  expect(entity<{ row: ActivityRow }>('Holder').expose).type.not.toBeCallableWith('row', Tree)
})
