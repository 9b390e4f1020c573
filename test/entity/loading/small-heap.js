// Answers each URL in its arguments, then a small request, and prints what came of both.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf } from 'fastify-jsend/entity'

const TEXTS = ['title', 'slug', 'state', 'createdAt', 'updatedAt', 'url', 'summary']
const Row = entity()
  .expose('id', Type.Integer())
  .expose(Object.fromEntries(TEXTS.map(name => [name, Type.String()])))

function rowOf (id, parentId) {
  const row = { id, parentId }
  for (const name of TEXTS) row[name] = `the ${name} of row ${id}`
  return row
}
const times = (length, make) => Array.from({ length }, (_, index) => make(index))

/** Each row has `count` children that no other has, so no key comes twice. */
const children = count => ({
  by: 'id',
  match: 'parentId',
  rows: ids => ids.flatMap(id => times(count, index => rowOf(id * count + index + 1, id)))
})
const itself = { by: 'id', match: 'id', rows: ids => ids.map(id => rowOf(id)) }
/** All rows share 100 others, so the database gives few rows, and the answer repeats them. */
const shared = {
  by: 'parentId', match: 'parentId', rows: () => times(100, index => rowOf(index, 0))
}

const Chain = Row.named('Chain').expose('next', () => Chain, { load: children(1) })
const Fork = Row.named('Fork')
  .expose('left', () => Fork, { load: itself })
  .expose('right', () => Fork, { load: itself })
const Tree = Row.named('Tree').expose('children', listOf(() => Tree), { load: children(10) })
const Related = Row.named('Related')
  .expose('children', listOf(() => Related), { load: children(100), optIn: true })
  .expose('peers', listOf(() => Related), { load: shared, optIn: true })

const fieldsOf = (count, value) =>
  times(count, String).reduce((sum, at) => sum.expose(`f${at}`, {}, { value: () => value }), entity())
const loading = spec => entity().expose('loaded', spec, { load: itself })
const none = { by: 'id', match: 'id', rows: () => [] }
const Prose = loading(fieldsOf(1, '語'.repeat(34_000)))
const Wide = loading(fieldsOf(1400, 1))
const Waiting = times(50, String)
  .reduce((sum, at) => sum.expose(`none${at}`, listOf(Row), { load: none }), entity())
const tuples = { by: ['id', 'id', 'id'], match: ['id', 'id', 'id'], rows: () => [] }
const Tuples = times(4, String)
  .reduce((sum, at) => sum.expose(`none${at}`, listOf(Row), { load: tuples }), entity())
const Ids = entity().expose('all', listOf(Row), { load: { ...none, by: 'ids' } })
const Listing = entity().expose('own', Ids, {
  value: ({ id }) => ({ ids: times(1000, index => id * 1000 + index) })
})
// Each row has a text of its own, as a driver's rows do.
const heavy = ids => ids.map(id => ({ id, title: Buffer.alloc(5000, 97 + id % 26).toString() }))
const Heavy = entity().expose('loaded', Row, { load: { ...itself, rows: heavy } })
const wrapped = ids => heavy(ids).map(row => ({ id: row.id, dataValues: { ...row, list: ['語'] } }))
const Wrapped = entity().expose('loaded', Row, { load: { ...itself, rows: wrapped } })

const errors = []
const stream = { write: line => errors.push(JSON.parse(line).err) }
const app = await Fastify({ logger: { level: 'error', stream } }).register(jsendPlugin)
await app.register(cachePlugin)
const ENTITIES = { Chain, Fork, Tree, Related, Prose, Wide, Waiting, Tuples, Listing, Heavy, Wrapped }
for (const [name, presented] of Object.entries(ENTITIES)) {
  app.get(`/${name.toLowerCase()}/:count`, endpoint({ present: listOf(presented), fields: true }),
    async ({ params, query }, reply) => {
      const rows = times(Number(params.count), index => rowOf(index, 0))
      return query.cached ? reply.cache({ audience: 'everyone' }, () => rows) : rows
    })
}

for (const url of process.argv.slice(2)) {
  const { statusCode, rawPayload } = await app.inject(url)
  let rows = 0
  for (let at = -1; (at = rawPayload.indexOf('"summary":', at + 1)) !== -1;) rows++
  const { statusCode: nextStatusCode } = await app.inject('/related/1?include=peers')
  console.log(JSON.stringify({ statusCode, rows, errors: errors.splice(0), nextStatusCode }))
}
