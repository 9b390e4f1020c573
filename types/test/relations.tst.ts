import { Type } from '@sinclair/typebox'
import { count, inArray } from 'drizzle-orm'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import type { PgliteDatabase } from 'drizzle-orm/pglite'
import { expect, test } from 'tstyche'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'

interface UserRow { id: number, name: string, bossId: number | null }
interface LabelRow { issueId: number, name: string }
interface IssueRow { id: number, title: string, authorId: number, ownerId?: number | null }
declare const issue: IssueRow
declare const user: UserRow
declare function loadUsers (ids: number[]): Promise<UserRow[]>
declare function loadLabels (ids: readonly number[]): LabelRow[]

const Text = Type.String()
const User = entity<UserRow>('User').expose({ name: Text })
const Label = entity<LabelRow>('Label').expose({ name: Text })
const Named = entity<IssueRow, { viewer?: string }>('Issue')
const Plain = entity<IssueRow, { viewer?: string }>()
const author = { by: 'authorId', match: 'id', rows: loadUsers } as const
const owner = { ...author, by: 'ownerId' } as const
const labels = { by: 'id', match: 'issueId', rows: loadLabels } as const

test('a loaded field has the type of its spec', async () => {
  const Issue = Named.expose({ id: Type.Integer() })
    .expose('author', User, { load: { by: 'authorId', match: 'id', rows: ids => loadUsers(ids) } })
    .expose('labels', listOf(Label), {
      load: { by: 'id', match: 'issueId', rows: ids => loadLabels(ids) }, optIn: true
    })
  expect(await Issue.representAsync(issue))
    .type.toBe<{ id: number, author: { name: string }, labels?: Array<{ name: string }> }>()
})

test('so it has without a name, and once it is given one', async () => {
  const Issue = Plain.expose('author', User, { load: author, as: 'by' })
    .expose('title', listOf(Label), { load: { ...labels, rows: ids => loadLabels(ids) } })
  type Sent = { by: { name: string }, title: Array<{ name: string }> }
  expect(await Issue.representAsync(issue)).type.toBe<Sent>()
  expect(await Issue.named('Issue').representAsync(issue)).type.toBe<Sent>()
})

test('rows gets the keys that are not null, and the options', () => {
  Named.expose('owner', User, {
    nullable: true,
    load: {
      by: 'ownerId',
      match: 'id',
      rows (ids, { viewer }) {
        expect([ids, viewer] as const).type.toBe<readonly [number[], string | undefined]>()
        return loadUsers(ids)
      }
    }
  })
  Plain.expose('owner', User, {
    nullable: true,
    load: {
      by: 'ownerId',
      match: 'id',
      rows (ids, { viewer }) {
        expect([ids, viewer] as const).type.toBe<readonly [number[], string | undefined]>()
        return loadUsers(ids)
      }
    }
  })
})

test('a key that may be null needs an option for it, but not under a list', () => {
  expect(Named.expose).type.not.toBeCallableWith('owner', User, { load: owner })
  expect(Named.expose('owner', User, { load: owner, nullable: true }).represent(issue))
    .type.toBe<{ owner: { name: string } | null }>()
  expect(Plain.expose('owner', User, { load: owner, exposeNull: false }).represent(issue))
    .type.toBe<{ owner?: { name: string } }>()
  Named.expose('owner', User, { load: owner, default: user })
  Plain.expose('owner', User, { load: owner, default: user })
  Named.expose('owners', listOf(User), { load: owner })
  Plain.expose('owners', listOf(User), { load: owner })
})

test('formatWith gets the row, or all rows under a list', () => {
  Named.expose('a', Text, { load: author, formatWith: row => row.name })
    .expose('b', listOf(Label), { load: labels, formatWith: rows => rows.slice(0, 3) })
    .expose('c', Type.Literal('x'), { formatWith: row => row.name ? 'x' : 'x', load: author })
  Plain.expose('a', Text, { load: author, formatWith: row => row.name })
    .expose('b', listOf(Label), { load: labels, formatWith: rows => rows.slice(0, 3) })
})

test('a shared formatWith and default apply to what is loaded', () => {
  Named.withOptions({ formatWith: (row: UserRow) => row.name, default: '' },
    inner => inner.expose('owner', Text, { load: owner }))
})

test('rows may be any iterable, and may have holes', () => {
  const byId = new Map<number, UserRow>()
  Named.expose('a', User, { load: { ...author, rows: ids => ids.map(id => byId.get(id)) } })
    .expose('b', User, { load: { ...author, rows: () => byId.values() } })
    .expose('c', listOf(User), { load: { ...author, rows: async () => [] } })
})

test('untyped rows and models are not checked', () => {
  Named.expose('a', User, { load: { by: 'id', match: 'x', rows: () => JSON.parse('[]') } })
  entity('Any').expose('a', User, { load: author })
  entity().expose('a', User, { load: { by: 'x', match: 'id', rows: ids => loadUsers(ids) } })
})

test("Drizzle's queries are rows", () => {
  const table = pgTable('labels', { issueId: integer().notNull(), name: text().notNull() })
  const db = {} as PgliteDatabase<{ table: typeof table }>
  Named.expose('a', listOf(Label), {
    load: { ...labels, rows: ids => db.select().from(table).where(inArray(table.issueId, ids)) }
  }).expose('b', Type.Integer(), {
    load: {
      by: 'id',
      match: 'issueId',
      rows: ids => db.select({ issueId: table.issueId, count: count() }).from(table)
        .where(inArray(table.issueId, ids)).groupBy(table.issueId)
    },
    formatWith: row => row.count,
    default: 0
  })
  Plain.expose('a', listOf(Label), {
    load: { ...labels, rows: ids => db.query.table.findMany({ where: inArray(table.issueId, ids) }) }
  })
})

test('an entity can load itself', async () => {
  const Person = entity<UserRow>('Person').expose({ name: Text })
    .expose('boss', () => Person, {
      load: { by: 'bossId', match: 'id', rows: ids => loadUsers(ids) }, nullable: true, optIn: true
    })
  const Lead = entity<UserRow>().expose({ name: Text })
    .expose('staff', listOf(() => Lead), { load: { by: 'id', match: 'bossId', rows: loadUsers } })
  expect((await Person.representAsync(user)).boss?.boss?.name).type.toBe<string | undefined>()
  expect((await Lead.representAsync(user)).staff[0]!.staff[0]!.name).type.toBe<string>()
})

test('a loaded row can be merged', () => {
  expect(Named.expose('author', User, { load: author, merge: true }).represent(issue))
    .type.toBe<{ name: string }>()
  expect(Plain.expose('owner', User, { load: owner, merge: true, nullable: true }).represent(issue))
    .type.toBe<{ name?: string }>()
})

test('a loaded row can be of several kinds', () => {
  const Actor = oneOf((row: UserRow) => row.bossId === null, { true: User, false: User })
  expect(Named.expose('author', Actor, { load: author }).represent(issue))
    .type.toBe<{ author: { name: string } }>()
})

test('representAsync gives what represent does, as a promise', () => {
  const Either = oneOf('name', { a: User })
  type Sent = { name: string }
  expect(User.representAsync([user])).type.toBe<Promise<Sent[]>>()
  expect(User.representAsync([user, null])).type.toBe<Promise<Array<Sent | null>>>()
  expect(User.representAsync(user as UserRow | null)).type.toBe<Promise<Sent | null>>()
  expect(User.root({ singular: 'user' }).representAsync(user)).type.toBe<Promise<{ user: Sent }>>()
  expect(Either.representAsync(user)).type.toBe<Promise<Sent>>()
  expect(Either.representAsync([user])).type.toBe<Promise<Sent[]>>()
  expect(Either.representAsync([user, null])).type.toBe<Promise<Array<Sent | null>>>()
  expect(Either.representAsync(user as UserRow | null)).type.toBe<Promise<Sent | null>>()
  expect(User.representAsync).type.not.toBeCallableWith(issue)
})

test('a composite key gives tuples, and a list of ids its ids', () => {
  interface OrderRow { tenant: string, id: number, parentId: number | null, tagIds: bigint[] | null }
  interface LineRow { tenant: string, orderId: number }
  const Line = entity<LineRow>('Line').expose('orderId', Type.Integer())
  const Order = entity<OrderRow>('Order')
    .expose('lines', listOf(Line), {
      load: {
        by: ['tenant', 'parentId'],
        match: ['tenant', 'orderId'],
        rows: pairs => {
          expect(pairs).type.toBe<Array<[string, number]>>()
          return [] as LineRow[]
        }
      }
    })
    .expose('tagged', listOf(Line), {
      load: {
        by: 'tagIds',
        match: 'orderId',
        rows: ids => {
          expect(ids).type.toBe<bigint[]>()
          return [] as LineRow[]
        }
      }
    })
  expect(Order.schema.static.lines).type.toBe<Array<{ orderId: number }>>()
  entity<OrderRow>().expose('line', Line, {
    load: { by: ['tenant', 'id'], match: ['tenant', 'orderId'], rows: () => [] as LineRow[] }
  }).named('Unnamed')
})
