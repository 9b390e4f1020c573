import { Type } from '@sinclair/typebox'
import type { TSchema } from '@sinclair/typebox'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import type { OutputOf } from 'fastify-jsend/entity'

export interface Row { name: string, note: string | null, at: Date, friends: Row[] }
declare const row: Row
const Text = Type.String()
const load = { by: 'name', match: 'name', rows: async (names: string[]): Promise<Row[]> => [] } as const

// Each way of declaring also ends a chain, since a further call may hide the type that it gave.
export const Empty = entity<Row>()
export const NamedEmpty = entity<Row, { isAdmin?: boolean }>('Empty')
export const Several = Empty.expose({ name: Text, at: Text })
export const NamedSeveral = NamedEmpty.expose({ name: Text, at: Text })
export const Shared = Empty.expose({ name: Text, at: Text }, { optIn: true })
export const NamedShared = NamedEmpty.expose({ name: Text, at: Text }, { if: 'isAdmin' })
export const Added = Several.expose('note', Text, { nullable: true })
export const NamedAdded = NamedSeveral.expose('at', Text, { as: 'since' })
export const Late = Added.named('Late')
export const Merged = Empty.expose('self', Late, { value: row => row, merge: true })
export const NamedMerged = NamedEmpty.expose('self', Late, { value: row => row, merge: true })
export const Grouped = Empty.withOptions({ optIn: true }, each => each.expose({ name: Text, at: Text }))
export const User = NamedAdded
  .expose('friends', listOf(Late))
  .withOptions({ if: 'isAdmin' }, inner => inner.expose('note', Text, { exposeNull: false }))
export const Fewer = User.unexpose('since')
export const Rooted = User.root({ plural: 'users' })
export const Loading = User.expose('twin', Late, { load, optIn: true })
export const Bare = Added.expose('twins', listOf(Late), { load })
export const Renamed = User
  .expose('name', Text, { removedIn: 'v2' })
  .expose('name', Text, { as: 'title', addedIn: 'v2' })
  .withOptions({ removedIn: 'v3' }, inner =>
    inner.expose('old', Late, { value: row => row, merge: true }))
export const Untitled = Renamed.unexpose('name')
export const Dropped = Empty.expose({ name: Text, at: Text }, { removedIn: 'v2' })

export const Either = oneOf('name', { a: User, b: () => Several })
export const Picked = oneOf((row: Row) => row.note === null, { true: Either, false: Late })
export const Asking = oneOf(
  (row: Row, options: { isShort: boolean }) => options.isShort, { true: Several, false: Late }
)
export const Holder = entity<Row>('Holder').expose({ friends: listOf(Picked) })

export const Tree = entity<Row>('Tree')
  .expose({ name: Text, at: Text })
  .expose('friends', listOf((): typeof Tree => Tree))
export const tree: OutputOf<typeof Tree> = Tree.represent(row)

export const list = listOf(User)
export const schemas = [Several.schema, Dropped.schema, Picked.schema, list.schema] as const
export const documentation = [Several.documentation, Renamed.documentation] as const
export const data = [User.represent(row), Rooted.represent([row]), Picked.represent(row)] as const
export const loaded = [Loading.representAsync(row), Either.representAsync([row])] as const
export const bound = [User.represent.bind(User), Either.representAsync.bind(Either)] as const

export const withId = <Model extends { id: number }>(name: string) =>
  entity<Model>().expose('id', Type.Integer())
export const withNote = <Schema extends TSchema>(schema: Schema) => Several.expose('note', schema)
export const noteSchema = <Schema extends TSchema>(schema: Schema) => withNote(schema).schema
export const listing = <Item extends Parameters<typeof listOf>[0]>(item: Item) => listOf(item)
