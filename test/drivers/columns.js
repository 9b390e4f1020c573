// Real column types. Each has its values as SQL reads them, and the JSON that is right for each.
import { Type } from '@sinclair/typebox'
import * as drizzle from 'drizzle-orm/pg-core'

const DateTime = Type.String({ format: 'date-time' })
const asIs = text => text
const custom = type => drizzle.customType({ dataType: () => type })
const MICROSECONDS = ['00.000123', '00.000456', '00.5', '01'].map(end => `2026-03-01 10:00:${end}`)

/** The same instant, with all the digits that the driver has kept. */
function isInstant (sent, text, given) {
  const digits = typeof given === 'string' ? text.match(/\.\d+/)?.[0] ?? '' : ''
  return Date.parse(sent) === Date.parse(text.replace(' ', 'T').replace('+00', 'Z')) &&
    sent.includes(digits)
}

/**
 * - `values`: of the parents. The children have those and `twins`, which SQL takes for equal.
 * - `json`: what is to be sent for a value. `isRight` stands in where that has several forms.
 * - `postgres`, `sqlite`: its type there. SQLite lacks some.
 */
export const COLUMNS = {
  count: {
    postgres: 'int8',
    sqlite: 'integer',
    schema: Type.Integer(),
    values: ['-1', '3', '9007199254740991'],
    json: Number,
    inDrizzle: () => drizzle.bigint({ mode: 'bigint' })
  },
  id: {
    postgres: 'int8',
    sqlite: 'integer',
    schema: Type.String(),
    values: ['5', '9007199254740993', '9007199254740995'],
    json: asIs,
    inDrizzle: () => drizzle.bigint({ mode: 'bigint' })
  },
  price: {
    postgres: 'numeric(8, 2)',
    sqlite: 'real',
    schema: Type.Number(),
    values: ['-0.10', '1.50', '19.99'],
    json: Number,
    inDrizzle: drizzle.numeric
  },
  amount: {
    postgres: 'numeric',
    schema: Type.String(),
    values: ['1.5', '12345678901234567890.12', '12345678901234567890.13'],
    twins: ['1.50'],
    json: asIs,
    inDrizzle: drizzle.numeric
  },
  float: {
    postgres: 'float8',
    sqlite: 'real',
    schema: Type.Number(),
    values: ['-1e-7', '0.1', '2.5'],
    json: Number,
    inDrizzle: drizzle.doublePrecision
  },
  nan: {
    postgres: 'float8',
    schema: Type.Number(),
    values: ['0.5', 'Infinity', 'NaN'],
    json: Number,
    inDrizzle: drizzle.doublePrecision
  },
  flag: {
    postgres: 'boolean',
    sqlite: 'integer',
    schema: Type.Boolean(),
    values: ['0', '1'],
    json: text => text === '1',
    inDrizzle: drizzle.boolean
  },
  day: {
    postgres: 'date',
    sqlite: 'text',
    schema: Type.String({ format: 'date' }),
    values: ['1969-12-31', '2026-03-01', '2026-03-29'],
    json: asIs,
    inDrizzle: () => drizzle.date({ mode: 'date' })
  },
  clock: {
    postgres: 'time',
    sqlite: 'text',
    schema: Type.String(),
    values: ['00:00:00', '10:00:00.000123', '23:59:59'],
    json: asIs,
    inDrizzle: drizzle.time
  },
  instant: {
    postgres: 'timestamptz',
    sqlite: 'text',
    schema: DateTime,
    values: MICROSECONDS.map(text => `${text}+00`),
    isRight: isInstant,
    inDrizzle: () => drizzle.timestamp({ withTimezone: true, mode: 'string' })
  },
  // It names no instant, so only one that the driver has chosen can be sent.
  local: {
    postgres: 'timestamp',
    sqlite: 'text',
    schema: DateTime,
    values: MICROSECONDS,
    isRight: (sent, _text, given) => sent === given.toJSON?.(),
    inDrizzle: () => drizzle.timestamp({ mode: 'string' })
  },
  uuid: {
    postgres: 'uuid',
    sqlite: 'text',
    schema: Type.String({ format: 'uuid' }),
    values: ['1', '2', 'a'].map(end => `00000000-0000-4000-8000-00000000000${end}`),
    json: asIs,
    inDrizzle: drizzle.uuid
  },
  hex: {
    postgres: 'text',
    schema: Type.String(),
    values: ['1', '2', 'a'].map(digit => digit.repeat(24)),
    json: asIs,
    inDrizzle: drizzle.text
  },
  // Bytes that are no UTF-8, and so would be equal as text.
  bytes: {
    postgres: 'bytea',
    sqlite: 'blob',
    schema: Type.String(),
    values: ['\\xfd', '\\xfe', '\\xff'],
    json: text => Buffer.from(text.slice(2), 'hex').toString('base64'),
    inDrizzle: custom('bytea')
  },
  login: {
    postgres: 'citext',
    sqlite: 'text collate nocase',
    schema: Type.String(),
    values: ['Ann', 'bo', 'Cy'],
    twins: ['ann'],
    json: asIs,
    inDrizzle: custom('citext')
  },
  json: {
    postgres: 'jsonb',
    sqlite: 'text',
    schema: Type.Object({ n: Type.Integer() }),
    values: ['{"n":1}', '{"n":2}'],
    json: JSON.parse,
    inDrizzle: drizzle.jsonb
  },
  counts: {
    postgres: 'int8[]',
    schema: Type.Array(Type.Integer()),
    values: ['{1,2}', '{3}'],
    json: text => text.match(/\d+/g).map(Number),
    inDrizzle: () => drizzle.bigint({ mode: 'bigint' }).array()
  },
  days: {
    postgres: 'date[]',
    schema: Type.Array(Type.String({ format: 'date' })),
    values: ['{2026-03-01}', '{2026-03-02}'],
    json: text => [text.slice(1, -1)],
    inDrizzle: () => drizzle.date().array()
  },
  floats: {
    postgres: 'float8[]',
    schema: Type.Array(Type.Number()),
    values: ['{0.5}', '{NaN}'],
    json: text => [Number(text.slice(1, -1))],
    inDrizzle: () => drizzle.doublePrecision().array()
  }
}

/** The tables `parents_<name>` and `children_<name>` of each column, as `(id, v)`. */
export function tablesIn (dialect) {
  const literal = text =>
    dialect === 'sqlite' && text.startsWith('\\x') ? `x'${text.slice(2)}'` : `'${text}'`
  const table = (name, type, values) => `create table ${name} (id integer primary key, v ${type});
    insert into ${name} values ${values.map((text, at) => `(${at + 1}, ${literal(text)})`)};`
  return Object.entries(COLUMNS).filter(([, column]) => column[dialect]).map(([name, column]) => {
    const { values, twins = [], [dialect]: type } = column
    return table(`parents_${name}`, type, values) +
      table(`children_${name}`, type, [...values.slice(1), ...twins, ...values.slice(0, -1)])
  }).join('\n')
}
