// Another package, which has only the declarations that were written for the files of typebox/.
import { Type } from '@sinclair/typebox'
import type { Static, TSchema } from '@sinclair/typebox'
import { isFail } from 'fastify-jsend/client'
import { call, client, get } from './client.js'
import { NamedSeveral, noteSchema, Tree, Untitled } from './entities.js'
import type { Row } from './entities.js'
import type { Demanding, Joined, twoWay } from './pages.js'

type Same<A, B> = 0 extends 1 & A ? false : [A, B, keyof A] extends [B, A, keyof B] ? true : false
declare function expect<Wanted> (): <Found>(found: Found) => Same<Found, Wanted>
declare function staticOf<Schema extends TSchema> (): Static<Schema>
declare const row: Row

export const checks: true[] = [
  expect<{ name: string, at: string }>()(NamedSeveral.represent(row)),
  expect<{ name: string }>()(NamedSeveral.unexpose('at').represent(row)),
  expect<string>()(Tree.represent(row).friends[0].friends[0].friends[0].name),
  expect<false>()(null! as 'title' extends keyof typeof Untitled.documentation ? true : false),
  expect<number>()(noteSchema(Type.Number()).static.note),
  expect<string | null>()(staticOf<typeof twoWay.schema>().paging.prev_cursor),
  expect<number | undefined>()(staticOf<typeof Joined>().per_page),
  expect<number>()(staticOf<typeof Demanding>().per_page),
  expect<Date>()(await get<Date>('/')),
  expect<string>()((await call(client.GET('/feed'))).items[0].since)
]

const { error } = await client.GET('/users')
export const isNamed: true = isFail(error, 'TAKEN') ? expect<string>()(error.data.name) : true

// @ts-expect-error 'note' may be null
NamedSeveral.expose('note', Type.String())
