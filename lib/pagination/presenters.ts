import { Type } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import type { Listable } from '../../types/entity.js'
import type { CursorPaging, PageOf, Paging } from '../../types/pagination.js'
import { entity, listOf } from '../entity/entity.js'
import { CannotPage } from '../options/misuse.js'
import { kDescribe } from '../present/component.js'
import type { Refer } from '../present/component.js'
import { asPresenter, kPresenter } from '../present/presenter.js'
import type { Options, Presenter } from '../present/presenter.js'
import { kPagedBy } from './schema.js'
import type { Way } from './schema.js'

const kPaging = Symbol.for('fastify-jsend.pagingOfRequest')

type PagedRequest = FastifyRequest & { [kPaging]?: { way: Way, paging: object } }

const NULLABLE = { nullable: true } as const

const PAGINGS = {
  paginate: entity<Paging>('JSendPaging')
    .expose({ page: Type.Integer(), per_page: Type.Integer() })
    .expose({
      total: Type.Integer({ description: 'Rows in the whole collection, if they are counted.' }),
      total_pages: Type.Integer(),
      next_page: Type.Integer(),
      prev_page: Type.Integer()
    }, NULLABLE),
  paginateByCursor: entity<CursorPaging>('JSendCursorPaging')
    .expose('per_page', Type.Integer())
    .expose('next_cursor', Type.String({ description: 'The `cursor` of the next page.' }), NULLABLE)
}

export function rememberPaging (request: PagedRequest, way: Way, paging: object): void {
  request[kPaging] = { way, paging }
}

/** Presents the rows of `reply.paginate` as `{ items, paging }`. */
export function pageOf<Of extends Listable> (item: Of): PageOf<Of, Paging> {
  return presenting(item, 'paginate') as never
}

/** Presents the rows of `reply.paginateByCursor` as `{ items, paging }`. */
export function cursorPageOf<Of extends Listable> (item: Of): PageOf<Of, CursorPaging> {
  return presenting(item, 'paginateByCursor') as never
}

function presenting (item: Listable, way: Way): object {
  const page = entity<{ items: unknown, paging: unknown }>()
    .expose({ items: listOf(item), paging: PAGINGS[way] })

  const presenter: Presenter = {
    toData (items, options) {
      const made = (options.request as PagedRequest | undefined)?.[kPaging]
      if (made?.way !== way) {
        throw new CannotPage(`the handler must return the rows of paginationPlugin's reply.${way}`)
      }
      return asPresenter(page, way).toData({ items, paging: made.paging }, selectingItems(options))
    }
  }
  return Object.freeze({
    [kPresenter]: presenter,
    [kPagedBy]: way,
    [kDescribe]: (refer: Refer) => Object(page)[kDescribe](refer),
    get schema () { return page.schema }
  })
}

/** `only` and `except` name the fields of a row, as they do for a `listOf`. */
function selectingItems (options: Options): Options {
  const inItems = (paths: unknown, ...more: string[]): unknown =>
    Array.isArray(paths) ? [...more, ...paths.map(path => `items.${path}`)] : paths
  // An empty path selects `items` itself, and none of its fields.
  const only = inItems(options.only, 'paging', 'items.')
  return Object.assign({}, options, { only, except: inItems(options.except) })
}
