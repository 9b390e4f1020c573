import type { FastifyRequest } from 'fastify'
import type { Listable } from '../../types/entity.js'
import type {
  CursorPageOptions, CursorPagingFor, PageOf, PageOptions, PagingFor
} from '../../types/pagination.js'
import { lazyTarget } from '../entity/declaration.js'
import { entity, listOf } from '../entity/entity.js'
import { checkVersions } from '../entity/versions.js'
import { aBoolean, checkOptions, oneOf } from '../options/check.js'
import type { Rules } from '../options/check.js'
import { CannotPage } from '../options/misuse.js'
import { kOutline } from '../present/asked.js'
import type { Asked, Outlined } from '../present/asked.js'
import { kDescribe } from '../present/component.js'
import type { Describable, Refer, View } from '../present/component.js'
import { asPresenter, kMadeOf, kPresenter } from '../present/presenter.js'
import type { Options, Presenter } from '../present/presenter.js'
import { kCheckVersions } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
import { pagingMadeFor } from './made.js'
import { pagingEntity } from './paging.js'
import { kPagedBy, presentedStyle } from './style.js'
import type { Style, Way } from './style.js'

const PAGE_RULES: Rules<PageOptions> = { names: oneOf('snake_case', 'camelCase') }
const CURSOR_RULES: Rules<CursorPageOptions> = { ...PAGE_RULES, previous: aBoolean }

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

function styleOf (way: Way, options: CursorPageOptions | undefined): Style {
  const names = options?.names === 'camelCase' ? options.names : undefined
  return { way, names, previous: options?.previous === true }
}

function pagingFor (request: FastifyRequest | undefined, { way, names, previous }: Style): object {
  const made = pagingMadeFor(request)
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

function presenting (item: Listable, style: Style): object {
  const { way } = style
  const items = listOf(item)
  const paging = pagingEntity(style)
  const page = entity<{ items: unknown, paging: unknown }>().expose({ items, paging } as never)
  const whole = [page, paging].map(part => lazyTarget(part, way)().declaration)

  const presenter: Presenter = {
    get ofRows () { return asPresenter(items, way).ofRows },
    toData (rows, options, call) {
      const made = pagingFor(options.request as FastifyRequest | undefined, style)
      const asked = askingOfItems(call?.asked, options.include)
      return asPresenter(page, way)
        .toData({ items: rows, paging: made }, selectingItems(options), { ...call, asked })
    }
  }
  return Object.freeze({
    [kPresenter]: presenter,
    [kPagedBy]: style,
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
