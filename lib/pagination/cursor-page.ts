import type { CursorSource } from '../../types/pagination.js'
import { CannotPage } from '../core/error-codes.js'
import { invalidArgument } from '../envelope/values.js'
import type { Cursor, CursorCodec } from './cursor.js'

export type CursorLoaders = Omit<CursorSource<object, object>, 'by'>

interface CursorPage {
  rows: object[]
  next: Cursor | undefined
  prev: Cursor | undefined
}

/** Loads the page that a cursor leads to. Only `after` can be served without `loadBefore`. */
export class CursorPager {
  constructor (
    private readonly source: CursorLoaders,
    private readonly codec: Pick<CursorCodec, 'positionOf' | 'isAt'>,
    private readonly perPage: number,
    /** The option that should tell any two rows apart. */
    private readonly option: 'by' | 'unique'
  ) {}

  load (cursor: Cursor | undefined): Promise<CursorPage> {
    return cursor === undefined ? this.after(undefined) : this[cursor.side](cursor.position)
  }

  private async after (position: object | undefined): Promise<CursorPage> {
    const { rows, end } = this.#cut(await this.#rowsAfter(position, this.perPage + 1), position)
    const next = end && { side: 'after' as const, position: end }
    if (position === undefined || this.source.loadBefore === undefined) {
      return { rows, next, prev: undefined }
    }
    // An empty page has no row to go back from, and `before` would skip the one at the position.
    const prev: Cursor = rows.length === 0
      ? { side: 'through', position }
      : { side: 'before', position: this.codec.positionOf(rows[0]) }
    return { rows, next, prev }
  }

  private async before (position: object): Promise<CursorPage> {
    const page = this.#backward(await this.#rowsBefore(position, this.perPage + 1), position)
    const next: Cursor = page.rows.length === 0
      ? { side: 'from', position }
      : { side: 'after', position: this.codec.positionOf(page.rows.at(-1)) }
    return { ...page, next }
  }

  // The loaders leave out the row at a position, so these two start from its neighbour.

  private async from (position: object): Promise<CursorPage> {
    const [neighbour] = await this.#rowsBefore(position, 1)
    return this.after(neighbour && this.codec.positionOf(neighbour))
  }

  private async through (position: object): Promise<CursorPage> {
    const [neighbour] = await this.#rowsAfter(position, 1)
    if (neighbour !== undefined) return this.before(this.codec.positionOf(neighbour))
    const earlier = await this.#rowsBefore(position, this.perPage + 1)
    const last = await this.#rowsAfter(earlier[0] && this.codec.positionOf(earlier[0]), this.perPage + 1)
    return this.#backward([...last.toReversed(), ...earlier], undefined)
  }

  #backward (nearestFirst: object[], start: object | undefined): CursorPage {
    const { rows, end } = this.#cut(nearestFirst, start)
    return { rows: rows.reverse(), next: undefined, prev: end && { side: 'before', position: end } }
  }

  /** A page of the rows. One row more shows that the list goes on, and then the page has an `end`. */
  #cut (loaded: object[], start: object | undefined): { rows: object[], end?: object } {
    const rows = loaded.slice(0, this.perPage)
    if (loaded.length === rows.length) return { rows }
    const end = this.codec.positionOf(rows.at(-1))
    if (this.codec.isAt(loaded[this.perPage], end)) {
      const why = `two rows are equal in \`${this.option}\`, so one would be skipped`
      throw new CannotPage(`${why}. Add a unique column`)
    }
    if (start !== undefined && this.codec.isAt(rows.at(-1), start)) {
      throw new CannotPage('the page ends where the last one did. Use `after` and `before`')
    }
    return { rows, end }
  }

  // Each loader gets a copy of the position, which it may change.

  async #rowsAfter (after: object | undefined, limit: number): Promise<object[]> {
    return checked('load', await this.source.load({ limit, after: structuredClone(after) }))
  }

  async #rowsBefore (before: object, limit: number): Promise<object[]> {
    const loaded = await this.source.loadBefore!({ limit, before: structuredClone(before) })
    const rows = checked('loadBefore', loaded)
    if (rows.length === 0 || !this.codec.isAt(rows[0], before)) return rows
    throw new CannotPage('`loadBefore` gave the row at `before`. Give only the rows that precede it')
  }
}

function checked (loader: string, rows: unknown): object[] {
  if (Array.isArray(rows)) return rows
  throw invalidArgument(`The result of \`${loader}\``, 'an array', rows)
}
