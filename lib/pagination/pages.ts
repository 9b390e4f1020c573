import { Type, type TSchema } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import type {
  CursorPageOptions, CursorPagingFor, KeyOf, KnownFilters, ListIn, PageOf, PageOptions, PagingFor
} from '../../types/pagination.js'
import type { Listable } from '../../types/presenting.js'
import { routeOf } from '../context/route.js'
import { aBoolean, anyOf, checkOptions, type OptionRules } from '../core/check-options.js'
import { getOrInsert } from '../core/collections.js'
import { CannotPage, InvalidOption } from '../core/error-codes.js'
import { kPresentable } from '../core/symbols.js'
import { lazyItem, targetOf } from '../entity/declaration.js'
import { entity, listOf } from '../entity/entity.js'
import type { FieldSelection } from '../present/field-tree.js'
import {
  presentableOf, type PagingStyle, type Presentable, type Presenter, type PresentOptions
} from '../present/presentable.js'
import { loadedPageOf } from './links.js'
import { declareList, LIST_RULES } from './list/declaration.js'
import { List } from './list/list.js'
import { presentedStyle, spell } from './style.js'

const PAGE_RULES: OptionRules<PageOptions> = { names: anyOf('snake_case', 'camelCase'), ...LIST_RULES }
const CURSOR_RULES: OptionRules<CursorPageOptions> = { ...PAGE_RULES, previous: aBoolean }

/**
 * Presents the rows of `reply.paginate` as `{ items, paging }`, in pages that have numbers.
 *
 * @example
 * app.get('/books', endpoint({ present: pageOf(Book) }), async (request, reply) =>
 *   reply.paginate(await books.all()))
 */
export function pageOf<Of extends Listable, const Given extends PageOptions<KeyOf<Of>> = {}> (
  item: Of, options?: Given & PageOptions<KeyOf<Of>> & KnownFilters<Of, Given>
): PageOf<Of, PagingFor<Given>, ListIn<Given>> {
  checkOptions('pageOf', options ?? {}, PAGE_RULES)
  return pagePresenting(item, styleOf('paginate', item, options ?? {})) as never
}

/**
 * As `pageOf`, with cursors in place of page numbers. Without `sort`, it presents the rows of
 * `reply.paginateByCursor`.
 *
 * @example
 * const Feed = cursorPageOf(Book, { sort: { by: ['title'], unique: 'id' } })
 * app.get('/books', endpoint({ present: Feed }), async (request, reply) =>
 *   reply.paginate(await books.all()))
 */
export function cursorPageOf<
  Of extends Listable, const Given extends CursorPageOptions<KeyOf<Of>> = {}
> (
  item: Of, options?: Given & CursorPageOptions<KeyOf<Of>> & KnownFilters<Of, Given>
): PageOf<Of, CursorPagingFor<Given>, ListIn<Given>> {
  checkOptions('cursorPageOf', options ?? {}, CURSOR_RULES)
  return pagePresenting(item, styleOf('paginateByCursor', item, options ?? {})) as never
}

function styleOf (
  decorator: PagingStyle['decorator'], item: Listable, options: CursorPageOptions<string>
): PagingStyle {
  const names = options.names === 'camelCase' ? options.names : undefined
  const list = listFor(item, options, decorator === 'paginateByCursor')
  return { decorator, names, previous: options.previous === true, list }
}

function listFor (item: Listable, options: PageOptions<string>, usesCursors: boolean): List | undefined {
  const owner = usesCursors ? 'cursorPageOf' : 'pageOf'
  const declaration = declareList(owner, options)
  if (declaration === undefined) return undefined
  if (usesCursors && options.sort === undefined) {
    throw new InvalidOption(owner, 'sort', 'given beside `filter`, for a cursor needs an order', 'none')
  }
  const target = lazyItem(item, owner)
  const list = new List(declaration, () => target().declaration, usesCursors)
  // A function, which may also be a member of a `oneOf`, has to wait for its route.
  if (typeof item !== 'function' && target().declaration.union === undefined) list.check()
  return list
}

function pagingFor (rows: unknown, options: PresentOptions, style: PagingStyle): object {
  const { decorator, names, previous, list } = style
  const request = options.request as FastifyRequest | undefined
  const loaded = loadedPageOf(request)
  if (list !== undefined && loaded?.list !== list) {
    throw new CannotPage("a page with `sort` or `filter` must be the route's `present`, " +
      "and the handler must return the rows of paginationPlugin's reply.paginate")
  }
  if (loaded?.decorator !== decorator) {
    throw new CannotPage(`the handler must return the rows of paginationPlugin's reply.${decorator}`)
  }
  if (previous && !('prev_cursor' in loaded.paging)) {
    throw new CannotPage('`previous: true` needs a `loadBefore` in reply.paginateByCursor')
  }
  if (names !== undefined && presentedStyle(routeOf(request!))?.names !== names) {
    throw new CannotPage("a page with `names` must be the route's `present`, to spell its parameters")
  }
  loaded.confirm?.(options, [rows].flat().filter(row => row != null))
  return loaded.paging
}

/** A page is presented by an entity of `{ items, paging }`, but its field names are the items'. */
function pagePresenting (item: Listable, style: PagingStyle): object {
  const items = listOf(item)
  const paging = pagingEntity(style)
  const page = entity<{ items: unknown, paging: unknown }>().expose({ items, paging } as never)
  const [ofItems, ofPage] = [presentableOf(items)!, presentableOf(page)!]
  const whole = [page, paging].map(part => targetOf(part)!.declaration)

  const presenter: Presenter = {
    get ofRows () { return ofItems.presenter().ofRows },
    toData (rows, options, context) {
      const model = { items: rows, paging: pagingFor(rows, options, style) }
      const selection = selectionOfItems(context?.selection, options.include)
      return ofPage.presenter().toData(model, selectingItems(options), { ...context, selection })
    }
  }
  const presentable: Presentable = {
    ...ofItems,
    presenter: () => presenter,
    describe: (refer, view) => ofPage.describe(refer, { ...view, whole }),
    checkVersions (version, seen) {
      ofItems.checkVersions(version, seen)
      style.list?.describe(version)
    },
    target: ofPage.target,
    paging: style
  }
  return Object.freeze({ [kPresentable]: presentable, get schema () { return page.schema } })
}

// An empty path selects `items` itself, and none of its fields.
const ALWAYS_SENT = ['paging', 'items.']

/** Dotted names lead from a row, as they do for a `listOf`. */
function selectingItems (options: PresentOptions): PresentOptions {
  const only = inItems(options.only, ALWAYS_SENT)
  return Object.assign({}, options, { only, except: inItems(options.except) })
}

/** The option `include` is added here and not rewritten, since an entity's conditions may read it. */
function selectionOfItems (
  selection: FieldSelection | undefined, option: unknown
): FieldSelection | undefined {
  if (selection === undefined && !Array.isArray(option)) return undefined
  const include = [selection?.include ?? [], Array.isArray(option) ? option : []].flat()
  return { include: inItems(include), fields: inItems(selection?.fields, ALWAYS_SENT) }
}

/** What is no list is left for the entity to refuse. */
function inItems<Paths> (paths: Paths, more: string[] = []): Paths {
  return Array.isArray(paths) ? [...more, ...paths.map(path => `items.${path}`)] as Paths : paths
}

const COUNTS = {
  page: Type.Integer(),
  per_page: Type.Integer(),
  total: Type.Integer({ description: 'Rows in the whole collection, if they are counted.' }),
  total_pages: Type.Integer(),
  next_page: Type.Integer(),
  prev_page: Type.Integer()
}
const FORWARD = {
  per_page: Type.Integer(),
  next_cursor: Type.String({ description: 'The `cursor` of the next page.' })
}
const TWO_WAY = {
  ...FORWARD,
  prev_cursor: Type.String({ description: 'The `cursor` of the previous page.' })
}
const NEVER_NULL = ['page', 'per_page']

// By name, since a document's component must be one entity.
const entities = new Map<string, Listable>()

/** The entity of a page's `paging`. Each set of keys has its own name. */
function pagingEntity ({ decorator, names, previous }: PagingStyle): Listable {
  const [kind, fields] = decorator === 'paginate'
    ? ['', COUNTS]
    : previous ? ['TwoWayCursor', TWO_WAY] : ['Cursor', FORWARD]
  const name = `JSend${names === undefined ? '' : 'CamelCase'}${kind}Paging`
  return getOrInsert(entities, name, () => {
    let paging = entity<Record<string, never>>(name)
    for (const [key, schema] of Object.entries<TSchema>(fields)) {
      const options = { as: spell(key, names), nullable: !NEVER_NULL.includes(key) }
      paging = paging.expose(key, schema, options as never) as never
    }
    return paging
  })
}
