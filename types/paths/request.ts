import type { Facts } from '../facts.js'
import type { At, Sent } from '../sent.js'
import type { ListQuery } from './list.js'
import type { FieldNames, OptInNames } from './presented.js'
import type { NamesIn } from './url.js'

/** A schema that has no static type takes any keys. */
type Part<Schema, Name> = Name extends keyof Schema
  ? unknown extends Sent<Schema[Name]> ? Record<string, unknown> : Sent<Schema[Name]>
  : never

type PagingQuery<Paging> = { [Name in keyof Paging & ('page' | 'per_page' | 'perPage')]?: number } &
  ('page' extends keyof Paging ? { offset?: number } : { cursor?: string })

type PagingOf<Of extends Facts> = Of['present'] extends { '~paging': infer Paging } ? PagingQuery<Paging>
  : undefined extends Of['pagination'] ? {} : PagingQuery<{ page: 0, per_page: 0 }>

type NamesQuery<Of extends Facts> =
  ([OptInNames<Of['present']>] extends [never] ? {} : { include?: Array<OptInNames<Of['present']>> }) &
  (true extends Of['fields'] ? { fields?: Array<FieldNames<Of['present']>> } : {})

export type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {}

/** The route's own declaration of a parameter wins. */
type Joined<Own, Added> = [Own] extends [never] ? [keyof Added] extends [never] ? never : Flat<Added>
  : Flat<Own & (string extends keyof Own ? Added : Omit<Added, keyof Own>)>

export type Query<Of extends Facts> = Joined<
  Part<Of['schema'], 'querystring' | 'query'>, PagingOf<Of> & NamesQuery<Of> & ListQuery<Of['present']>
>

type PathValues<Names extends string, Declared> = [Names] extends [never] ? never : {
  [Name in Names]: [At<Declared, Name>] extends [never] ? string : Exclude<At<Declared, Name>, undefined>
}

type Place<Name extends string, Values> = [Values] extends [never] ? { [Key in Name]?: never }
  : {} extends Values ? { [Key in Name]?: Values } : { [Key in Name]: Values }

export type Parameters<Path, Of extends Facts> =
  Place<'query', Query<Of>> & Place<'header', Part<Of['schema'], 'headers'>> &
  Place<'path', PathValues<NamesIn<Path>, Part<Of['schema'], 'params'>>> & { cookie?: never }

type Content<Body> = Body extends { content: infer Media extends Record<string, { schema: unknown }> }
  ? { [Type in keyof Media]: Sent<Media[Type]['schema']> }
  : { 'application/json': Sent<Body> }

export type RequestBody<Schema> =
  Schema extends { body: infer Body } ? { requestBody: { content: Content<Body> } }
    : { requestBody?: never }
