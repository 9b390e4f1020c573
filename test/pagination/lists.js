import { Type } from '@sinclair/typebox'
import { entity } from 'fastify-jsend/entity'

export const Item = entity('Item').expose('id', Type.Integer())
export const itemsOf = (...ids) => ids.map(id => ({ id }))

/** The source of `paginateByCursor` for an array, which may change between requests. */
export const sourceOf = rows => ({
  by: Type.Object({ id: Type.Integer() }),
  load: ({ limit, after = { id: 0 } }) => rows.filter(({ id }) => id > after.id).slice(0, limit),
  loadBefore: ({ limit, before }) => rows.filter(({ id }) => id < before.id).reverse().slice(0, limit)
})
