// An API with every feature that a document shows.
import type {} from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import Type1 from 'typebox'
import { defineApi, defineFail, endpoint, ErrorSchema, FailSchema, SuccessSchema } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf, PageQuery } from 'fastify-jsend/pagination'

interface UserRow { id: number, name: string, email: string, bio: string | null, teamId: number }
interface IssueRow {
  id: number, title: string, at: Date, author: UserRow, helpers: UserRow[], meta: { color: string }
}

const Text = Type.String()
const Id = Type.Object({ id: Type.Integer() })
const rows = async () => [{ id: 1, name: 'a' }]

const Team = entity<{ id: number, name: string }>('Team').expose({ name: Text })
const User = entity<UserRow, { isAdmin: boolean }>('User')
  .expose({ id: Type.Integer(), name: Text })
  .expose('email', Text, { if: 'isAdmin' })
  .expose('bio', Text, { nullable: true })
  .expose('team', Team, { load: { by: 'teamId', match: 'id', rows }, optIn: true })
const Issue = entity<IssueRow, { isAdmin: boolean }>('Issue')
  .expose({ id: Type.Integer(), author: User, meta: Type.Object({ color: Text }) })
  .expose('title', Text, { removedIn: 'v2' })
  .expose('title', Text, { as: 'summary', addedIn: 'v2' })
  .expose('at', Type.String({ format: 'date-time' }), { as: 'created_at' })
  .expose('helpers', listOf(User), { optIn: true })
interface FolderRow { name: string, parent: FolderRow | null }
const Folder = entity<FolderRow>('Folder')
  .expose({ name: Text })
  .expose('parent', () => Folder, { exposeNull: false, optIn: true })
const Card = entity<{ owner: UserRow }, { isAdmin: boolean }>('Card')
  .expose('owner', User, { merge: true })
const Opened = entity<{ kind: 'opened', at: Date }>('Opened')
  .expose({ kind: Type.Literal('opened'), at: Text })
const Said = entity<{ kind: 'said', text: string }>('Said')
  .expose({ kind: Type.Literal('said') }).expose('text', Text, { optIn: true })
const Activity = oneOf('kind', { opened: Opened, said: Said })
const Rooted = Team.root({ plural: 'teams', singular: 'team' })

const NewTeam = Team.input('NewTeam').accept('name')
const NewIssue = Issue.input('NewIssue')
  .accept(['title', 'meta'])
  .accept('at', { optional: true, parseWith: text => new Date(text) })
  .accept('teams', { schema: listOf(NewTeam), default: [] })
const UserPatch = User.input('NewUser').accept(['name', 'email', 'bio']).partial('UserPatch')

const NotSignedIn = defineFail('NOT_SIGNED_IN', { statusCode: 401 })
const NoSuchIssue = defineFail('NO_SUCH_ISSUE', { statusCode: 404, data: Id })
const Taken = defineFail('TAKEN', { statusCode: 409, data: Type.Object({ by: Type.Optional(Text) }) })
const Locked = defineFail('LOCKED', { statusCode: 409 })
const Rude = defineFail('RUDE', { data: Type.Object({ word: Text }) })
const Down = defineFail('DOWN', { statusCode: 503 })

const signedIn = endpoint.with({
  schema: { headers: Type.Object({ 'x-tenant': Text }), response: { 402: Type.Object({ owed: Text }) } },
  fails: [NotSignedIn],
  options: request => ({ isAdmin: request.headers['x-tenant'] === 'root' })
})
const oneIssue = signedIn.with({ schema: { params: Id }, present: Issue, fails: [NoSuchIssue] })

export const api = defineApi({
  'POST /inputs': signedIn({ input: NewIssue, present: Issue }),
  'PATCH /inputs': signedIn({ input: UserPatch.root('user') }),
  'PUT /inputs': endpoint({ input: listOf(NewTeam) }),
  'GET /': endpoint(),
  'GET /hidden': endpoint({ schema: { hide: true } }),
  'GET /issues': signedIn({
    schema: { querystring: Type.Object({ q: Text, tags: Type.Optional(Type.Array(Text)) }) },
    present: pageOf(Issue)
  }),
  'POST /issues': signedIn({
    schema: { body: Type.Object({ title: Text, rank: Type.Optional(Type.Integer({ default: 1 })) }) },
    present: Issue,
    statusCode: 201,
    fails: [Taken, Locked, Rude, Down]
  }),
  'GET /issues/:id': oneIssue({ fields: true }),
  'PATCH /issues/:id': oneIssue({ schema: { body: Type1.Object({ title: Type1.String() }) } }),
  'DELETE /issues/:id': endpoint({ schema: { params: Id }, statusCode: 204 }),
  'GET /feed': signedIn({ present: cursorPageOf(Issue), fields: true }),
  'GET /feed/both-ways': signedIn({ present: cursorPageOf(Issue, { previous: true }) }),
  'GET /feed/camel': endpoint({ present: cursorPageOf(Team, { names: 'camelCase' }) }),
  'GET /feed/camel/both-ways': endpoint({
    present: cursorPageOf(Team, { previous: true, names: 'camelCase' }), fields: true
  }),
  'GET /teams/camel': endpoint({ present: pageOf(Team, { names: 'camelCase' }) }),
  'GET /teams/snake': endpoint({ present: pageOf(Team, { names: 'snake_case' }) }),
  'GET /activity': endpoint({ present: listOf(Activity) }),
  'GET /activity/some': endpoint({ present: Activity, fields: true }),
  'GET /folder': endpoint({ present: Folder, fields: true }),
  'GET /folders': endpoint({ present: listOf(Folder) }),
  'GET /card': signedIn({ present: Card }),
  'GET /team': endpoint({ present: Rooted }),
  'GET /team/some': endpoint({ present: Rooted, fields: true }),
  'GET /teams': endpoint({ present: listOf(Rooted), fields: true }),
  'GET /teams/by-config': endpoint({ present: listOf(Team), config: { pagination: { perPage: 5 } } }),
  'GET /teams/by-query': endpoint({ present: listOf(Team), schema: { querystring: PageQuery } }),
  'GET /view': endpoint({ present: (row: UserRow) => row.id }),
  'PUT /schemas': signedIn({
    schema: {
      body: { content: { 'application/json': { schema: Id } } },
      response: {
        200: SuccessSchema(Id),
        202: Type.Object({ job: Text }),
        410: FailSchema(Type.Object({ to: Text })),
        502: ErrorSchema(Type.Object({ host: Text }))
      }
    }
  }),
  'POST /described': endpoint({ present: Team, schema: { response: { 201: { description: 'Made' } } } }),
  'GET /near/:lat-:lng/radius/:r(^(\\d+)$)': endpoint(),
  'POST /jobs/:name/all::retry': endpoint(),
  'GET /images/:file.png': endpoint(),
  'GET /prices/:item_2$usd': endpoint(),
  'GET /files/*': endpoint()
})
