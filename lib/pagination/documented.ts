import type { SchemaNode } from '../schema/node.js'
import { PageQuery } from './schema.js'
import { spell } from './style.js'
import type { Style } from './style.js'

const PER_PAGE_HEADER = { type: 'integer', description: 'Rows on a page.' }

const PAGE_HEADERS = {
  'X-Total': { type: 'integer', description: 'Rows in the whole collection, if they are counted.' },
  'X-Total-Pages': { type: 'integer', description: 'Pages in the whole collection, if counted.' },
  'X-Page': { type: 'integer', description: 'This page.' },
  'X-Per-Page': PER_PAGE_HEADER,
  'X-Next-Page': { type: 'string', description: 'The next page; empty if there is none.' },
  'X-Prev-Page': { type: 'string', description: 'The previous page; empty if there is none.' },
  'X-Offset': { type: 'integer', description: 'Rows skipped before the first page.' },
  Link: { type: 'string', description: 'Links to the first, prev, next and last page.' }
}

const CURSOR_HEADERS = {
  'X-Per-Page': PER_PAGE_HEADER,
  'X-Next-Cursor': { type: 'string', description: 'The cursor of the next page; empty at the end.' },
  Link: { type: 'string', description: 'Links to the first and the next page.' }
}

const TWO_WAY_HEADERS = {
  ...CURSOR_HEADERS,
  'X-Prev-Cursor': { type: 'string', description: 'The cursor of the previous page; empty at first.' },
  Link: { type: 'string', description: 'Links to the first, prev and next page.' }
}

const CURSOR = { type: 'string', description: 'Where to go on, as the previous page said.' }

/** What OpenAPI shows of a paged route. */
export function documented ({ way, names, previous }: Style): { query: SchemaNode, headers: object } {
  const { page, per_page: perPage, offset } = PageQuery.properties
  const size = { [spell('per_page', names)]: { ...perPage } }
  const [properties, headers] = way === 'paginate'
    ? [{ page: { ...page }, ...size, offset: { ...offset } }, PAGE_HEADERS]
    : [{ cursor: CURSOR, ...size }, previous ? TWO_WAY_HEADERS : CURSOR_HEADERS]
  return { query: { type: 'object', properties }, headers }
}
