// Which keys of a relation are one key, with the values that real libraries give.
import { runInNewContext } from 'node:vm'
import { Binary, Decimal128, Long, ObjectId, UUID } from 'bson'
import dayjs from 'dayjs'
import Decimal from 'decimal.js'
import { DateTime } from 'luxon'
import t from 'tap'
import { Temporal } from 'temporal-polyfill'
import { entity, listOf } from 'fastify-jsend/entity'

const Note = entity().expose('at', {})

/** For each key, the places in `matches` of the rows that it gets. Every call gives all rows. */
async function join (keys, matches) {
  const rows = () => matches.map((of, at) => ({ of, at }))
  const load = { by: 'id', match: 'of', rows }
  const Account = entity('Account').expose('notes', listOf(Note), { load })
  const accounts = await Account.representAsync(keys.map(id => ({ id })))
  return accounts.map(({ notes }) => notes.map(({ at }) => at))
}

const bytes = hex => Buffer.from(hex, 'hex')
const inOtherRealm = code => runInNewContext(code)
const DASHED = ['12345678-0000-4000-8000-000000000001', '12345678-0000-4000-8000-000000000002']
const instant = nanoseconds => Temporal.Instant.fromEpochNanoseconds(nanoseconds)

// In each group, every function spells the same two keys, which differ.
const SPELLINGS = {
  bytes: [
    ...[
      bytes, hex => new Binary(bytes(hex)), hex => Uint8Array.from(bytes(hex)).buffer,
      hex => inOtherRealm(`new Uint8Array([${[...bytes(hex)]}])`), hex => hex,
      hex => new DataView(Uint8Array.from(bytes(`00${hex}`)).buffer, 1),
      // It has room for more bytes than it holds.
      hex => { const binary = new Binary(); binary.write(bytes(hex), 0); return binary }
    ].map(spell => at => spell(['9301', '9001'][at]))
  ],
  instants: [
    ms => new Date(ms), dayjs, ms => inOtherRealm(`new Date(${ms})`), ms => new Date(ms).toISOString(),
    ms => DateTime.fromMillis(ms, { zone: 'Asia/Tokyo' }), ms => instant(BigInt(ms) * 1_000_000n),
    ms => instant(BigInt(ms) * 1_000_000n).toZonedDateTimeISO('Europe/Berlin')
  ].map(spell => at => spell([100, 900][at])),
  'instants within a millisecond, before 1970': [
    at => instant(-1000n * BigInt(at + 1)), at => `1969-12-31T23:59:59.99999${9 - at}Z`
  ],
  'UUIDs and their text': [
    at => new UUID(DASHED[at]), at => new UUID(DASHED[at]).toBinary(), at => DASHED[at]
  ],
  'UUIDs and their bytes': [at => new UUID(DASHED[at]), at => bytes(DASHED[at].replaceAll('-', ''))],
  'instants and the text of their library': [
    at => DateTime.fromMillis(at, { zone: 'Asia/Tokyo' }), at => `1970-01-01T09:00:00.00${at}+09:00`
  ],
  'Binary values and their text': [at => new Binary(Buffer.from(`key ${at}`)), at => `key ${at}`],
  ObjectIds: [hex => new ObjectId(hex), hex => hex, bytes]
    .map(spell => at => spell(`${'a'.repeat(23)}${at}`)),
  numbers: [
    Number, String, BigInt, Long.fromInt, at => Long.fromInt(at, true), at => new Decimal(at),
    at => Decimal128.fromString(String(at))
  ].map(spell => at => spell(at))
}

for (const [name, spellings] of Object.entries(SPELLINGS)) {
  t.test(`${name}: each spelling finds each other, and only its own rows`, async t => {
    for (const by of spellings) {
      for (const match of spellings) {
        t.strictSame(await join([by(0), by(1), by(0)], [match(1), match(0)]), [[1], [0], [1]])
      }
    }
  })
}

t.test('bytes and text that are written alike are two keys where both are asked for', async t => {
  t.strictSame(await join([bytes('10'), 10], [10, bytes('10')]), [[1], [0]])
})

t.test('a key that cannot be told from others is an error that names the field', async t => {
  class Composite {
    constructor (tenant, id) { Object.assign(this, { tenant, id }) }
    toString () { return String(this.id) }
  }
  for (const [keys, matches, message] of [
    [[inOtherRealm('({ a: 1 })')], [], "'id' is a list or a plain object"],
    [[new Map()], [], "'id' is a list or a plain object"],
    [[1], [inOtherRealm('[1]')], "'of' is a list or a plain object"],
    [[Symbol('a')], [], "'id' is a symbol"],
    [[() => 1], [], "'id' is a function"],
    [[new Date(NaN)], [], "'id' is an invalid date"],
    [[dayjs('no')], [], "'id' is an invalid date"],
    [[new Composite('a', 1), new Composite('b', 1)], [], "'id' has objects that differ"],
    [[new Composite('a', 1)], [new Composite('b', 1)], "'of' has objects that differ"]
  ]) {
    await t.rejects(join(keys, matches),
      { code: 'FST_JSEND_CANNOT_PRESENT', message: `'Account.notes': ${message}` })
  }
  t.strictSame(await join([new Composite('a', 1)], [new Composite('a', 1)]), [[0]])
})
