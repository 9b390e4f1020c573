import { Type } from '@sinclair/typebox'
import type { FastifyReply } from 'fastify'
import { readRows } from 'fastify-jsend/client'
import { streamOf } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf, PageQuery } from 'fastify-jsend/pagination'
import type { CursorPageOptions, PageOptions } from 'fastify-jsend/pagination'
import { Either, User } from './entities.js'

export const page = pageOf(User)
export const camelPage = pageOf(Either, { names: 'camelCase' })
export const feed = cursorPageOf(User)
export const twoWay = cursorPageOf(User, { previous: true })
export const camelTwoWay = cursorPageOf(User, { previous: true, names: 'camelCase' })
export const schemas = [page.schema, camelPage.schema, twoWay.schema, camelTwoWay.schema] as const
export const anyPage = (options: CursorPageOptions) => cursorPageOf(User, options)
export const pageWith = <Options extends PageOptions>(options: Options) => pageOf(User, options)
export const feedWith = <Options extends CursorPageOptions>(options: Options) =>
  cursorPageOf(User, options)

export const Spread = Type.Object({ ...PageQuery.properties, q: Type.String() })
export const Both = Type.Intersect([PageQuery, Type.Object({ q: Type.String() })])
export const Joined = Type.Composite([PageQuery, Type.Object({ q: Type.String() })])
export const Fewer = Type.Omit(PageQuery, ['offset'])
export const Demanding = Type.Required(PageQuery)
export function rows<Row> (reply: FastifyReply, all: Row[]) { return reply.paginate(all) }
export const sorted =
  cursorPageOf(User, { sort: { by: ['at'], unique: 'name' }, filter: { name: 'contains' } })
export const exported = streamOf(User)
export function rowsAt<Row> (url: string) { return readRows<Row>(fetch(url)) }
