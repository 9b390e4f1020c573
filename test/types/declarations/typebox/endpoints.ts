import { Type } from '@sinclair/typebox'
import type { TSchema } from '@sinclair/typebox'
import Fastify from 'fastify'
import {
  defineApi, defineFail, endpoint, error, ErrorSchema, fail, FailSchema, implement, JSendError,
  JSendFail, rawJson, success, SuccessSchema
} from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import type { PathsOf } from 'fastify-jsend/client'
import { listOf } from 'fastify-jsend/entity'
import type { Presenter } from 'fastify-jsend/entity'
import { Either, Picked, Several, User } from './entities.js'
import { page, twoWay } from './pages.js'

const Text = Type.String()

export const envelopes = [success(), success(1), fail({ a: 'b' }), error('a'), rawJson('1')] as const
export function wrap<Data> (data: Data) {
  return [success(data), fail(data), error('a', { data })] as const
}
export const schemas = [SuccessSchema(User.schema), FailSchema(), ErrorSchema(Text)] as const
export const union = Type.Union([SuccessSchema(Text), FailSchema()])
export const answers = <Schema extends TSchema>(data: Schema) => ({ 200: SuccessSchema(data) })
export const errors = [new JSendFail({ a: 1 }), new JSendError('a')] as const

export const Taken = defineFail('TAKEN', { data: Type.Object({ name: Text }) })
export const taken = new Taken({ name: 'a' })
export class Gone extends defineFail('GONE', { statusCode: 410 }) {}
export const failure = <Code extends string, Data extends TSchema>(code: Code, data: Data) =>
  defineFail(code, { data })

export const bare = endpoint()
export const one = endpoint({ schema: { body: Text }, present: Several, fails: [Taken, Gone] })
export const either = [endpoint({ present: Either }), endpoint({ present: listOf(Picked) })] as const
export const viewed = endpoint({ present: (text: string) => text.length })
export const signedIn = endpoint.with({ fails: [Taken], options: () => ({ isAdmin: true }) })
export const admin = signedIn.with({ schema: { headers: Type.Object({ key: Text }) }, present: User })
export const taking = <Body extends TSchema>(body: Body) => signedIn({ schema: { body } })
export const presenting = <With extends Presenter>(present: With) => endpoint.with({ present })

export const api = defineApi({
  'GET /users': signedIn({ present: page, fields: true }),
  'GET /feed': endpoint({ present: twoWay }),
  'PUT /users/:name': admin({ schema: { body: Text }, statusCode: 201 })
})
export const plugin = implement(api, {
  'GET /users': async () => [], 'GET /feed': async () => [], 'PUT /users/:name': () => {}
})
export const app = Fastify().withTypeProvider<JSendTypeProvider>().register(plugin)

declare const paths: PathsOf<typeof api, { validationDetails: true }>
export const users = paths['/users']
export const parts = [users.get.parameters, users.get.responses, paths['/users/{name}'].put] as const
