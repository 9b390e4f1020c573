// What a named entity makes of a scalar that is not of its schema's type.
import { runInNewContext } from 'node:vm'
import { Type } from '@sinclair/typebox'
import { Decimal128, Int32, Long, ObjectId, UUID } from 'bson'
import dayjs from 'dayjs'
import Decimal from 'decimal.js'
import { DateTime } from 'luxon'
import t from 'tap'
import { Temporal } from 'temporal-polyfill'
import { z } from 'zod'
import { defineFail, endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { buildApp, inTimeZone, processWarnings } from '../helpers.js'

const [Int, Num, Text, Flag] = [Type.Integer(), Type.Number(), Type.String(), Type.Boolean()]
const [Day, Instant] = ['date', 'date-time'].map(format => Type.String({ format }))
const HEX = 'a'.repeat(24)
const uuid = '00000000-0000-4000-8000-000000000001'

const CONVERTED = [
  [Int, ['3', '+3', '3.00', '0.3e1', 3n, Long.fromInt(3), new Decimal(3), new Int32(3)], 3],
  [Int, ['-9007199254740991'], -9007199254740991],
  [Int, [1e21], 1e21],
  [Int, ['0.00'], 0],
  [Num, ['1.50', '15e-1', new Decimal('1.50'), Decimal128.fromString('1.50')], 1.5],
  [Num, [2n ** 60n], 2 ** 60],
  [Text, [7, 7n, Long.fromInt(7), new Int32(7), Decimal128.fromString('7')], '7'],
  [Text, [Long.fromString('9007199254740993')], '9007199254740993'],
  [Text, [new ObjectId(HEX)], HEX],
  [Text, [new UUID(uuid)], uuid],
  [Text, ['2026-03-01 10:00:00+00'], '2026-03-01 10:00:00+00'],
  [Flag, [1, 1n, Buffer.from([1]), Uint8Array.of(1)], true],
  [Flag, [0, 0n, Buffer.from([0])], false],
  [Day, [new Date('2026-03-01'), runInNewContext("new Date('2026-03-01')")], '2026-03-01'],
  [Day, [Object.assign(new (class extends Date {})('2026-03-01'), { toJSON: () => 'x' })], '2026-03-01'],
  [Instant, ['2026-03-01t10:00:00z'], '2026-03-01t10:00:00z'],
  [Day, [Temporal.PlainDate.from('2026-03-01')], '2026-03-01'],
  [Instant, ['2026-03-01 10:00:00.000123+00', '2026-03-01T10:00:00.000123+00'],
    '2026-03-01T10:00:00.000123+00:00'],
  [Instant, ['2026-03-01 10:00:00-0330', '2026-03-01 10:00:00 -03:30'], '2026-03-01T10:00:00-03:30'],
  [Instant, ['2026-03-01 10:00:00Z', '2026-03-01 10:00:00 UTC'], '2026-03-01T10:00:00Z'],
  [Instant, ['1890-01-01 00:53:28.25+00:53:28', '1889-12-31 16:07:02.25-07:52:58'],
    '1890-01-01T00:00:00.25Z'],
  [Instant, [dayjs(0), DateTime.fromMillis(0, { zone: 'utc' })], '1970-01-01T00:00:00.000Z'],
  [Instant, [Temporal.ZonedDateTime.from('2026-03-01T10:00:00.000000001[Asia/Tokyo]')],
    '2026-03-01T10:00:00.000000001+09:00'],
  [z.iso.datetime(), ['2026-03-01 10:00:00.000123+01', '2026-03-01T10:00:00.000123+01:00'],
    '2026-03-01T09:00:00.000123Z'],
  [z.iso.datetime({ offset: true }), ['2026-03-01 10:00:00+01', '2026-03-01T10:00:00+01:00'],
    '2026-03-01T10:00:00+01:00']
]

const LEFT_ALONE = [
  [Int, ['9007199254740993', '3.5', '1.00000000000000000001', '', ' 3', '0x10', 3.5, true]],
  [Int, ['1e-400', '9'.repeat(401)]],
  [Num, ['abc', '1,5', false, `${'1'.repeat(500_000)}x`]],
  [Text, [true]],
  [Flag, [2, '1', 'true']],
  [Day, ['infinity', '2026-03-01T10:00:00Z', 20260301]],
  [Instant, ['2026-03-01 10:00:00', 'infinity', '0044-03-15 10:00:00+00 BC', 0]],
  [z.iso.datetime(), ['2026-13-45 10:00:00+01', '2026-02-30 10:00:00+02', '2026-02-01 25:00:00+02']]
]

/** Each place in which a scalar may stand: its schema there, and the value around it. */
const isZod = schema => '_zod' in schema
const placesOf = schema => isZod(schema)
  ? [[schema, v => v], [schema.nullable(), v => v], [z.array(z.object({ a: schema })), a => [{ a }]]]
  : [
      [schema, v => v],
      [Type.Union([schema, Type.Null()]), v => v],
      [{ ...schema, type: [schema.type, 'null'] }, v => v],
      [Type.Array(Type.Object({ a: schema })), a => [{ a }]],
      [Type.Union([Type.Object({ a: schema }), Type.Object({ b: Text })]), a => ({ a })]
    ]

/** What a route sends for each value, and the codes that it logs. */
async function present (t, spec, values, options) {
  const app = await buildApp(t)
  const Row = entity('Row').expose('v', spec, options)
  app.get('/', endpoint({ present: listOf(Row) }), () => values.map(v => ({ v })))
  await app.inject('/')
  const { data } = (await app.inject('/')).json()
  return [data.map(({ v }) => v), app.warnings().map(({ code }) => code.replace('FST_JSEND_', ''))]
}

t.test("a driver's value becomes what its schema says, at any depth", async t => {
  const warnings = processWarnings(t)
  for (const [schema, values, json] of CONVERTED) {
    for (const [spec, around] of placesOf(schema)) {
      const sent = entity('Row').expose('v', spec).represent(values.map(value => ({ v: around(value) })))
      t.strictSame(sent, values.map(() => ({ v: around(json) })), String(values[0]))
    }
  }
  t.strictSame(warnings, [])
})

t.test('any other is sent as it is, with one warning for the route and field', async t => {
  for (const [schema, values] of LEFT_ALONE) {
    for (const value of values) {
      t.strictSame(await present(t, schema, [value]), [[value], ['WRONG_TYPE']])
    }
    for (const [spec, around] of placesOf(schema).slice(1)) {
      t.strictSame(await present(t, spec, values.map(around)), [values.map(around), ['WRONG_TYPE']])
    }
  }
  t.strictSame(await present(t, Type.Union([Int, Flag]), ['3']), [['3'], ['WRONG_TYPE']])
  t.strictSame(await present(t, Type.Union([Int, Flag]), [new Date(0)]),
    [[new Date(0).toJSON()], ['WRONG_TYPE']])
  t.strictSame(await present(t, Type.Array(Int), [[null]]), [[[null]], ['WRONG_TYPE']])
  t.strictSame(await present(t, Type.Array(Int), [new Decimal(1)]), [['1'], ['WRONG_TYPE']])
  t.throws(() => entity('Row').expose('v', Flag).represent({ v: Buffer.from([2]) }), /'v'/)
})

t.test('a Date that is not at midnight in UTC has its local day', async t => {
  const Row = entity('Row').expose('v', Day)
  for (const zone of ['Pacific/Kiritimati', 'Pacific/Honolulu']) {
    await t.test(zone, async t => {
      inTimeZone(t, zone)
      for (const v of [new Date(2026, 2, 1), new Date(2026, 2, 1, 23, 59), new Date('2026-03-01')]) {
        t.strictSame(Row.represent({ v }), { v: '2026-03-01' })
      }
    })
  }
  const far = new Date(2026, 2, 1, 1, 1)
  far.setFullYear(12026)
  t.strictSame(await present(t, Day, [far]), [[far.toJSON()], ['WRONG_TYPE']])
})

t.test('what JSON has no value for is treated as null', async t => {
  for (const [schema, values] of [
    [Num, [NaN, Infinity, 'NaN', '-Infinity', new Decimal(NaN)]],
    [Instant, [new Date(NaN), -Infinity, dayjs('no'), DateTime.invalid('no')]],
    [Text, [NaN]]
  ]) {
    const each = value => values.map(() => value)
    const fallback = schema === Num ? 0 : '1970-01-01T00:00:00Z'
    t.strictSame(await present(t, schema, values), [each(null), ['UNEXPECTED_NULL']])
    t.strictSame(await present(t, schema, values, { nullable: true }), [each(null), []])
    t.strictSame(await present(t, schema, values, { default: fallback }), [each(fallback), []])
    t.strictSame(await present(t, schema, values, { exposeNull: false }), [each(undefined), []])
  }
  t.strictSame(await present(t, Type.Unknown(), [NaN], { default: 'none' }), [['none'], []])
  t.strictSame(await present(t, Text, [NaN], { formatWith: String }), [['NaN'], []])
})

t.test('a branch that a value fits beats one that would convert it', async t => {
  const Either = Type.Union([Type.Object({ n: Int, a: Text }), Type.Object({ n: Text, b: Text })])
  t.strictSame(await present(t, Either, [{ n: '1', a: 'a', b: 'b' }, { n: 1, a: 'a', b: 'b' }]),
    [[{ n: '1', b: 'b' }, { n: 1, a: 'a' }], []])
  t.strictSame(await present(t, Type.Union([Int, Text]), ['1', 1]), [['1', 1], []])
})

t.test('an entity with no name converts nothing', async t => {
  t.strictSame(entity().expose('v', Int).represent({ v: '3' }), { v: '3' })
})

t.test("a declared failure's data is converted too", async t => {
  const warnings = processWarnings(t)
  const Short = defineFail('SHORT', { data: Type.Object({ left: Int }) })
  t.equal(new Short({ left: '3' }).data.left, 3)
  t.strictSame(['x', 'y'].map(left => new Short({ left }).data.left), ['x', 'y'])
  t.strictSame(warnings.map(({ code }) => code), ['FST_JSEND_WRONG_TYPE'])
})

t.test("OpenAPI's `nullable` admits null beside any keyword", async t => {
  const object = Type.Object({ a: Text })
  for (const schema of [{ anyOf: [Text, Int] }, { allOf: [object] }]) {
    const spec = { nullable: true, ...schema }
    t.strictSame(await present(t, spec, [null]), [[null], []])
    t.strictSame(await present(t, Type.Array({ anyOf: [spec, Flag] }), [[null]]), [[[null]], []])
  }
})

t.test('an id that is an object is not taken for a model', async t => {
  const Owner = entity('Owner').expose('name', Text, { nullable: true })
  const load = { by: 'teamId', match: 'id', rows: () => [] }
  const Member = entity('Member').expose('team', Owner, { nullable: true, load })
  for (const v of [new ObjectId(), new UUID(), Long.fromInt(1), Buffer.alloc(16)]) {
    for (const [spec, options] of [[Owner], [Owner, { merge: true }], [Member]]) {
      await t.rejects(entity('Row').expose('v', spec, options).representAsync({ v }),
        /Cannot present 'v': it is (a BSON \w+|bytes), and its entity reads the key .* Is it loaded/)
    }
  }
})

t.test("an ObjectId's own `id` is no column, and a JSON column's `_bsontype` is mere data", async t => {
  const nesting = inner => entity().expose('v', inner)
  t.throws(() => nesting(entity().expose('id', Text)).represent({ v: new ObjectId() }), /Is it loaded/)
  t.strictSame(nesting(entity().expose('a', Text)).represent({ v: { _bsontype: 'Long' } }),
    { v: { a: null } })
  t.throws(() => entity('Row').expose('v', Text).represent({ v: { _bsontype: 'Long' } }), /an object/)
})

t.test('bytes under a scalar are an error that says so', async t => {
  for (const v of [Buffer.from('ab'), Uint8Array.of(1, 2), new ArrayBuffer(2)]) {
    t.throws(() => entity('Row').expose('v', Text).represent({ v }), /'v': .* bytes. Make text of them/)
  }
})

t.test('an integer is never rounded, however its schema is put together', async t => {
  for (const spec of [Type.Union([Int, Type.Literal(-1)]), Type.Intersect([Int, Num])]) {
    t.strictSame(await present(t, spec, ['3', '9007199254740993']),
      [[3, '9007199254740993'], ['WRONG_TYPE']])
  }
})

t.test('a branch is chosen by the values that are sent', async t => {
  const guarded = {
    properties: { hidden: Flag },
    if: { properties: { hidden: { const: true } } },
    else: { properties: { email: Text } }
  }
  t.strictSame(await present(t, guarded, [1, 0].map(hidden => ({ hidden, email: 'e' }))),
    [[{ hidden: true }, { hidden: false, email: 'e' }], []])
  const bySize = { if: { maxItems: 1 }, then: { items: Int }, else: { items: Text } }
  t.strictSame(await present(t, bySize, [['1'], [1, 2]]), [[[1], ['1', '2']], []])
  const tagged = Type.Union([
    Type.Object({ ok: Type.Literal(true), a: Text }), Type.Object({ ok: Type.Literal(false), b: Text })
  ])
  t.strictSame(await present(t, tagged, [1, 0].map(ok => ({ ok, a: 'a', b: 'b' }))),
    [[{ ok: true, a: 'a' }, { ok: false, b: 'b' }], []])
})

t.test('a key that the schema requires is never left out in silence', async t => {
  const Place = entity('Place').expose({ city: Text, zip: Text })
  const load = { by: 'v', match: 'id', rows: () => [] }
  for (const [options, value] of [[{}, null], [{ load }, 1]]) {
    const merging = async more =>
      (await present(t, Place, [value], { merge: true, ...options, ...more }))[1]
    t.strictSame(await merging({}), ['UNEXPECTED_NULL'])
    t.strictSame(await merging({ nullable: true }), [])
    t.strictSame(await merging({ if: () => true }), [])
  }
  t.strictSame(entity('Row').expose({ id: Int, v: Type.Never() }).schema.required, ['id'])
})
