// A shared package exports these, so the compiler must be able to write their types down.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { typeCheck } from '../processes.js'

const SOURCE = `
import { Type } from '@sinclair/typebox'
import { defineApi, defineFail, endpoint, implement } from 'fastify-jsend'
import type { PathsOf } from 'fastify-jsend/client'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import { adaptBody } from 'fastify-jsend/versioning'
import type { VersioningOptions } from 'fastify-jsend/versioning'

export interface Row { name: string, note: string | null, at: Date, friends: Row[] }
const Text = Type.String()

export const Plain = entity<Row>().expose({ name: Text }).expose('note', Text, { nullable: true })
export const Late = Plain.named('Late')
export const User = entity<Row, { isAdmin?: boolean }>('User')
  .expose({ name: Text, friends: listOf(Late) })
  .expose('at', Text, { as: 'since' })
  .expose('self', Late, { value: row => row, merge: true })
  .withOptions({ if: 'isAdmin' }, inner => inner.expose('note', Text, { exposeNull: false }))
  .unexpose('since')
export const Rooted = User.root({ plural: 'users' })
export const lists = [listOf(User), pageOf(User), cursorPageOf(User)] as const
export const schemas = [Plain.schema, User.schema, lists[0].schema, lists[1].schema] as const
export const data = (row: Row) => [User.represent(row), Rooted.represent([row])] as const
export const Either = oneOf('name', { a: User, b: () => Plain })
export const Picked = oneOf((row: Row) => row.note === null, { true: Either, false: Late })
export const Holder = entity<Row>('Holder').expose({ friends: listOf(Picked) })
export const picked = (row: Row) => [Picked.represent(row), Picked.schema, pageOf(Either)] as const
export const either = [endpoint({ present: Either }), endpoint({ present: listOf(Picked) })] as const
const load = { by: 'name', match: 'name', rows: async (names: string[]): Promise<Row[]> => [] } as const
export const Loading = User.expose('twin', Late, { load, optIn: true })
export const Bare = Plain.expose('twins', listOf(Late), { load }).expose({ at: Text }, { optIn: true })
export const loaded = (row: Row) => [Loading.representAsync(row), Either.representAsync([row])] as const
export const narrowed = endpoint({ present: pageOf(Bare), fields: true })
export const Renamed = User
  .expose('name', Text, { removedIn: 'v2' })
  .expose('name', Text, { as: 'title', addedIn: 'v2' })
  .withOptions({ removedIn: 'v3' }, inner =>
    inner.expose('old', Late, { value: row => row, merge: true }))
export const Dropped = Plain.expose({ at: Text }, { removedIn: 'v2' })
export const newest = (row: Row) =>
  [Renamed.represent(row), Dropped.schema, Dropped.documentation] as const
export const adapt = [adaptBody('POST /', Type.Object({ title: Text }), body => body.title)]
export const firstOf = (options: VersioningOptions) => options.versions[0]
export const Taken = defineFail('TAKEN', { data: Type.Object({ name: Text }) })
export const taken = new Taken({ name: 'a' })
export const one = endpoint({ schema: { body: Text }, present: User, fails: [Taken] })
export const many = endpoint({ present: pageOf(User) })
export const signedIn = endpoint.with({ fails: [Taken], options: () => ({ isAdmin: true }) })
export const admin = signedIn.with({ schema: { headers: Type.Object({ key: Text }) }, present: User })
export const api = defineApi({
  'GET /users': signedIn({ present: pageOf(Loading), fields: true }),
  'PUT /users/:name': admin({ schema: { body: Text }, statusCode: 201 })
})
export type Paths = PathsOf<typeof api>
export const call = (paths: Paths) =>
  [paths, paths['/users'].get.parameters, paths['/users'].get.responses[200].content] as const
export const plugin = implement(api, { 'GET /users': async () => [], 'PUT /users/:name': () => {} })
export const functions = { endpoint, defineApi, implement, adaptBody }
`

const folder = t.testdir({ 'package.json': '{}', 'a.mts': SOURCE, 'b.cts': SOURCE })
for (const part of ['package.json', 'dist']) {
  cpSync(part, join(folder, 'node_modules/fastify-jsend', part), { recursive: true })
}

for (const compiler of ['typescript', 'typescript-5.9']) {
  t.test(compiler, async t => {
    const files = ['a.mts', 'b.cts'].map(file => join(folder, file))
    t.strictSame(await typeCheck(files, compiler, ['--declaration']), { stdout: '', code: undefined })
  })
}
