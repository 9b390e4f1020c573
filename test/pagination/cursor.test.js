import { Type } from '@sinclair/typebox'
import t from 'tap'
import Type1 from 'typebox'
import { z } from 'zod'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, failed, getOver, inTimeZone, MASKED, ok } from '../helpers.js'

const ROWS = [1, 2, 3, 4].map(id => ({ id, secret: 's' }))
const ById = Type.Object({ id: Type.Integer() })
const cursorOf = value =>
  Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)).toString('base64url')

async function feedApp (t, by = ById, rows = ROWS) {
  const app = await buildApp(t)
  await app.register(paginationPlugin, { perPage: 2 })
  const calls = []
  const load = range => {
    calls.push(range)
    return typeof rows === 'function' ? rows() : rows.slice(Number(range.after?.id ?? 0))
  }
  return app.decorate('calls', calls).get('/', (_, reply) => reply.paginateByCursor({ by, load }))
}

t.test('a page leads to the next, whichever library wrote the schema', async t => {
  for (const by of [ById, Type1.Object({ id: Type1.Integer() }), z.object({ id: z.int() })]) {
    const app = await feedApp(t, by)
    const cursor = cursorOf({ id: 2 })
    const first = await app.inject('/?tag=a&cursor=')
    answers(t, first, 200, ok(ROWS.slice(0, 2)))
    t.has(first.headers, {
      'x-per-page': '2',
      'x-next-cursor': cursor,
      link: `</?tag=a>; rel="first", </?tag=a&cursor=${cursor}>; rel="next"`,
      'access-control-expose-headers': 'X-Per-Page, X-Next-Cursor, Link'
    })
    const last = await app.inject(`/?cursor=${cursor}`)
    answers(t, last, 200, ok(ROWS.slice(2)))
    t.strictSame([last.headers['x-next-cursor'], last.headers.link], ['', '</>; rel="first"'])
    t.strictSame(app.calls, [{ limit: 3, after: undefined }, { limit: 3, after: { id: 2 } }])
  }
})

t.test('Dates and bigints come back as strings, and text as it was', async t => {
  const by = Type.Object({ at: Type.String(), big: Type.String(), name: Type.String() })
  const row = { at: new Date(0), big: 2n ** 63n, name: '"Ł?&=+/ 😀\ud800', toJSON: () => 1 }
  const app = await feedApp(t, by, () => [row, row, { ...row, name: 'z' }]
    .map(({ toJSON, ...columns }) => Object.defineProperty(columns, 'big', { enumerable: false })))
  const cursor = (await app.inject('/')).headers['x-next-cursor']
  t.match(cursor, /^[\w-]+$/)
  await app.inject(`/?cursor=${cursor}`)
  t.match(app.errorLogs()[0].msg, /page ends where the last one did/)
  t.strictSame(app.calls[1].after, { at: row.at.toJSON(), big: '9223372036854775808', name: row.name })
})

t.test('a cursor that this list could not have given is a fail, and nothing is loaded', async t => {
  const name = Type.Optional(Type.String())
  const at = Type.Optional(Type.String({ format: 'date-time' }))
  const app = await feedApp(t, Type.Object({ ...ById.properties, name, at }))
  const good = cursorOf({ id: 1 })
  for (const cursor of [
    'x', '%00', `${good}!`, 'a'.repeat(4097), 'b', `bb${good}`, `z${good}`,
    ...[
      'null', '[]', '1', '{"id":1e400}', '{"id":1,"__proto__":{}}', {}, { id: '1' }, { id: 1.5 },
      { id: 1e30 },
      { id: null }, { id: 1, more: 1 }, { id: 1, name: '\0' }, { id: 1, name: {} }, { id: 1, at: 'soon' }
    ].map(cursorOf)
  ]) {
    const refusal = failed({ cursor: 'is not a cursor of this list' })
    answers(t, await app.inject(`/?cursor=${cursor}`), 400, refusal, cursor.slice(0, 40))
  }
  answers(t, await app.inject('/?per_page=101'), 400, failed({ per_page: 'must be <= 100' }))
  answers(t, await app.inject(`/?cursor=${good}&cursor=${good}`), 400,
    failed({ cursor: 'must not be repeated' }))
  t.strictSame(app.calls, [])
})

t.test("the app's mistakes name their cause", async t => {
  const thrice = row => [row, row, row]
  const ByText = Type.Object({ id: Type.String() })
  for (const [by, rows, message] of [
    [null, ROWS, /option 'by' must be a schema/],
    [{ id: Type.Integer() }, ROWS, /option 'by' must be the schema of an object/],
    [ById, () => ({ rows: ROWS }), /`load` must be an array/],
    [ById, thrice({ name: 'a' }), /last row does not fit `by`: row must have required property 'id'/],
    [ById, thrice({ id: 'x' }), /row\/id must be integer/],
    [ByText, thrice({ id: Promise.resolve() }), /'id'.*promise/],
    [ByText, thrice({ id: 'a'.repeat(3100) }), /cursor of over 4096 characters/],
    [ByText, thrice({ id: 'a\0' }), /holds a NUL/],
    [Type.Object({ id: Type.Number() }), thrice({ id: Infinity }), /finite/],
    [Type.Object({ id: Type.Union([Type.Number(), Type.Null()]) }), thrice({ id: NaN }), /finite/],
    [ById, thrice({ id: 1e30 }), /row\/id must be <= 9223372036854775000/],
    [ById, [1, 1, 1, 1, 2].map(id => ({ id })), /two rows are equal in `by`/]
  ]) {
    const app = await feedApp(t, by, rows)
    answers(t, await app.inject('/'), 500, MASKED)
    t.match(app.errorLogs()[0].msg, message)
  }
})

t.test('every cursor that a list gives, it takes', async t => {
  const timestamp = Type.String({ format: 'date-time' })
  for (const [schema, value] of [
    [Type.Integer(), 1e16], [Type.Integer(), -(2 ** 62)], [Type.Number(), 1.5e300],
    [Type.Integer({ maximum: 1e40 }), 1e30], [Type.String(), '😀'.repeat(700)],
    [Type.String(), '\u0001'.repeat(255)], [timestamp, '2026-01-15 09:30:00.000001'],
    [Type.Union([timestamp, Type.Null()]), '2026-01-15T09:30:00']
  ]) {
    const rows = ROWS.map(({ id }) => ({ id, value }))
    const app = await feedApp(t, Type.Object({ ...ById.properties, value: schema }), rows)
    const cursor = (await app.inject('/')).headers['x-next-cursor']
    answers(t, await app.inject(`/?cursor=${cursor}`), 200, ok(rows.slice(2)), `${value}`.slice(0, 20))
    t.strictSame(app.calls[1].after, rows[1])
  }
})

t.test('the row past the page need not fit `by`', async t => {
  const app = await feedApp(t, ById, [{ id: 1 }, { id: 2 }, { id: null }])
  t.equal((await app.inject('/')).headers['x-next-cursor'], cursorOf({ id: 2 }))
})

t.test("pages with long cursors stay within the headers that Node's client reads", async t => {
  const app = await buildApp(t)
  await app.register(paginationPlugin, { perPage: 1 })
  const by = Type.Object({ ...ById.properties, name: Type.String() })
  app.get('/:length', ({ params }, reply) => {
    const rows = ROWS.map(({ id }) => ({ id, name: 'a'.repeat(params.length) }))
    const load = ({ after }) => rows.slice(after?.id)
    return reply.paginateByCursor({ by, load, loadBefore: () => [] })
  })
  for (const [length, hasLinks] of [[1020, true], [2950, false], [3050, false]]) {
    const cursor = (await getOver(app, `/${length}`)).headers['x-next-cursor']
    const { statusCode, headers } = await getOver(app, `/${length}?cursor=${cursor}`)
    t.strictSame([statusCode, 'link' in headers], [200, hasLinks])
  }
})

t.test('a time of day needs no zone', async t => {
  const rows = ['09:00:00', '10:00:00.123456', '11:00:00+02'].map(at => ({ at }))
  const app = await feedApp(t, Type.Object({ at: Type.String({ format: 'time' }) }), () => rows)
  t.equal((await app.inject('/')).headers['x-next-cursor'], cursorOf(rows[1]))
  await app.inject(`/?per_page=3&cursor=${cursorOf(rows[1])}`)
  t.strictSame(app.calls[1].after, rows[1])
})

t.test("a column's regular expression keeps its flags", async t => {
  const rows = ['A', 'B', 'C'].map(id => ({ id }))
  const letter = /^[a-z]$/i
  const inZod = z.object({ id: z.string().regex(letter) })
  for (const by of [inZod, Type.Object({ id: Type.RegExp(letter) })]) {
    const app = await feedApp(t, by, () => rows)
    t.equal((await app.inject('/')).headers['x-next-cursor'], cursorOf({ id: 'B' }))
    t.equal((await app.inject(`/?cursor=${cursorOf({ id: 'A' })}`)).statusCode, 200)
    answers(t, await app.inject(`/?cursor=${cursorOf({ id: '7' })}`), 400,
      failed({ cursor: 'is not a cursor of this list' }))
  }
})

t.test("a column becomes its schema's type, and text that fits is left alone", async t => {
  const DateTime = Type.String({ format: 'date-time' })
  const zoned = { toJSON: () => '2026-03-01T10:00:00.000123+01:00[Europe/Berlin]' }
  for (const [by, v, held] of [
    [Type.Object({ v: Type.Integer() }), '5', 5],
    [Type.Object({ v: Type.String() }), 5, '5'],
    [Type.Object({ v: Type.String({ format: 'date' }) }), new Date(2026, 2, 1), '2026-03-01'],
    [Type.Object({ v: DateTime }), '2026-03-01 10:00:00.000123+01', '2026-03-01 10:00:00.000123+01'],
    [Type.Object({ v: DateTime }), zoned, '2026-03-01T10:00:00.000123+01:00'],
    [z.object({ v: z.iso.datetime() }), zoned, '2026-03-01T09:00:00.000123Z'],
    [z.object({ v: z.iso.datetime() }), '2026-03-01 10:00:00 +00:00', '2026-03-01 10:00:00 +00:00'],
    [Type.Object({ v: DateTime }), zoned.toJSON(), '2026-03-01T10:00:00.000123+01:00'],
    [Type.Object({ v: Type.Integer() }), { toJSON: () => 2 }, 2]
  ]) {
    const app = await feedApp(t, by, () => [{ v }, { v }, {}])
    t.equal((await app.inject('/')).headers['x-next-cursor'], cursorOf({ v: held }))
    t.strictSame(app.warnings(), [])
  }
})

t.test("pg's day under a schema that is no day gets a warning", async t => {
  inTimeZone(t, 'Europe/Berlin')
  const v = new Date(2026, 2, 1)
  const app = await feedApp(t, Type.Object({ v: Type.String() }), () => [{ v }, { v }, {}])
  await app.inject('/')
  t.match(app.warnings(), [{ code: 'FST_JSEND_DATE_AS_KEY', msg: /give a day the format 'date'/ }])
})

t.test('a column that a cursor cannot hold exactly is an error that names it', async t => {
  const orNull = schema => Type.Union([schema, Type.Null()])
  for (const [schema, v, message] of [
    [Type.String(), Buffer.from('a'), /column 'v' of `by` cannot stand in a cursor: .* bytes/],
    [Type.Date(), new Date(), /column 'v' of `by` is a Date, which JSON lacks/],
    [Type.String(), ['a'], /column 'v' of `by` cannot stand in a cursor/],
    [orNull(Type.Number()), 'NaN', /column 'v' of `by` holds a number that is not finite/],
    [orNull(Type.String()), new Date(NaN), /column 'v' .* an invalid date/],
    [Type.Number(), '0.1000000000000000000001', /column 'v' of `by` has more digits/],
    [Type.Array(orNull(Type.Number())), [1, Infinity], /column 'v.1' of `by` holds a number/],
    [Type.Integer(), '9007199254740993', /row\/v must be integer/]
  ]) {
    const app = await feedApp(t, Type.Object({ v: schema }), () => [{ v }, { v }, {}])
    answers(t, await app.inject('/'), 500, MASKED)
    t.match(app.errorLogs()[0].err, { code: 'FST_JSEND_CANNOT_PAGE', message })
  }
  const throwing = { get id () { throw new Error('own') } }
  for (const [row, message] of [[[1], /a row cannot stand/], [throwing, 'own']]) {
    const app = await feedApp(t, ById, () => [row, row, row])
    await app.inject('/')
    t.match(app.errorLogs()[0].err, { message })
  }
})
