import { Type } from '@sinclair/typebox'
import type { TSchema } from '@sinclair/typebox'
import type { Listable } from '../../types/entity.js'
import { entity } from '../entity/entity.js'
import { spell } from './style.js'
import type { Style } from './style.js'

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
export function pagingEntity ({ way, names, previous }: Style): Listable {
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
