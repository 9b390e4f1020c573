import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import { Decimal128, Long } from 'bson'
import { Decimal } from 'decimal.js'
import { validatorCompiler } from 'fastify-type-provider-zod'
import { DateTime } from 'luxon'
import qs from 'qs'
import t from 'tap'
import { z } from 'zod'
import { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, oneOf } from 'fastify-jsend/entity'
import { jsendTransform } from 'fastify-jsend/openapi'
import { cursorPageOf, pageOf } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { inTimeZone, isOldestFastify } from '../helpers.js'
import { DIALECTS, documentOf } from '../openapi/documents.js'
import { fromCursor, idsAt, pagedApp, pagesFrom, toCursor, walk } from './databases.js'

const [Int, Text] = [Type.Integer(), Type.String()]
const Order = entity('Order', { names: 'snake_case' })
  .expose({ id: Int, title: Text, total: Type.Integer({ minimum: 0 }) })
  .expose('status', Type.Union([Type.Literal('paid'), Type.Literal('sent')]))
  .expose('dueAt', Type.String({ format: 'date-time' }), { nullable: true })
  .expose('margin', Int, { if: 'isAdmin' })
const LIST = {
  sort: { by: ['total', 'dueAt', 'title', 'margin'], default: '-id', unique: 'id' },
  filter: { status: 'equals', total: 'range', title: 'contains', dueAt: 'range', margin: 'range' }
}
const ROWS = [
  {
    id: 1, title: '50% Öl', total: 10, status: 'paid', dueAt: new Date('2026-03-01T10:00:00Z'), margin: 3
  },
  { id: 2, title: 'ΟΔΟΣ', total: 30, status: 'sent', dueAt: null, margin: 1 },
  { id: 3, title: '500 öl', total: 20, status: 'paid', dueAt: '2026-03-01 12:30:00+02', margin: 2 }
]
const options = request =>
  ({ isAdmin: 'admin' in request.headers, except: request.headers.except?.split(',') })
const ADMIN = { admin: 'yes' }
const refused = (parameter, message) => [400, { [parameter]: message }]

async function appWith (t, present, { rows = ROWS, server, ...route } = {}) {
  const app = await pagedApp(t, server)
  return app.get('/', endpoint({ present, options, ...route }), (_, reply) => reply.paginate(rows))
}

const ANSWERS = {
  '': [3, 2, 1],
  'sort=&status=&total[gt]=+&other=1&other[x]=1': [3, 2, 1],
  'sort=,': [3, 2, 1],
  'sort=%2Btotal': [1, 3, 2],
  'sort=-due_at,+total': [3, 1, 2],
  'sort=due_at&sort=total': [1, 3, 2],
  'status=paid&status=sent&total[gte]=20': [3, 2],
  'status[]=sent': [2],
  'status%5B0%5D=paid&total%5Blt%5D=20': [1],
  'title[contains]=0%25': [1],
  'title[contains]=%C3%96L': [3, 1],
  [`title[contains]=${encodeURIComponent('οδος')}`]: [2],
  'due_at[null]=true': [2],
  'due_at[null]=false&due_at[gt]=2026-03-01T12:00:00+02:00': [3],
  'due_at=2026-03-01T10:30:00.000Z': [3],
  'sort=dueAt': refused('sort',
    'has an unknown name. Each may have a - before it. Allowed: total, due_at, title'),
  'sort=total,title,due_at,total': refused('sort', 'must have at most 3 names'),
  'sort=total,-total': refused('sort', 'must not name a field twice'),
  'status=open': refused('status', 'must be one of: paid, sent'),
  'status[gt]=paid': refused('status[gt]', 'has an unknown operator. Allowed: status'),
  'title[null]=true': refused('title[null]', 'has an unknown operator. Allowed: title, title[contains]'),
  'total=1.5': refused('total', 'must be integer'),
  'total[gt]=-1': refused('total[gt]', 'must be >= 0'),
  'total=9007199254740993': refused('total', 'must be a value that this field can hold'),
  'total[gt]=1&total[gt]=2': refused('total[gt]', 'must not be repeated'),
  ['total=1&'.repeat(101)]: refused('total', 'must have at most 100 values'),
  'title=%00': refused('title', 'must be a value that this field can hold'),
  [`title[contains]=${'a'.repeat(257)}`]: refused('title[contains]',
    'must NOT have more than 256 characters'),
  'due_at[null]=maybe': refused('due_at[null]', 'must be boolean'),
  'due_at=2026-03-01': refused('due_at', 'must match format "date-time"'),
  'due_at=2016-12-31T22:59:60-01:00': refused('due_at', 'must be a value that this field can hold'),
  'total=x&status=x': [400, { status: 'must be one of: paid, sent', total: 'must be integer' }]
}

const CLOSED = { type: 'object', properties: { other: {}, 'other[x]': {} }, additionalProperties: false }
const STRICT = { customOptions: { removeAdditional: false } }
const QS = { querystringParser: text => qs.parse(text) }
const SETUPS = {
  "Fastify's parser": {},
  'a closed schema': { server: { ajv: STRICT }, schema: { querystring: CLOSED } },
  'qs and a closed schema':
    {
      server: { ajv: STRICT, ...isOldestFastify ? QS : { routerOptions: QS } },
      schema: { querystring: CLOSED }
    }
}
for (const [name, setup] of Object.entries(SETUPS)) {
  t.test(`a URL gives its rows, or a fail under its parameter, with ${name}`, async t => {
    for (const page of [pageOf, cursorPageOf]) {
      const app = await appWith(t, page(Order, LIST), setup)
      for (const [query, answer] of Object.entries(ANSWERS)) {
        t.strictSame(await idsAt(app, `/?${query}`), answer, query.slice(0, 60))
      }
    }
  })
}

t.test("a parameter that the route's schema lists is the app's own", async t => {
  const own = [
    { querystring: { type: 'object', properties: { 'near[lt]': Int } } },
    { querystring: z.looseObject({ 'near[lt]': z.string() }) }
  ]
  for (const [index, schema] of own.entries()) {
    const app = await appWith(t, pageOf(Order, LIST), { schema, ...index > 0 && { validatorCompiler } })
    t.strictSame(await idsAt(app, '/?near[lt]=5&total=10'), [1])
  }
  const standard = { querystring: { '~standard': { version: 1, validate: value => ({ value }) } } }
  const passing = { schema: standard, validatorCompiler: () => value => ({ value }) }
  t.strictSame(await idsAt(await appWith(t, pageOf(Order, LIST), passing), '/?total=10'), [1])
  const schema = { querystring: z.object({ custom: z.custom().optional() }) }
  t.strictSame(await idsAt(await appWith(t, pageOf(Order, LIST), { schema, validatorCompiler }),
    '/?total=10'), [1])
})

t.test("a filter's operator lets no other name past a closed schema", async t => {
  const app = await pagedApp(t)
  app.get('/', endpoint({ present: pageOf(Order, LIST), schema: { querystring: CLOSED } }),
    ({ query }, reply) => reply.paginate(query.tenant === undefined ? ROWS : []))
  t.strictSame(await idsAt(app, '/?tenant=2&tenant[gt]='), [3, 2, 1])
})

t.test('a condition that knows a row without reading it is found by the rows', async t => {
  const secret = new Set([ROWS[1]])
  const Guarded =
    entity('Guarded').expose('id', Int).expose('total', Int, { unless: row => secret.has(row) })
  const app = await appWith(t, pageOf(Guarded, { filter: { total: 'range' } }))
  t.match(await idsAt(app, '/?total[gt]=20'), [500, /goes by 'total'.*a condition on the model/])
})

t.test('a hidden field is refused as an unknown one is', async t => {
  const app = await appWith(t, cursorPageOf(Order, LIST))
  t.strictSame(await idsAt(app, '/?totl[gt]=1'),
    refused('totl[gt]', 'is an unknown filter. Allowed: total, due_at, title, status'))
  t.strictSame(await idsAt(app, '/?sort=margin&margin[gt]=1', ADMIN), [3, 1])
  for (const [hidden, headers] of [['margin', {}], ['total', { except: 'total' }]]) {
    for (const query of ['sort=@', '@[gt]=1', '@[gt]=x', '@[null]=true']) {
      const [body, unknown] = await Promise.all([hidden, 'nothing'].map(async name =>
        (await app.inject({ url: `/?${query.replace('@', name)}`, headers })).body.replace(name, '@')))
      t.equal(body, unknown)
      t.notMatch(body, hidden)
      t.match(body, '"fail"')
    }
    t.equal((await idsAt(app, `/?${hidden}=1`, headers))[0], 400)
  }
  const { next_cursor: cursor } =
    (await app.inject({ url: '/?sort=margin&per_page=1', headers: ADMIN })).json().data.paging
  t.strictSame(await idsAt(app, `/?cursor=${cursor}`), refused('cursor', 'is not a cursor of this list'))
  t.match(await idsAt(app, '/', { except: 'id' }), [500, /goes by 'id', which the options/])
})

t.test('a name counts only where the viewer surely gets its column', async t => {
  const Masked = entity('Masked').expose('id', Int)
    .expose('title', Text)
    .expose('title', Text, { formatWith: () => '***', unless: 'isAdmin' })
    .expose('total', Int, { if: (row, { isAdmin }) => isAdmin && row.id > 1 })
    .expose('margin', Int, { if: (_, { request }) => 'admin' in request.headers, optIn: true })
  const filter = { title: 'equals', total: 'equals', margin: 'equals' }
  const app = await appWith(t, pageOf(Masked, { filter }))
  t.strictSame(await idsAt(app, '/?total=1'), refused('total', 'is an unknown filter. Allowed: none'))
  t.strictSame(await idsAt(app, '/?total=1', ADMIN),
    refused('total', 'is an unknown filter. Allowed: title, margin'))
})

t.test('the options of reply.present cannot hide what the list went by', async t => {
  const app = await pagedApp(t)
  app.get('/', endpoint({ present: pageOf(Order, LIST), options }), async (_, reply) =>
    reply.present(await reply.paginate(ROWS), { isAdmin: false }))
  t.strictSame(await idsAt(app, '/?sort=total', ADMIN), [1, 3, 2])
  t.match(await idsAt(app, '/?sort=margin', ADMIN), [500, /goes by 'margin', which the options/])
})

t.test('under a oneOf, a name must be the same in each member', async t => {
  const kind = as => entity().expose({ id: Int, total: Int }).expose('title', Text, { as })
  const present = pageOf(oneOf('status', { paid: kind('name'), sent: kind('label') }),
    { sort: { by: ['total', 'title'], unique: 'id' } })
  const app = await appWith(t, present)
  t.strictSame(await idsAt(app, '/?sort=-total'), [2, 3, 1])
  t.match(await idsAt(app, '/?sort=name'), refused('sort', /Allowed: total$/))
})

t.test("each kind of schema reads its values, and each driver's values compare", async t => {
  inTimeZone(t, 'Pacific/Auckland')
  const Timestamp = Type.String({ format: 'date-time' })
  const cases = [
    [z.enum(['a', 'b']).nullable(), ['a', 'b', null], 'b'],
    [z.number().optional(), ['9', 10n, undefined], '10'],
    [{ type: ['integer', 'null'], enum: [1, 2, null] }, [1, 2, null], '2'],
    [{ type: 'string', nullable: true }, ['a', 'b', null], 'b'],
    [{ enum: [1, 1.5, 2] }, [1, 1.5, 2], '1.5'],
    [Text, [9, '10', 11], '10'],
    [{ oneOf: [{ const: 0 }, { type: 'number', minimum: 1 }] }, [0, 1.5, 2], '1.5'],
    [{ allOf: [{ minLength: 1 }, Text] }, ['a', 'b', 'c'], 'b'],
    [Type.String({ format: 'slug' }), [9, 10, 'a'], '10'],
    [Type.Number(), [new Decimal('1.5'), Decimal128.fromString('2.5'), Long.fromNumber(10)], '2.5'],
    [Type.Number(), [2 ** 70, 2 ** 70 + 2 ** 18, 1e300], String(2 ** 70 + 2 ** 18)],
    [Type.Optional(Type.Boolean()), [0, true, NaN], 'true'],
    [Type.String({ format: 'date' }), [new Date(2026, 0, 1), new Date(2026, 0, 2), '2026-01-03'],
      '2026-01-02'],
    [Timestamp, ['2026-01-01 10:00:00', DateTime.fromISO('2026-01-01T10:00:00.5Z'), 'infinity'],
      '2026-01-01T10:00:00.50Z'],
    [z.iso.datetime(), [new Date(0), new Date(1), new Date(2)], '1970-01-01T00:00:00.001Z'],
    [Type.Date(), [new Date(0), new Date(1), new Date(2)], '1970-01-01T00:00:00.001Z'],
    [Text, [Buffer.of(1), Buffer.of(2), Buffer.of(10)], '02']
  ]
  for (const [spec, values, second] of cases) {
    const present = cursorPageOf(entity().expose({ id: Int, a: spec }),
      { sort: { default: 'a', unique: 'id' }, filter: { a: 'equals' } })
    const rows = values.map((a, id) => ({ id, a })).reverse()
    const app = await pagedApp(t)
    app.get('/', endpoint({ present }), async (_, reply) =>
      (await reply.paginate(rows)).map(({ id }) => ({ id })))
    const label = JSON.stringify([spec, second])
    t.strictSame(await idsAt(app, `/?a=${encodeURIComponent(second)}`), [1], label)
    t.strictSame(await walk(app, '/?per_page=1'), [0, 1, 2], label)
  }
})

t.test("a field's default is found where its column is null", async t => {
  const Draft = entity('Draft').expose('id', Int).expose('rank', Int, { default: 5 })
  const rows = [{ id: 1, rank: null }, { id: 2, rank: 5 }, { id: 3, rank: 7 }]
  const present =
    cursorPageOf(Draft, { sort: { default: 'rank', unique: 'id' }, filter: { rank: 'range' } })
  const app = await appWith(t, present, { rows })
  for (const [query, ids] of [['rank=5', [2, 1]], ['rank[gt]=4', [2, 3, 1]], ['rank[gt]=5', [3]]]) {
    t.strictSame(await walk(app, `/?per_page=1&${query}`), ids)
  }
})

t.test('a cursor belongs to its sort and its filters, in any order', async t => {
  const app = await appWith(t, cursorPageOf(Order, LIST))
  const { headers } = await app.inject('/?per_page=1&sort=total&status=paid&status=sent&total[gt]=0')
  const cursor = headers['x-next-cursor']
  t.match(headers.link,
    `</?per_page=1&sort=total&status=paid&status=sent&total[gt]=0&cursor=${cursor}>; rel="next"`)
  t.strictSame(await idsAt(app, `/?total[gt]=0&status=sent&status=paid&sort=total&cursor=${cursor}`),
    [3, 2])
  const invalid = refused('cursor', 'is not a cursor of this list')
  for (const query of ['sort=-total&status=paid&status=sent&total[gt]=0',
    'sort=total&status=paid&total[gt]=0', '']) {
    t.strictSame(await idsAt(app, `/?${query}&cursor=${cursor}`), invalid)
  }
  const [digest] = fromCursor((await app.inject('/?per_page=1')).headers['x-next-cursor'])
  const edited = [
    [], [digest], [digest, null], [digest, 2], [digest, '2', '2'], [digest, 'x'], [digest, {}], 2, null,
    {},
    [digest, { unique: [2] }], [digest, { unique: ['2'] }, 1], { other: 2 }, { id: [] }, { id: null }
  ]
  for (const position of edited) {
    t.strictSame(await idsAt(app, `/?cursor=${toCursor(position)}`), invalid)
  }
  t.match(await idsAt(app, `/?cursor=b${toCursor([digest, '2'])}`),
    refused('cursor', /goes only forward/))
})

t.test('values that are too long for a cursor are looked up', async t => {
  const rows = ['c', 'a', 'b'].map((end, id) => ({ ...ROWS[0], id, title: 'x'.repeat(5000) + end }))
  const app = await appWith(t, cursorPageOf(Order, { ...LIST, previous: true }), { rows })
  const url = '/?sort=title&per_page=1'
  t.strictSame(await walk(app, url), [1, 2, 0])
  const { paging } = (await pagesFrom(app, url).next()).value
  t.ok(paging.next_cursor.length < 100)
  const gone = refused('cursor', 'is of a row that has changed. Start the list again')
  rows[1].title = 'z'
  t.strictSame(await idsAt(app, `${url}&cursor=${paging.next_cursor}`), gone)
  rows.splice(1, 1)
  t.strictSame(await idsAt(app, `${url}&cursor=${paging.next_cursor}`), gone)
})

t.test('a null that the entity does not declare is an error, and no lost row', async t => {
  const app =
    await appWith(t, cursorPageOf(Order, LIST), { rows: [...ROWS, { ...ROWS[0], id: 4, total: null }] })
  await t.rejects(walk(app, '/?sort=total&per_page=2'), /a row's 'total' is null/)
  const rows = [1, 2, 3, null].map((total, id) => ({ ...ROWS[0], id, total }))
  const tied = await appWith(t, cursorPageOf(Order, LIST), { rows })
  await t.rejects(walk(tied, '/?sort=title,total&per_page=1'), /a row's 'total' is null/)
})

t.test("the URL has each version's names, and a cursor serves in all", async t => {
  const Issue = entity('Issue').expose('id', Int)
    .expose('title', Text, { removedIn: 'v2' })
    .expose('title', Text, { as: 'summary', addedIn: 'v2' })
    .expose('total', Type.Integer({ description: 'In cents.' }), { addedIn: 'v2', nullable: true })
  const present = cursorPageOf(Issue,
    {
      sort: { by: ['title'], default: '-id', unique: 'id' },
      filter:
      { title: 'contains', total: 'range' }
    })
  const routes = async api => api.get('/a', endpoint({ present }), (_, reply) => reply.paginate(ROWS))
  const versions = [{ name: 'v1', routes }, { name: 'v2', extends: 'v1' }]
  const app =
    (await pagedApp(t)).register(versioningPlugin, { versions, docs: { routePrefix: '/docs' } })

  const cursor =
    (await app.inject('/v1/a?sort=title&title[contains]=5&per_page=1')).headers['x-next-cursor']
  t.strictSame(await idsAt(app, `/v2/a?sort=summary&summary[contains]=5&cursor=${cursor}`), [3])
  for (const url of ['/v1/a?sort=summary', '/v2/a?title=5', '/v2/a?title[contains]=5',
    '/v1/a?total[gt]=1']) {
    t.equal((await idsAt(app, url))[0], 400, url)
  }
  const parametersIn = async version => Object.fromEntries(
    Object.values((await app.inject(`/docs/${version}/json`)).json().paths)[0].get.parameters.map(it =>
      [it.name, it]))
  t.strictSame(Object.keys(await parametersIn('v1')),
    ['sort', 'title', 'title[contains]', 'cursor', 'per_page'])
  const v2 = await parametersIn('v2')
  t.match(v2.sort,
    { description: /The default is `-id`/, schema: { items: { enum: ['summary', '-summary'] } } })
  t.strictSame(['total', 'total[lte]', 'total[null]'].map(name => v2[name].schema),
    [{ type: 'array', maxItems: 100, items: { type: 'integer' } }, { type: 'integer' },
      { type: 'boolean' }])
})

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`${dialect}: the document is valid, whatever a field's schema has`, async t => {
    const Priced = entity('Priced').expose({ id: Type.Integer({ exclusiveMinimum: 0, examples: [1] }) })
    const present = pageOf(Priced,
      { sort: { by: ['id'], default: ['id', 'at'], unique: 'id' }, filter: { id: 'range' } })
    const document = await documentOf(t, dialect, app => app.get('/', endpoint({ present }), () => []))
    t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true })
    t.notMatch(JSON.stringify(document.paths['/'].get.parameters), /example|The default is/)
  })
}

t.test("a filter's key may be a plugin's parameter, if its output name is another", async t => {
  const Sheet = entity('Sheet').expose('id', Int).expose('page', Int, { as: 'sheet' })
  const rows = [1, 2, 3].map(id => ({ id, page: id }))
  const app = await appWith(t, pageOf(Sheet, { filter: { page: 'range' } }), { rows })
  t.strictSame(await idsAt(app, '/?sheet[gt]=1&page=2&per_page=1'), [3])
})

t.test('the transform has the parameters with no document too', async t => {
  const route = endpoint({ present: pageOf(Order, LIST) })
  t.hasProps(jsendTransform({ schema: {}, url: '/', route }).schema.querystring.properties,
    ['sort', 'total[gt]'])
})

t.test('nulls come last in a second key too, and contain no text', async t => {
  const Noted = entity('Noted').expose({ id: Int, total: Int }).expose('note', Text, { nullable: true })
  const rows = ['a', null, 'b', null].map((note, id) => ({ id, total: 1, note }))
  const list =
    { previous: true, sort: { by: ['total', 'note'], unique: 'id' }, filter: { note: 'contains' } }
  const app = await appWith(t, cursorPageOf(Noted, list), { rows })
  t.strictSame(await idsAt(app, '/?note[contains]=nul'), [])
  const cursor = (await app.inject('/?sort=total,note&per_page=3')).headers['x-next-cursor']
  t.strictSame(await idsAt(app, `/?sort=total,note&cursor=t${cursor}`), [0, 2, 1])
})

t.test('sort and filters scope a cache entry, also under `key` alone', async t => {
  const app = (await pagedApp(t)).register(cachePlugin)
  let loads = 0
  app.get('/', endpoint({ present: pageOf(Order, LIST), options }), (_, reply) =>
    reply.cache({ key: 1 }, () => ++loads && reply.paginate(ROWS)))
  for (const round of ['a miss', 'a hit']) {
    t.strictSame(await idsAt(app, '/'), [3, 2, 1], round)
    t.strictSame(await idsAt(app, '/?sort=total'), [1, 3, 2], round)
    t.strictSame(await idsAt(app, '/?sort=total&page=2&per_page=2'), [2], round)
    t.strictSame(await idsAt(app, '/?status=sent'), [2], round)
    t.strictSame(await idsAt(app, '/?margin=3', ADMIN), [1], round)
  }
  t.equal(loads, 5)
  t.equal((await idsAt(app, '/?margin=3'))[0], 400)
})

t.test('a cached order is not served to a viewer who may not ask for it', async t => {
  const app = (await pagedApp(t)).register(cachePlugin)
  const Guarded =
    entity('Guarded').expose('id', Int).expose('total', Int, { if: (_, { can }) => can(), optIn: true })
  const present = pageOf(Guarded, { sort: { by: ['total'], unique: 'id' } })
  app.get('/', endpoint({ present, options: request => ({ can: () => 'admin' in request.headers }) }),
    (_, reply) =>
      reply.cache({ key: 1 }, () => reply.paginate(ROWS)))
  t.strictSame(await idsAt(app, '/?sort=total', ADMIN), [1, 3, 2])
  t.equal((await idsAt(app, '/?sort=total'))[0], 400)
})
