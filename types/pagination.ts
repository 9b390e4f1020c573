export interface PaginationOptions {
  /** Rows on a page when the client does not say. Default: 10. */
  perPage?: number
  /** The most that a client may ask for. Default: 100. */
  maxPerPage?: number
}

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
    /** Reads `page`, `per_page` and `offset`, sets the paging headers and gives the page's rows. */
    paginate<Row> (source: PageSource<Row>): Promise<Row[]>
  }

  interface FastifyContextConfig {
    pagination?: PaginationOptions
  }
}
