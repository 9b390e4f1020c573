// What counts against the bound on all that `include` and `load` add.
import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { answers, circular, MASKED, respond } from '../helpers.js'

const TOO_MANY = { code: 'FST_JSEND_CANNOT_PRESENT', message: /more than 100000 loaded rows/ }
const TOO_LONG = { code: 'FST_JSEND_CANNOT_PRESENT', message: /over 50000000 characters/ }
const Id = entity().expose('id', {})
const times = (length, value) => Array(length).fill(value)
const including = (spec, models) => () =>
  entity().expose('x', spec, { optIn: true }).represent(models, { include: ['x'] })

t.test('rows that the models hold count as loaded rows do', async t => {
  const hundred = times(100, { id: 1 })
  t.equal(including(listOf(Id), times(1000, { x: hundred }))().length, 1000)
  t.throws(including(listOf(Id), times(1001, { x: hundred })), { ...TOO_MANY, message: /'1000.x'/ })
  t.throws(including(Id, times(1001, { x: new Set(hundred.map(row => ({ ...row }))) })), TOO_MANY)
  t.throws(including(Id, times(100_001, { x: { id: 1 } })), TOO_MANY)
  t.equal(including(Id, times(100_001, { x: null }))().length, 100_001)
})

t.test('included and loaded rows share one count', async t => {
  const load = { by: 'id', match: 'id', rows: () => [{ id: 1 }] }
  const Both = entity().expose('held', Id, { optIn: true }).expose('loaded', Id, { load })
  const models = times(50_001, { id: 1, held: { id: 1 } })
  await t.resolves(Both.representAsync(models))
  await t.rejects(Both.representAsync(models, { include: ['held'] }), TOO_MANY)
})

t.test('and so do the items of a list of several classes', async t => {
  const held = times(60_000, { id: 1 })
  const Holder = entity().expose('held', listOf(Id), { optIn: true })
  class One { static Entity = Holder; held = held }
  class Other { static Entity = Holder.named('Other'); held = held }
  const response = await respond(t, (_, reply) =>
    reply.present([new One(), new Other()], { include: ['held'] }))
  answers(t, response, 500, MASKED)
  t.match(response.logs[0].err, TOO_MANY)
})

t.test('text counts as its JSON, wherever it stands in what is added', async t => {
  const text = 'x'.repeat(1_000_000)
  class Wrapped { toJSON () { return text } }
  for (const x of [
    text, [[text]], { a: { b: { c: { d: { e: { f: { g: text } } } } } } }, { [text]: 1 }, new Wrapped(),
    '\0'.repeat(170_000), Buffer.alloc(250_000), times(40_000, 0.1 + 0.2), times(40_000, new Date(0))
  ]) {
    t.doesNotThrow(including({}, times(45, { x })))
    t.throws(including({}, times(65, { x })), TOO_LONG)
  }
  const Nested = entity().expose('inner', entity().expose('text', {}))
  t.throws(including(Nested, times(51, { x: { inner: { text } } })), TOO_LONG)
})

t.test('text beyond Latin-1 has a lower bound, and counts double in rows that are fetched', async t => {
  t.throws(including({}, times(36, { x: '語'.repeat(1_000_000) })), /over 35000000 characters/)
  const fetching = (text, count) => {
    const rows = () => [null, ...Array.from({ length: count }, (_, id) => ({ id, json: [{ text }] }))]
    const load = { by: 'id', match: 'id', rows }
    return entity().expose('x', Id, { load }).representAsync({ id: 1 })
  }
  await t.resolves(fetching('x'.repeat(60_000), 1000))
  await t.rejects(fetching('語'.repeat(60_000), 1000), /'entity.x': the rows that were fetched have over/)
})

t.test('a cycle in a value that no schema filters is left to the serializer', async t => {
  const x = circular()
  t.equal(including({}, { x })().x, x)
})

t.test("the handler's own list, and what its rows hold unasked, have no bound", async t => {
  const Row = entity().expose({ text: {}, tags: listOf(Id) }).expose('more', {}, { optIn: true })
  const rows = times(120_000, { text: 'x'.repeat(1000), tags: [{ id: 1 }], more: 1 })
  t.equal(Row.represent(rows, { include: ['more'] }).length, 120_000)
})

t.test('promises that are refused do not end the process, however many reject', async t => {
  const find = async () => { throw new Error('The database is down') }
  const loading = rows => listOf(entity().expose('x', Id, { load: { by: 'id', match: 'id', rows } }))
  const models = [{ id: 1 }, { id: 2 }, { id: 3 }]
  const unhandled = []
  const note = error => unhandled.push(error)
  process.on('unhandledRejection', note)
  t.teardown(() => process.off('unhandledRejection', note))

  for (const [present, handler = () => models] of [
    [loading(ids => ids.map(find))],
    [loading(ids => ids.map(() => [find(), find()]))],
    [loading(ids => new Map(ids.map(id => [id, find()])))],
    [loading(ids => [null, ...times(1000, 1), new Uint8Array(1), ...ids.map(find)])],
    [listOf(entity().expose('x', entity().expose('y', {}), {
      load: { by: 'id', match: 'id', rows: ids => ids.map(id => ({ id, y: find() })) }
    }))],
    [listOf(Id), () => models.map(find)],
    [listOf(Id), () => new Set(models.map(find))],
    [listOf(Id), () => models.map(() => ({ id: find(), get lazy () { return t.fail('read') } }))],
    [entity().expose('x', listOf(Id), { value: () => models.map(find) }), () => ({})],
    [entity('A').expose('x', { type: 'array', items: { type: 'object' } }, {
      value: () => models.map(find)
    }), () => ({})]
  ]) {
    const response = await respond(t, handler, { route: endpoint({ present }) })
    answers(t, response, 500, MASKED)
    t.equal(response.logs[0].err.code, 'FST_JSEND_CANNOT_PRESENT')
  }
  await tick()
  t.strictSame(unhandled, [])
})

t.test('rows count when they are fetched, though no model has their key', async t => {
  const load = { by: 'id', match: 'id', rows: () => times(100_001, { id: 2 }) }
  await t.rejects(entity().expose('x', Id, { load }).representAsync({ id: 1 }), TOO_MANY)
})

t.test('a relation that waits counts, and so do the keys of a very wide row', async t => {
  const load = { by: 'id', match: 'id', rows: () => [] }
  const fields = (count, spec, options) => Array.from({ length: count }, (_, at) => `f${at}`)
    .reduce((sum, name) => sum.expose(name, spec, options), entity())
  await t.rejects(fields(10, Id, { load }).representAsync(times(50_001, { id: 1 })), TOO_LONG)
  t.throws(including(fields(1000, {}, { if: 'never' }), times(2500, { x: {} })), TOO_LONG)
})
