import { Type, type TSchema } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import type { Listable } from '../../types/entity.js'
import type {
  CursorPageOptions, CursorPagingFor, PageOf, PageOptions, PagingFor
} from '../../types/pagination.js'
import { aBoolean, anyOf, checkOptions, type OptionRules } from '../core/check-options.js'
import { CannotPage } from '../core/error-codes.js'
import { kCheckVersions, kDescribe, kMadeOf, kOutline, kPagedBy, kPresenter } from '../core/symbols.js'
import { lazyTarget } from '../entity/declaration.js'
import { entity, listOf } from '../entity/entity.js'
import { checkVersions } from '../entity/versions.js'
import type { FieldSelection, Outlined } from '../present/field-tree.js'
import {
  asPresenter, type ApiVersion, type Describable, type Presenter, type PresentOptions,
  type ReferToComponent, type SchemaView
} from '../present/presentable.js'
import { pagingOf } from './links.js'
import { presentedStyle, spell, type PagingDecorator, type PagingStyle } from './style.js'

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
  return presenting(item, styleOf('paginate', options)) as never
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
  return presenting(item, styleOf('paginateByCursor', options)) as never
}

function styleOf (way: PagingDecorator, options: CursorPageOptions | undefined): PagingStyle {
  const names = options?.names === 'camelCase' ? options.names : undefined
  return { way, names, previous: options?.previous === true }
}

function pagingFor (request: FastifyRequest | undefined, { way, names, previous }: PagingStyle): object {
  const made = pagingOf(request)
  if (made?.way !== way) {
    throw new CannotPage(`the handler must return the rows of paginationPlugin's reply.${way}`)
  }
  if (previous && !('prev_cursor' in made.paging)) {
    throw new CannotPage('`previous: true` needs a `loadBefore` in reply.paginateByCursor')
  }
  if (names !== undefined && presentedStyle(request!.routeOptions)?.names !== names) {
    throw new CannotPage("a page with `names` must be the route's `present`, to spell its parameters")
  }
  return made.paging
}

function presenting (item: Listable, style: PagingStyle): object {
  const { way } = style
  const items = listOf(item)
  const paging = pagingEntity(style)
  const page = entity<{ items: unknown, paging: unknown }>().expose({ items, paging } as never)
  const whole = [page, paging].map(part => lazyTarget(part, way)().declaration)

  const presenter: Presenter = {
    get ofRows () { return asPresenter(items, way).ofRows },
    toData (rows, options, call) {
      const made = pagingFor(options.request as FastifyRequest | undefined, style)
      const asked = askingOfItems(call?.selection, options.include)
      return asPresenter(page, way)
        .toData({ items: rows, paging: made }, selectingItems(options), { ...call, selection: asked })
    }
  }
  return Object.freeze({
    [kPresenter]: presenter,
    [kPagedBy]: style,
    [kMadeOf]: page,
    [kOutline]: (items as unknown as Outlined)[kOutline],
    [kCheckVersions]: (version: ApiVersion, seen: Set<object>) =>
      checkVersions(lazyTarget(items, way), version, seen),
    [kDescribe]: (refer: ReferToComponent | undefined, view?: SchemaView) =>
      (page as unknown as Describable)[kDescribe](refer, { ...view, whole }),
    get schema () { return page.schema }
  })
}

// An empty path selects `items` itself, and none of its fields.
const ALWAYS_SENT = ['paging', 'items.']

/** Dotted names lead from a row, as they do for a `listOf`. */
function selectingItems (options: PresentOptions): PresentOptions {
  const only = inItems(options.only, ALWAYS_SENT)
  return Object.assign({}, options, { only, except: inItems(options.except) })
}

/** The option `include` is added here and not rewritten, since an entity's conditions may read it. */
function askingOfItems (asked: FieldSelection | undefined, option: unknown): FieldSelection | undefined {
  if (asked === undefined && !Array.isArray(option)) return undefined
  const include = [asked?.include ?? [], Array.isArray(option) ? option : []].flat()
  return { include: inItems(include), fields: inItems(asked?.fields, ALWAYS_SENT) }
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
function pagingEntity ({ way, names, previous }: PagingStyle): Listable {
  const [kind, fields] = way === 'paginate'
    ? ['', COUNTS]
    : previous ? ['TwoWayCursor', TWO_WAY] : ['Cursor', FORWARD]
  const name = `JSend${names === undefined ? '' : 'CamelCase'}${kind}Paging`
  if (!entities.has(name)) {
    let paging = entity<Record<string, never>>(name)
    for (const [key, schema] of Object.entries<TSchema>(fields)) {
      const options = { as: spell(key, names), nullable: !NEVER_NULL.includes(key) }
      paging = paging.expose(key, schema, options as never) as never
    }
    entities.set(name, paging)
  }
  return entities.get(name)!
}
