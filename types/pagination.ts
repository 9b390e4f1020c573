import type { FastifyRequest } from 'fastify'
import type { OutputOf } from './fields.js'
import type { ListOptions, ListSource } from './list.js'
import type { EntityList } from './presenting.js'
import type { SchemaOf, StaticOf } from './schemas.js'

/**
 * OpenAPI shows these as the `default` and `maximum` of `per_page`. The query schema's own default or
 * lower maximum comes first, and a default that the schema may refuse is not shown.
 */
export interface PageLimits {
  /** Rows on a page when the client does not say. Default: 10. */
  perPage?: number
  /** The most that a client may ask for. Default: 100. */
  maxPerPage?: number
}

/** The options of `paginationPlugin`. */
export interface PaginationOptions extends PageLimits {
  /** Goes before each link's path: for a proxy that strips a prefix, or for absolute links. */
  baseUrl?: string | ((request: FastifyRequest) => string)
}

/** The `paging` of a `pageOf`. What does not exist, or is not counted, is `null`. */
export interface Paging {
  page: number
  per_page: number
  total: number | null
  total_pages: number | null
  next_page: number | null
  prev_page: number | null
}

/** The `paging` of a `cursorPageOf`. `next_cursor` is `null` on the last page. */
export interface CursorPaging {
  per_page: number
  next_cursor: string | null
}

/** The options of `pageOf`. `Key` is what `sort` and `filter` may name. */
export interface PageOptions<Key extends string = never> extends ListOptions<Key> {
  /** How the route spells its paging parameters, links and keys. Default: `'snake_case'`. */
  names?: 'snake_case' | 'camelCase'
}

/** The options of `cursorPageOf`. */
export interface CursorPageOptions<Key extends string = never> extends PageOptions<Key> {
  /** Adds `prev_cursor` to `paging`. With `reply.paginateByCursor` it needs a `loadBefore`. */
  previous?: boolean
}

// A user's declaration file can spell out a private alias, but not a private interface.
type TwoWayCursorPaging = { per_page: number, next_cursor: string | null, prev_cursor: string | null }

type CamelCase<Key> = Key extends `${infer Head}_${infer Tail}` ? `${Head}${Capitalize<Tail>}` : Key

type Spelt<Keys, Options> =
  Options extends { names: 'camelCase' } ? { [Key in keyof Keys as CamelCase<Key>]: Keys[Key] } : Keys

export type PagingFor<Options> = Spelt<Paging, Options>

export type CursorPagingFor<Options> =
  Spelt<Options extends { previous: true } ? TwoWayCursorPaging : CursorPaging, Options>

type RowOf<Item> = EntityList<Item>['~presents']['input'] extends Iterable<infer Row> ? NonNullable<Row>
  : never

/** The keys of an entity's model. */
export type KeyOf<Item> = unknown extends RowOf<Item> ? string : keyof RowOf<Item> & string

/** An inferred object is not checked for excess keys. */
export type KnownFilters<Item, Options extends { filter?: unknown }> =
  { filter?: { [Key in Exclude<keyof Options['filter'], KeyOf<Item>>]?: never } }

type Declared<Options> = [keyof Options & ('sort' | 'filter')] extends [never] ? {}
  : { [Key in keyof Options & ('sort' | 'filter')]: Options[Key] }

export type ListIn<Options> = Declared<Options>

/** A list of an entity, presented with its paging. */
export interface PageOf<Item, Position, List = {}> extends Omit<EntityList<Item>, 'schema'> {
  /** These two exist in the type only. */
  readonly '~paging': Position
  readonly '~list': List
  readonly schema: SchemaOf<{ items: Array<OutputOf<Item>>, paging: Position }>
}

/**
 * How `reply.paginateByCursor` orders and fetches its rows. A request calls one loader once, for one
 * row more than the page. Going back from an empty page takes up to three calls.
 */
export interface CursorSource<By extends object, Row> {
  /**
   * The schema of the columns that order the rows. Together they must be unique. An integer must fit
   * 64 bits, unless it has its own `minimum` and `maximum`. The formats `date-time` and `time` also take
   * SQL's text and a time with no zone, which stay as they are.
   */
  by: By
  /** Gives up to `limit` rows in that order, from past `after`, or from the start. */
  load (
    range: { limit: number, after: StaticOf<By> | undefined }
  ): readonly Row[] | PromiseLike<readonly Row[]>
  /** Gives up to `limit` rows that precede `before`, the nearest first. Pages then lead back too. */
  loadBefore? (
    range: { limit: number, before: StaticOf<By> }
  ): readonly Row[] | PromiseLike<readonly Row[]>
}

/** The rows that a function fetched for `reply.paginate`. */
export interface Slice<Row> {
  items: readonly Row[]
  /** The size of the whole collection. Database drivers give counts as strings or BigInts too. */
  total?: number | string | bigint | null | undefined
}

/** All the rows, or a function that fetches some of them. */
export type PageSource<Row> =
  | readonly Row[]
  | ((range: { limit: number, offset: number }) => Slice<Row> | PromiseLike<Slice<Row>>)

declare module 'fastify' {
  interface FastifyReply {
    /**
     * Gives the rows of the page that the request asks for, and sets the paging headers. It sorts and
     * filters them as the route's `pageOf` or `cursorPageOf` declares.
     *
     * @example
     * app.get('/books', async (request, reply) => reply.paginate(async ({ limit, offset }) => ({
     *   items: await books.slice(offset, limit),
     *   total: await books.count()
     * })))
     */
    paginate<Row> (source: PageSource<Row> | ListSource<Row>): Promise<Row[]>
    /**
     * Reads `cursor` and `per_page`, sets the paging headers and gives the page's rows.
     *
     * @example
     * app.get('/books', async (request, reply) => reply.paginateByCursor({
     *   by: Type.Object({ id: Type.Integer() }),
     *   load: ({ limit, after }) => books.after(after?.id, limit)
     * }))
     */
    paginateByCursor<By extends object, Row extends { [Column in keyof StaticOf<By>]: unknown }> (
      source: CursorSource<By, Row>
    ): Promise<Row[]>
  }

  interface FastifyContextConfig {
    pagination?: PageLimits
  }
}
