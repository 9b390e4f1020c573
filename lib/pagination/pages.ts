import { Type, type TSchema } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import type {
  CursorPageOptions, CursorPagingFor, PageOf, PageOptions, PagingFor
} from '../../types/pagination.js'
import type { Listable } from '../../types/presenting.js'
import { routeOf } from '../context/route.js'
import { aBoolean, anyOf, checkOptions, type OptionRules } from '../core/check-options.js'
import { getOrInsert } from '../core/collections.js'
import { CannotPage } from '../core/error-codes.js'
import { kPresentable } from '../core/symbols.js'
import { targetOf } from '../entity/declaration.js'
import { entity, listOf } from '../entity/entity.js'
import type { FieldSelection } from '../present/field-tree.js'
import {
  presentableOf, type PagingStyle, type Presentable, type Presenter, type PresentOptions
} from '../present/presentable.js'
import { loadedPageOf } from './links.js'
import { presentedStyle, spell } from './style.js'

const PAGE_RULES: OptionRules<PageOptions> = { names: anyOf('snake_case', 'camelCase') }
const CURSOR_RULES: OptionRules<CursorPageOptions> = { ...PAGE_RULES, previous: aBoolean }

/**
 * Presents the rows of `reply.paginate` as `{ items, paging }`.
 *
 * @example
 * app.get('/books', endpoint({ present: pageOf(Book) }), async (request, reply) =>
 *   reply.paginate(await books.all()))
 */
export function pageOf<Of extends Listable, const Given extends PageOptions = {}> (
  item: Of, options?: Given & PageOptions
): PageOf<Of, PagingFor<Given>> {
  checkOptions('pageOf', options ?? {}, PAGE_RULES)
  return pagePresenting(item, styleOf('paginate', options)) as never
}

/**
 * Presents the rows of `reply.paginateByCursor` as `{ items, paging }`.
 *
 * @example
 * app.get('/books', endpoint({ present: cursorPageOf(Book) }), async (request, reply) =>
 *   reply.paginateByCursor({ by: BookId, load: ({ limit, after }) => books.after(after?.id, limit) }))
 */
export function cursorPageOf<Of extends Listable, const Given extends CursorPageOptions = {}> (
  item: Of, options?: Given & CursorPageOptions
): PageOf<Of, CursorPagingFor<Given>> {
  checkOptions('cursorPageOf', options ?? {}, CURSOR_RULES)
  return pagePresenting(item, styleOf('paginateByCursor', options)) as never
}

function styleOf (decorator: PagingStyle['decorator'], options?: CursorPageOptions): PagingStyle {
  const names = options?.names === 'camelCase' ? options.names : undefined
  return { decorator, names, previous: options?.previous === true }
}

function pagingFor (request: FastifyRequest | undefined, style: PagingStyle): object {
  const { decorator, names, previous } = style
  const loaded = loadedPageOf(request)
  if (loaded?.decorator !== decorator) {
    throw new CannotPage(`the handler must return the rows of paginationPlugin's reply.${decorator}`)
  }
  if (previous && !('prev_cursor' in loaded.paging)) {
    throw new CannotPage('`previous: true` needs a `loadBefore` in reply.paginateByCursor')
  }
  if (names !== undefined && presentedStyle(routeOf(request!))?.names !== names) {
    throw new CannotPage("a page with `names` must be the route's `present`, to spell its parameters")
  }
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
      const model = { items: rows, paging: pagingFor(options.request as FastifyRequest, style) }
      const selection = selectionOfItems(context?.selection, options.include)
      return ofPage.presenter().toData(model, selectingItems(options), { ...context, selection })
    }
  }
  const presentable: Presentable = {
    ...ofItems,
    presenter: () => presenter,
    describe: (refer, view) => ofPage.describe(refer, { ...view, whole }),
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
