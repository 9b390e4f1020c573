import { Type } from '@sinclair/typebox'
import pg from 'pg'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { answering, jsendApp, plainApp, postRows, wrappedByHand } from '../fixtures.js'
import { compareRequests } from '../measure.js'

const { INT8, NUMERIC, DATE, TIMESTAMPTZ } = pg.types.builtins
const parse = (type, text) => pg.types.getTypeParser(type)(text)

/** Through pg's own parsers: an id, a count and a price as text, and a day as local midnight. */
const rows = postRows(100).map(({ id, title, summary, published, views, createdAt, ip }) => ({
  id: parse(INT8, String(id)),
  title,
  summary,
  published,
  views: parse(INT8, String(views)),
  price: parse(NUMERIC, `${id}.50`),
  due: parse(DATE, createdAt.toJSON().slice(0, 10)),
  createdAt: parse(TIMESTAMPTZ, createdAt.toJSON().replace('T', ' ').replace('Z', '+00')),
  ip
}))

const columns = {
  id: Type.String(),
  title: Type.String(),
  summary: Type.String(),
  published: Type.Boolean(),
  views: Type.Integer(),
  price: Type.Number(),
  due: Type.String({ format: 'date' }),
  createdAt: Type.String({ format: 'date-time' })
}

export default {
  'pg-rows': {
    title: '100 rows as pg gives them / Fastify with TypeBox schemas, wrapping by hand',
    atMost: 1,
    run: () => compareRequests(
      () => plainApp(app => app.get('/', answering(wrappedByHand(Type.Array(Type.Object(columns)))),
        async () => ({ status: 'success', data: rows }))),
      () => jsendApp(app =>
        app.get('/', endpoint({ present: listOf(entity('Post').expose(columns)) }), async () => rows))
    )
  }
}
