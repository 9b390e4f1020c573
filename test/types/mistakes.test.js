// Each mistake must fail to compile, with a short message that leads to the key.
import { join } from 'node:path'
import t from 'tap'
import { typeCheck } from '../processes.js'

const PRELUDE = `
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { defineFail, endpoint } from 'fastify-jsend'
import type { JSendTypeProvider } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import type { NamedEntity } from 'fastify-jsend/entity'
import { adaptBody } from 'fastify-jsend/versioning'

interface UserRow { name: string }
interface OrderRow {
  count: number, price: string, big: bigint, state: 'open' | 'paid', later: Promise<string>
  total (): number, note: string | null, maybe?: string, at: Date, json: unknown
  buyer: UserRow, helpers: UserRow[], other: { id: number }, boss: UserRow | null
}
interface TreeRow { parent: TreeRow, children: TreeRow[], owner: { name: string | null } }
interface Tree { parent: Tree, children: Tree[], owner: UserRow }
declare const user: UserRow
declare function holding<Value> (): NamedEntity<{ a: Value }, {}, never>
declare function load<Value> (): Promise<Value>
const Text = Type.String()
const User = entity<UserRow>('User').expose({ name: Text })
const Address = Type.Object({ address: Type.Object({ zip: Text }) })
const Shape = Type.Union([
  Type.Object({ is: Type.Literal('dot') }), Type.Object({ is: Type.Literal('box'), side: Text })
])
const Team = entity<{ id: number, lead: UserRow }>('Team')
const Strict = entity<UserRow, { role: string }>('Strict')
const Order = entity<OrderRow, { role?: string }>('Order')
const Taken = defineFail('TAKEN', { data: Type.Object({ slug: Text }) })
const Holder = entity<OrderRow, { role: string }>('Holder').expose({ buyer: Strict })
const dated = new Taken({ slug: new Date() })
const Dot = entity<{ is: 'dot' }>('Dot')
const Box = entity<{ is: 'box', side: string }>('Box')
const Wide = entity<{ is: 'dot' | 'box' | 'ring', isOn: boolean, was: 'dot' | null }>('Wide')
const Figure = oneOf('is', { dot: Dot, box: Box })
const Guarded = oneOf(() => 'a', { a: User, b: Strict })
const NewUser = User.input('NewUser').accept('name')
const Draft = Order.expose({ price: Text, at: Text, count: Text, buyer: User })
  .expose('maybe', Text, { nullable: true }).input('Draft')
const Bare = entity<OrderRow>()
declare function users (keys: unknown[]): Promise<UserRow[]>
const byPrice = { by: 'price', match: 'name', rows: users } as const
const widened = { by: 'price', match: 'name', rows: users }
const app = Fastify().withTypeProvider<JSendTypeProvider>()
`

const ENTITY_MISTAKES = [
  ["Order.expose('count', Type.Boolean())", /'count' does not fit/],
  ["Order.expose('count', Type.Literal('1'))", /'count' does not fit/],
  ["Order.expose('count', Type.Union([Text, Type.Boolean()]))", /'count' does not fit/],
  ["Order.expose('price', Type.Number())", /'price' does not fit/],
  ["Order.expose('big', Type.Integer())", /'big' does not fit/],
  ["Order.expose('state', Type.Literal('open'))", /'state' does not fit/],
  ["Order.expose('json', Type.Object({ a: Text }))", /'json' does not fit/],
  ["holding<Buffer>().expose('a', Text)", /'a' does not fit its schema: it holds bytes/],
  ["Order.expose('later', Text)", /'later' is a promise/],
  ["Order.expose('later', Type.Unknown())", /'later' is a promise/],
  ["Order.expose('sum', Text, { value: async () => '' })", /'sum' is a promise/],
  ["Order.expose('total', Type.Number())", /'total' is a method/],
  ["Order.expose('other', User)", /'other' is not what its nested entity presents/],
  ["Order.expose('helpers', User)", /'helpers' is not what/],
  ["Order.expose('buyer', listOf(User))", /'buyer' is not what/],
  ["Order.expose('note', Text)", /'note' may be null/],
  ["Order.expose('maybe', Text, { as: 'perhaps' })", /'maybe' may be null/],
  ["Order.expose('boss', User)", /'boss' may be null/],
  ["Order.expose('note', Type.Integer(), { formatWith: text => text.length })", /'note' may be null/],
  ["Order.expose('at', Text, { formatWith: date => date.getTime() > 0 })", /'at' does not fit/],
  ["Order.expose('sum', Text, { value: row => row.count > 0 })", /'sum' does not fit/],
  ["Order.expose('note', Text, { default: 1 })", /number.*string/],
  ['Order.expose({ price: Text, note: Text })', /'note' may be null/],
  ["Order.expose({ other: Text }, { if: 'role' })", /'other' does not fit/],
  ['Order.expose({ other: Text, note: Text })', /^(?=.*'other' does not fit).*'note' may be null/],
  ['Order.expose({ prize: Text })', /'prize' is not a key/],
  ["Order.expose('prize', Text)", /'prize' is not a key/],
  ["Order.expose('price', Text, { nulable: true })", /nulable/],
  ['Order.expose({ price: Text }, { nulable: true })', /nulable/],
  ["Order.withOptions({ if: 'role' }, inner => inner.expose('note', Text))", /'note' may be null/],
  ["entity<OrderRow>().expose('note', Text).named('Late')", /'note' may be null/],
  ["Order.expose('buyer', Strict)", /'buyer' needs the option 'role'/],
  ['Order.expose({ helpers: listOf(Strict) })', /'helpers' needs the option 'role'/],
  ["Order.expose('buyer', Strict, { as: 'by' })", /'buyer' needs the option 'role'/],
  ["entity<OrderRow>().expose('buyer', Strict).named('Late')", /'buyer' needs the option 'role'/],
  ["Order.expose('a', Strict, { load: byPrice })", /'a' needs the option 'role'/],
  ["Bare.expose('a', Strict, { load: byPrice }).named('Late')", /'a' needs the option 'role'/],
  ['Order.expose({ buyer: User }, { load: byPrice })', /'load' is not an option/],
  ['new Taken({ slug: 1 })', /number.*string/],
  ["new Taken({ slug: 'a', id: 1 })", /'id'/],
  ['new Taken()', /Expected 1 arguments/],
  ['endpoint({ presnt: User })', /'presnt'/],
  ['endpoint({ present: Strict })', /'options'/],
  ['endpoint({ present: Strict, options: () => ({}) })', /'role'/],
  ['endpoint({ fails: [Error] })', /code/]
]

// The type of a column `a`, its spec, and the end of the message.
const NESTED_MISTAKES = [
  ['{ address: { zip: string | null } }', 'Address', "'a.address.zip' may be null"],
  ['{ address: { zip?: string } }', 'Address', "'a.address.zip' may be undefined"],
  ['{ address: { city: string } }', 'Address', "'a.address.zip' is missing"],
  ['{ address: { zip: boolean } }', 'Address', "'a.address.zip' does not fit"],
  ['{ address: unknown }', 'Address', "'a.address' is of unknown type"],
  ['{ address: string[] }', 'Address', "'a.address' is a list"],
  ['{ address: { zip: true } }[]', 'Type.Array(Address)', "'a[].address.zip' does not fit"],
  ['Record<string, { address: 1 }>', 'Type.Record(Text, Address)', "'a.*.address' does not fit"],
  ['{ at: Date, id: boolean }', 'Type.Object({ at: Text, id: Text })', "'a.id' does not fit"],
  ["{ is: 'dot' } | { is: 'box', side: true }", 'Shape', "'a.side' does not fit"],
  ["{ is: 'dot' } | { is: 'ring' }", 'Shape', "'a.is' fits no variant"],
  ['{ id: number }', 'User', "'a.name' is missing"],
  ['{ id: number, lead: UserRow | null }', 'Team', "'a.lead' may be null"],
  ['Set<{ id: number, lead: { name: true } }>', 'listOf(Team)', "'a[].lead.name' does not fit"],
  ["{ is: 'dot' } | { is: 'ring' }", 'Figure', "'a.is' fits no variant"],
  ["{ is: 'box', side: string | null }[]", 'listOf(Figure)', "'a[].side' may be null"],
  ['TreeRow', "entity<Tree>('Tree')", "'a.owner.name' may be null"],
  ['1[][][][][][][][][]', 'listOf(entity<0[][][][][][][][]>())', 'its nested entity presents']
].map(([column, spec, end]) => [`holding<${column}>().expose('a', ${spec})`, `${end}"`])

const ONE_OF_MISTAKES = [
  ["oneOf('is', { dot: Wide, box: Wide })", /the tag 'ring' has no member/],
  ["oneOf('isOn', { true: Wide })", /the tag 'false' has no member/],
  ['oneOf(model => model.is, { dot: Wide, box: Wide })', /the tag 'ring' has no member/],
  ["oneOf(model => 'side' in model ? 'bx' : 'dot', { dot: Dot, box: Box })", /'bx' has no member/],
  ["oneOf('kind', { dot: Dot, box: Box })", /'kind' is not a key of the model of the member 'dot'/],
  ["oneOf('is', { dot: Box, box: Dot })", /the member 'dot' never has that tag in 'is'/],
  ["oneOf('was', { dot: Wide })", /'was' may be null/],
  ["oneOf('is', { dot: listOf(Dot) })", /EntityList.*Listable/],
  ["oneOf('is', { dot: Text })", /TString.*Listable/],
  ["Order.expose('buyer', Guarded)", /'buyer' needs the option 'role'/],
  ["Order.expose('helpers', listOf(Guarded))", /'helpers' needs the option 'role'/],
  ["holding<{ is: 'dot' }>().expose('a', Figure, { merge: true })", /a oneOf cannot be merged/]
]

const VERSION_MISTAKES = [
  ["Order.expose('state', Type.Number(), { removedIn: 'v2' })", /'state' does not fit/],
  ["Order.expose('state', Type.Number(), { addedIn: 'v2' })", /'state' does not fit/],
  ["Order.expose({ note: Text }, { removedIn: 'v2' })", /'note' may be null/],
  ["Order.withOptions({ removedIn: 'v2' }, inner => inner.expose('note', Text))", /'note' may be null/],
  ["Bare.expose('at', Type.Number(), { removedIn: 'v2' }).named('Late')", /'at' does not fit/],
  [
    "Bare.expose({ count: Type.Boolean() }, { removedIn: 'v2' })" +
      ".expose('count', Type.Number()).named('Late')",
    /'count' does not fit/
  ],
  ["Order.expose('price', Text, { addedIn: 2 })", /number.*string/],
  ["Order.expose('price', Text, { removedin: 'v2' })", /removedin/],
  ["adaptBody('POST /', Address, body => body.zip)", /'zip' does not exist/],
  ["adaptBody('/orders', Address, body => body)", /"\/orders"/]
]

// A spec and its options, each tried on an entity with a name and on one without.
const LOAD_MISTAKES = [
  ["User, { load: { ...byPrice, by: 'prize' } }", /by: 'prize' is not a key of the model/],
  ["User, { load: { by: 'prize', match: 'name', rows: ids => users(ids) } }", /by: 'prize' is not/],
  ["User, { load: { ...byPrice, match: 'nam' } }", /match: 'nam' is not a key of the rows/],
  ["User, { load: { by: 'price', match: 'nam', rows: ids => users(ids) } }", /match: 'nam' is not/],
  ["Text, { load: { ...byPrice, by: 'prize' }, formatWith: row => row.name }", /by: 'prize' is not/],
  ["User, { load: { ...byPrice, by: ['price', 'count'] } }", /lists of the same length/],
  ["User, { load: { ...byPrice, by: ['price', 'sum'], match: ['name', 'name'] } }", /by: 'sum' is not/],
  ["User, { load: { ...byPrice, by: ['price', 'at'], match: ['name', 'age'] } }", /match: 'age' is not/],
  ["User, { load: { ...byPrice, by: ['price', 'note'], match: ['name', 'name'] } }", /'a' may be null/],
  ["User, { load: { ...byPrice, by: 'helpers' } }", /'helpers' holds a list/],
  ['User, { load: widened }', /by is any string/],
  ["User, { load: { by: 'price', rows: users } }", /'match' is missing/],
  ['User, { load: { ...byPrice, rows: async () => ({ rows: [user] }) } }', /rows must give an array/],
  ['User, { load: { ...byPrice, rows: (ids: number[]) => users(ids) } }', /number.*string/s],
  ['User, { load: { ...byPrice, rows: ids => [{ name: !ids }] } }', /'a.name' does not fit/],
  ['listOf(Team), { load: byPrice }', /'a\[\].(id|lead)' is missing/],
  ['Text, { load: byPrice }', /'a' does not fit its schema/],
  ['Text, { load: byPrice, formatWith: row => !row.name }', /'a' does not fit|boolean.*string/],
  ['Text, { load: byPrice, formatWith: row => row.name, default: 0 }', /number.*string/],
  ["User, { load: { ...byPrice, by: 'note' } }", /'a' may be null/],
  ['User, { load: byPrice, value: () => user }', /there can be no value/],
  ['User, { load: byPrice, optin: true }', /'optin'/]
].flatMap(([rest, pattern]) =>
  ['Order', 'Bare'].map(start => [`${start}.expose('a', ${rest})`, pattern]))

const INPUT_MISTAKES = [
  ["Draft.accept('prize')", /'prize' is not a key of the model/],
  ["Draft.accept(['price', 'prize'])", /'prize' is not a key of the model/],
  ["Draft.accept('prize', { optional: true })", /'prize' is not a key of the model/],
  ["Draft.accept('state')", /'state' is not exposed: give it a schema/],
  ["Draft.accept('buyer')", /'buyer' is an entity: give its input/],
  ["Draft.accept('buyer', { schema: User })", /'buyer' has an entity as its schema/],
  ["Draft.accept('at')", /'at' does not fit its column: give it a parseWith/],
  ["Draft.accept('count', { optional: true })", /'count' does not fit its column/],
  ["Draft.accept('state', { schema: Text })", /'state' does not fit its column/],
  ["Draft.accept('at', { parseWith: text => text.length })", /'at' does not fit its column after/],
  ["Draft.accept('price', { parseWith: async text => text })", /'price' has an async parseWith/],
  ["Draft.accept('maybe')", /'maybe' may be null, and its column may not/],
  ["Draft.accept('helpers', { schema: NewUser })", /'helpers' does not fit its column/],
  ["Draft.accept('other', { schema: NewUser })", /'other' does not fit its column/],
  ["Draft.accept('buyer', { schema: Strict.input('S') })", /'buyer' needs the option 'role'/],
  ["Draft.accept('price', { optinal: true })", /'optinal' is not an option of 'price'/],
  ["Draft.accept('price', Text)", /'price' takes a schema as an option/],
  ["Draft.accept('price', { default: 1 })", /'price' has a default that does not fit/],
  ["Draft.accept('price', { if: 'admin' })", /"admin"/],
  ["Draft.accept('price').invalid({ prize: 'a' })", /'prize'/],
  ["endpoint({ input: Strict.input('S') })", /'options'/],
  ['endpoint({ input: User })', /~input/]
]

// Fastify's own overloads make these longer.
const ROUTE_MISTAKES = [
  ["app.get('/', endpoint({ present: User }), async () => ({ id: 1 }))", /UserRow/],
  ["app.get('/', endpoint({ present: User }), async () => [user])", /UserRow\[\]/],
  ["app.get('/', endpoint({ present: listOf(User) }), async () => user)", /UserRow/],
  ["app.get('/', endpoint({ present: Team }), () => load<{ id: number }>())", /'lead' is missing/],
  [
    "app.get('/', endpoint({ present: listOf(Team) }), () => load<{ id: 1, lead: { name: true } }[]>())",
    /'lead.name' are incompatible/
  ],
  ["app.get('/', endpoint({ present: Figure }), () => load<{ is: 'dot' | 'ring' }>())", /"ring"/],
  ["app.get('/', endpoint({ present: Guarded }), async () => user)", /'options' is missing/],
  ["app.get('/', endpoint({ presnt: User }), async () => user)", /'presnt'/]
]

const short = [
  ...ENTITY_MISTAKES, ...NESTED_MISTAKES, ...ONE_OF_MISTAKES, ...VERSION_MISTAKES, ...LOAD_MISTAKES,
  ...INPUT_MISTAKES
]
const mistakes = [...short, ...ROUTE_MISTAKES]
const file = join(t.testdir({ 'a.ts': PRELUDE + mistakes.map(([code]) => code).join('\n') }), 'a.ts')
const firstLine = PRELUDE.split('\n').length

t.test('each mistake gets a message that names it', async t => {
  const errors = (await typeCheck([file])).split(/^\S+\((?=\d+,)/m).slice(1)
  const messagesAt = line => errors.filter(error => parseInt(error) === line)
  t.strictSame(errors.filter(error => parseInt(error) < firstLine), [])
  mistakes.forEach(([code, pattern], index) => {
    const message = messagesAt(firstLine + index).join('')
    t.match(message, pattern, code)
    if (index < short.length) t.ok(message.length < 700, 'and it is short', { message })
  })
})
