import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { idsAt, pagedApp } from './databases.js'

const [Int, Text] = [Type.Integer(), Type.String()]
const Row = entity('Row').expose('id', Int)
const having = (spec, options) => Row.expose('a', spec, options)
const sorting = item => () => pageOf(item, { sort: { by: ['a'], unique: 'id' } })
const filtering = (item, kind = 'equals') => () => pageOf(item, { filter: { a: kind } })
const byCursor = (item, sort) => () => cursorPageOf(item, { sort })

t.test('a declaration that cannot hold is refused at once, by name', async t => {
  const load = { by: 'id', match: 'id', rows: () => [] }
  const cases = [
    [() => pageOf(Row, { sort: ['id'] }), /'sort' must be an object/],
    [() => pageOf(Row, { sort: { by: ['id'] } }), /'unique' must be a key, or a list/],
    [() => pageOf(Row, { sort: { unique: [] } }), /'unique' must be a key, or a list/],
    [() => pageOf(Row, { sort: { by: 'id', unique: 'id' } }), /'by' must be a list of keys/],
    [() => pageOf(Row, { sort: { unique: 'id', order: 'id' } }), /unknown option 'order'/i],
    [() => pageOf(Row, { filter: { id: 'like' } }), /'id' must be one of 'equals', 'range', 'contains'/],
    [() => cursorPageOf(Row, { filter: { id: 'equals' } }), /'sort' must be given beside `filter`/],
    [sorting(Row), /pageOf, sort 'a': the entity does not expose this key/],
    [sorting(Row.expose('b', Int, { as: 'a' })), /'a': that is an output name.*'b'/],
    [sorting(Row.expose('b', entity().expose('a', Int), { merge: true })), /'a': the field is merged/],
    [sorting(having(Int, { value: () => 1 })), /'a': the field has `value`/],
    [filtering(having(Int, { formatWith: Number })), /filter 'a': the field has `formatWith`/],
    [filtering(having(Row, { load })), /'a': the field has `load`/],
    [filtering(having(Int, { if: row => row.isPublic })), /'a': its condition reads the model/],
    [sorting(having(Int, { unless: (row, { user }) => row.owner !== user })),
      /condition reads the model/],
    ...[Row, listOf(Row), Type.Array(Int), Type.Union([Int, Text]), Type.Unknown(), Type.Null()]
      .map(spec => [sorting(having(spec)), /'a': its schema is not one of text, numbers or booleans/]),
    ...['page', 'perPage', 'sort', 'include', 'locale', 'a[0]']
      .map(as => [filtering(having(Int, { as })), `the name '${as}' cannot stand in its parameter`]),
    ...['-a', 'a,b'].map(as => [sorting(having(Int, { as })), `the name '${as}' cannot stand`]),
    [filtering(having(Int), 'contains'), /'a': 'contains' is for text/],
    [filtering(having(Text, { default: 'low' }), 'range'), /'a': only the database knows/],
    [byCursor(Row, { default: '-at', unique: 'id' }), /cursorPageOf, sort 'at': the entity does not/],
    [byCursor(having(Int, { if: 'isAdmin' }), { unique: 'a' }), /'a': each cursor holds this value/],
    [byCursor(having(Int, { nullable: true }), { unique: 'a' }), /'a': a key of `unique` cannot be null/]
  ]
  for (const [declare, message] of cases) t.throws(declare, { message })
})

t.test('an entity that is given late is checked with its route', async t => {
  const app = await pagedApp(t)
  const Kinds = oneOf('kind', { one: having(Int), other: () => Row })
  for (const item of [() => Row, Kinds]) {
    const present = sorting(item)()
    t.throws(() => app.get('/', endpoint({ present }), () => []), /'a': the entity does not expose/)
  }
})

t.test("a cursor's key that a version lacks stops start-up", async t => {
  const app = await pagedApp(t)
  const present = cursorPageOf(having(Int, { addedIn: 'v2' }), { sort: { default: 'a', unique: 'id' } })
  const routes = async api => api.get('/', endpoint({ present }), () => [])
  app.register(versioningPlugin, { versions: [{ name: 'v1', routes }, { name: 'v2', extends: 'v1' }] })
  await t.rejects(app.ready(), /'a': each cursor holds this value, but not every viewer in v1/)
})

t.test('a page by number may go by columns that it does not send', async t => {
  const app = await pagedApp(t)
  const present =
    pageOf(Row, { sort: { default: ['-rank'], unique: ['shop', 'key'] }, filter: { id: undefined } })
  const rows = [[null, 1, 1], [1, 1, 2], [1, 2, 1], [2, 1, 3]]
    .map(([rank, shop, key], id) => ({ id, rank, shop, key }))
  app.get('/', endpoint({ present }), (_, reply) => reply.paginate(rows))
  t.strictSame(await idsAt(app, '/?sort=the-apps-own&x[gt]=1'), [3, 2, 1, 0])
})

t.test("a handler's mistakes are logged with their causes", async t => {
  const app = await pagedApp(t)
  const sort = { by: ['a'], unique: 'id' }
  const [Pages, Feed] = [pageOf, cursorPageOf].map(page => page(having(Text), { sort }))
  const paging = source => (_, reply) => reply.paginate(source)
  const rows = (...pairs) => paging(pairs.map(([id, a]) => ({ id, a })))
  const cases = [
    [Pages, paging(() => ({ items: [] })), /must be an array, or a source such as fromDrizzle/],
    [Pages, () => [], /the handler must return the rows of paginationPlugin's reply.paginate/],
    [pageOf(Row), async (_, reply) =>
      reply.present(await reply.paginate([]), { with: Pages }), /route's `present`/],
    [cursorPageOf(Row), paging({ fetchRows: () => [] }), /give cursorPageOf a `sort`/],
    ...[undefined, [{ id: 1 }], [{ row: {}, position: [1, 2] }]].map(entries =>
      [Feed, paging({ fetchRows: async () => entries }),
        /`fetchRows` must be a list of { row, position }/]),
    [Feed, rows([1, 'x'], [1, 'x']), /two rows are equal in `unique`/],
    [Feed, rows([1, null]), /a row's 'a' is null.*`nullable: true`/],
    [Feed, rows(['1'.repeat(4000) + 'x', 'x'], [2, 'y']), /`unique` are too long for a cursor/]
  ]
  for (const [index, [present, handler]] of cases.entries()) {
    app.get(`/${index}`, endpoint({ present }), handler)
  }
  for (const [index, [, , message]] of cases.entries()) {
    t.match(await idsAt(app, `/${index}?sort=a&per_page=1`), [500, message])
  }
})

t.test("a source of the app's own gets the tree, and need not count", async t => {
  const app = await pagedApp(t)
  const queries = []
  const source = { fetchRows: async query => queries.push(query) && [{ row: { id: 1 }, position: [] }] }
  const present = pageOf(having(Int, { nullable: true }),
    { sort: { by: ['a'], unique: 'id' }, filter: { a: 'range' } })
  app.get('/', endpoint({ present }), (_, reply) => reply.paginate(source))
  t.has((await app.inject('/?sort=-a&a[lt]=5&page=3')).json().data.paging,
    { total: null, next_page: null })
  t.strictSame(JSON.parse(JSON.stringify(queries)), [{
    where: [{ kind: 'compare', keys: ['a'], operator: '<', operands: [{ kind: 'value', value: 5 }] }],
    orderBy: [{ key: 'a', direction: 'desc', nulls: 'last' }, { key: 'id', direction: 'desc' }],
    limit: 10,
    offset: 20,
    positionKeys: []
  }])
})
