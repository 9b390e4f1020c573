import { Type } from '@sinclair/typebox'
import type { Decimal128, Long } from 'bson'
import { expect, test } from 'tstyche'
import Type1 from 'typebox'
import { z } from 'zod'
import { entity, listOf } from 'fastify-jsend/entity'

interface UserRow { id: number, name: string, password: string }
interface OrderRow {
  id: bigint
  createdAt: Date
  paidAt: Date | null
  note: string | null
  state: 'open' | 'paid'
  address: { city: string, since: Date, code?: number }
  tags: readonly string[]
  extra: unknown
  customer: UserRow
  helpers: Set<UserRow>
}
declare const order: OrderRow

const Text = Type.String()
const State = Type.Union([Type.Literal('open'), Type.Literal('paid')])
const User = entity<UserRow>('User').expose({ id: Type1.Integer(), name: z.string() })
const Base = entity<OrderRow, { role?: 'admin' }>('Order')

test('values that fit as JSON compile, and the output follows the specs', () => {
  const Order = Base
    .expose({ id: Text, createdAt: Text, state: State, tags: Type.Array(Text), extra: Type.Unknown() })
    .expose('address', Type.Object({ city: Text, since: Text }))
    .expose('note', Text, { nullable: true })
    .expose('paidAt', Type.Integer(), { exposeNull: false, formatWith: date => date.getTime() })
    .expose('kind', Type.Literal('order'), { value: () => 'order', if: { role: 'admin' } })
    .expose('size', Type.Integer(), { value: row => row.tags, formatWith: tags => tags.length })
    .expose('customer', User, { as: 'buyer' })
    .expose('helpers', listOf(User))
  expect(Order.named('Other').represent(order)).type.toBe<{
    id: string
    createdAt: string
    state: 'open' | 'paid'
    tags: string[]
    extra: unknown
    address: { city: string, since: string }
    note: string | null
    paidAt?: number
    kind?: 'order'
    size: number
    buyer: { id: number, name: string }
    helpers: Array<{ id: number, name: string }>
  }>()
})

test('each way to take care of null', () => {
  expect(Base.expose('note', Text, { default: '' }).represent(order)).type.toBe<{ note: string }>()
  expect(Base.expose('note',
    z.string().nullable()).represent(order)).type.toBe<{ note: string | null }>()
  expect(Base.expose({ note: Text, paidAt: Text }, { nullable: true }).represent(order))
    .type.toBe<{ note: string | null, paidAt: string | null }>()
  expect(Base.withOptions({ default: '' }, inner => inner.expose('note', Text)).represent(order))
    .type.toBe<{ note: string }>()
})

test('formats that several fields share', () => {
  const Count = Type.Integer()
  expect(Base.expose({ createdAt: Count }, { formatWith: date => date.getTime() }).represent(order))
    .type.toBe<{ createdAt: number }>()
  const Timed = Base
    .withOptions({ formatWith: (date: Date) => date.getTime() },
      inner => inner.expose('createdAt', Count))
    .expose('id', Text)
  expect(Timed.represent(order)).type.toBe<{ createdAt: number, id: string }>()
})

test('recursion, merging, and a name that is given later', () => {
  interface Row { id: number, parent: Row | null, children: Row[] }
  const Tree = entity<Row>('Tree')
    .expose('id', Type.Integer())
    .expose('parent', () => Tree, { nullable: true })
    .expose('children', listOf(() => Tree))
  expect(Tree.represent({} as Row).children[0]!.parent!.id).type.toBe<number>()
  expect(Base.expose('customer', User, { merge: true }).represent(order))
    .type.toBe<{ id: number, name: string }>()
  expect(entity<OrderRow>().expose({ id: Text }).named('Late').represent(order))
    .type.toBe<{ id: string }>()
})

test('with no model type, nothing is checked', () => {
  const Loose = entity('Loose').expose('a', Text).expose({ b: Type.Integer() })
  expect(Loose.represent({})).type.toBe<{ a: string, b: number }>()
})

test('a column fits a schema that it is converted to without loss', () => {
  interface Row {
    id: number
    long: Long
    price: Decimal128 | null
    flag: 0 | 1
    luxon: { toJSON (): string | null, toJSDate (): Date }
    bit: 0n | 1n
    deep: Array<{ id: number, on: boolean | 0 | 1, at: Date }>
  }
  const [text, flag] = [Type.String(), Type.Boolean()]
  const Converted = entity<Row>('Converted')
    .expose({ id: text, long: text, price: Type.Union([text, Type.Null()]), flag, bit: flag })
    .expose('luxon', text)
    .expose('deep', Type.Array(Type.Object({ id: text, on: flag, at: text })))
  expect(Converted.represent({} as Row).id).type.toBe<string>()
  // @ts-expect-error does not fit
  entity<Row>('Lossy').expose('long', Type.Integer())
})
