import { Type } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import type { Listable } from '../../types/entity.js'
import type { CursorPaging, PageOf, Paging } from '../../types/pagination.js'
import { lazyTarget } from '../entity/declaration.js'
import { entity, listOf } from '../entity/entity.js'
import { checkVersions } from '../entity/versions.js'
import { CannotPage } from '../options/misuse.js'
import { kOutline } from '../present/asked.js'
import type { Asked, Outlined } from '../present/asked.js'
import { kDescribe } from '../present/component.js'
import type { Describable, Refer, View } from '../present/component.js'
import { asPresenter, kMadeOf, kPresenter } from '../present/presenter.js'
import type { Options, Presenter } from '../present/presenter.js'
import { kCheckVersions } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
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
  const items = listOf(item)
  const page = entity<{ items: unknown, paging: unknown }>().expose({ items, paging: PAGINGS[way] })
  const whole = [page, PAGINGS[way]].map(part => lazyTarget(part, way)().declaration)

  const presenter: Presenter = {
    toData (rows, options, call) {
      const made = (options.request as PagedRequest | undefined)?.[kPaging]
      if (made?.way !== way) {
        throw new CannotPage(`the handler must return the rows of paginationPlugin's reply.${way}`)
      }
      const asked = askingOfItems(call?.asked, options.include)
      return asPresenter(page, way)
        .toData({ items: rows, paging: made.paging }, selectingItems(options), { ...call, asked })
    }
  }
  return Object.freeze({
    [kPresenter]: presenter,
    [kPagedBy]: way,
    [kMadeOf]: page,
    [kOutline]: (items as unknown as Outlined)[kOutline],
    [kCheckVersions]: (version: ApiVersion, seen: Set<object>) =>
      checkVersions(lazyTarget(items, way), version, seen),
    [kDescribe]: (refer: Refer | undefined, view?: View) =>
      (page as unknown as Describable)[kDescribe](refer, { ...view, whole }),
    get schema () { return page.schema }
  })
}

// An empty path selects `items` itself, and none of its fields.
const ALWAYS_SENT = ['paging', 'items.']

/** Dotted names lead from a row, as they do for a `listOf`. */
function selectingItems (options: Options): Options {
  const only = inItems(options.only, ALWAYS_SENT)
  return Object.assign({}, options, { only, except: inItems(options.except) })
}

/** The option `include` is added here and not rewritten, since an entity's conditions may read it. */
function askingOfItems (asked: Asked | undefined, option: unknown): Asked | undefined {
  if (asked === undefined && !Array.isArray(option)) return undefined
  const include = [asked?.include ?? [], Array.isArray(option) ? option : []].flat()
  return { include: inItems(include), fields: inItems(asked?.fields, ALWAYS_SENT) }
}

/** What is no list is left for the entity to refuse. */
function inItems<Paths> (paths: Paths, more: string[] = []): Paths {
  return Array.isArray(paths) ? [...more, ...paths.map(path => `items.${path}`)] as Paths : paths
}
