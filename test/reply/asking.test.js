// `?include=` and `?fields=`.
import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, failed, ok } from '../helpers.js'

const Text = Type.String()
const User = entity('User').expose('name', Text).expose('bio', Text, { optIn: true })
const Issue = entity('Issue').expose({ title: Text, author: User })
  .expose('labels', Type.Array(Text), { optIn: true })
  .expose('owner', User, { if: 'isAdmin' })
const USER = { name: 'Ann', bio: 'Hi' }
const ROW = { title: 'A', author: USER, owner: USER, labels: ['x'] }
const PLAIN = { title: 'A', author: { name: 'Ann' } }

async function asking (t, given, serverOptions) {
  const app = await buildApp(t, { checkOutput: true }, serverOptions)
  let runs = 0
  app.get('/', endpoint({ present: Issue, fields: true, ...given }), () => ++runs && ROW)
  return Object.assign(query => app.inject(`/?${query}`), { runs: () => runs })
}

for (const [query, data] of [
  ['', PLAIN],
  ['include=&fields=+,', PLAIN],
  ['include=author', PLAIN],
  ['include=labels,+author.bio', { title: 'A', author: USER, labels: ['x'] }],
  ['include=labels&include=labels', { ...PLAIN, labels: ['x'] }],
  ['fields=title&fields=author.name', PLAIN],
  ['fields=author', { author: PLAIN.author }],
  ['fields=labels,author.bio', { author: { bio: 'Hi' }, labels: ['x'] }],
  ['fields=title&include=labels', { title: 'A' }],
  ['fields=owner.name&include=owner.bio', {}]
]) t.test(`?${query}`, async t => answers(t, await (await asking(t))(query), 200, ok(data)))

for (const [query, data] of [
  ['fields=titel', { fields: "has the unknown name 'titel'. Allowed here: title, author, labels" }],
  ['fields=author.',
    { fields: "has the unknown name 'author.'. Allowed here: author.name, author.bio" }],
  ['fields=owner.x', { fields: "has the unknown name 'owner.x'" }],
  ['include=title', { include: "has the unknown name 'title'. Allowed here: author, labels" }],
  ['include=author.x&fields=labels.0', {
    include: "has the unknown name 'author.x'. Allowed here: author.bio",
    fields: "has the unknown name 'labels.0'. Allowed here: title, author, labels"
  }],
  [`include=owner.${'x'.repeat(99)}`, { include: `has the unknown name 'owner.${'x'.repeat(74)}…'` }],
  [`fields=${[...Array(101).keys()]}`, { fields: 'must have at most 100 names' }]
]) {
  t.test(`?${query.slice(0, 40)} fails before the handler runs`, async t => {
    const ask = await asking(t)
    answers(t, await ask(query), 400, failed(data))
    t.equal(ask.runs(), 0)
  })
}

t.test('a name may be four levels deep, and may have a dot of its own', async t => {
  const Node = entity().expose('a.b', () => Node, { optIn: true, nullable: true })
  const ask = await asking(t, { present: Node })
  const path = depth => Array(depth).fill('a.b').join('.')
  answers(t, await ask(`include=${path(4)}`), 200, ok({ 'a.b': null }))
  answers(t, await ask(`include=${path(5)}`), 400,
    failed({ include: `has '${path(5)}', which is deeper than 4 levels` }))
})

t.test('what a parser has made an object of is an unknown name', async t => {
  const querystringParser = () => ({ fields: { a: 'b' } })
  const ask = await asking(t, {}, { querystringParser, routerOptions: { querystringParser } })
  t.match((await ask('x')).json(), failed({ fields: /unknown name '{"a":"b"}'/ }))
})

t.test("`fields` does not widen the app's own `only`, and its `include` stays", async t => {
  const options = () => ({ only: ['author', 'labels'], include: ['author.bio'] })
  const ask = await asking(t, { options })
  answers(t, await ask('fields=title,author'), 200, ok({ author: USER }))
})

t.test("without the option or an optIn field, the parameters are the app's own", async t => {
  answers(t, await (await asking(t, { fields: false }))('fields=x'), 200, ok(PLAIN))
  const Plain = entity().expose('title', Text).expose('next', () => Plain, { exposeNull: false })
  answers(t, await (await asking(t, { present: Plain }))('include=x'), 200, ok({ title: 'A' }))
  t.throws(() => endpoint({ present: row => row, fields: true }), /an entity beside `fields`/)
})

t.test('`fields` refuses a response schema, which would require fields', async t => {
  const given = response => () => endpoint({ present: Issue, fields: true, schema: { response } })
  t.throws(given({ 200: Type.Object({ title: Text }) }), /'fields' must be given with no schema/)
  t.doesNotThrow(given({ 200: { description: 'An issue.' }, 404: Type.Object({}) }))
})

t.test("an endpoint that reads them leaves the app's preValidation hook in place", async t => {
  const app = await buildApp(t)
  const preValidation = async (_request, reply) => reply.code(401).fail()
  app.get('/', { preValidation, ...endpoint({ present: Issue, fields: true }) }, () => ROW)
  answers(t, await app.inject('/'), 401, failed(null))
})

t.test("in a page, a condition sees the app's own `include` as it was given", async t => {
  const app = (await buildApp(t)).register(paginationPlugin)
  const Own = entity().expose('title', Text, { if: (_row, { include }) => include[0] === 'title' })
  app.get('/', endpoint({ present: pageOf(Own), options: () => ({ include: ['title'] }) }),
    (_request, reply) => reply.paginate([ROW]))
  t.strictSame((await app.inject('/')).json().data.items, [{ title: 'A' }])
})

t.test('a closed query schema lets them pass', async t => {
  const schema = { querystring: Type.Object({}, { additionalProperties: false }) }
  const ask = await asking(t, { schema }, { ajv: { customOptions: { removeAdditional: false } } })
  answers(t, await ask('include=labels&fields=labels'), 200, ok({ labels: ['x'] }))
  t.equal((await ask('other=1')).statusCode, 400)
})

t.test('in a oneOf, a name of any member is known', async t => {
  const ask = await asking(t, { present: oneOf('title', { A: Issue, B: User }) })
  answers(t, await ask('fields=title,bio'), 200, ok({ title: 'A' }))
})

t.test("in a page they name a row's fields, and scope the cache under a key", async t => {
  const app = (await buildApp(t, { checkOutput: true })).register(paginationPlugin).register(cachePlugin)
  let loads = 0
  const options = () => ({ include: ['author.bio'] })
  app.get('/', endpoint({ present: pageOf(Issue), fields: true, options }), (_, reply) =>
    reply.cache({ key: 1 }, () => ++loads && reply.paginate([ROW])))
  const pages = []
  for (const query of ['include=labels', '', 'fields=title,labels', 'fields=labels,title']) {
    pages.push((await app.inject(`/?${query}`)).json().data)
  }
  const narrowed = [{ title: 'A', labels: ['x'] }]
  t.strictSame(pages.map(({ items }) => items),
    [[{ title: 'A', author: USER, labels: ['x'] }], [{ title: 'A', author: USER }], narrowed, narrowed])
  t.strictSame([loads, pages[3].paging.total], [3, 1])
})

t.test('a page reads `include` with no options of its own', async t => {
  const app = (await buildApp(t)).register(paginationPlugin)
  app.get('/', endpoint({ present: pageOf(Issue) }), (_request, reply) => reply.paginate([ROW]))
  t.strictSame((await app.inject('/?include=labels')).json().data.items, [{ ...PLAIN, labels: ['x'] }])
})

async function documentOf (t, routes) {
  const app = await buildApp(t)
  await app.register(swagger,
    { openapi: {}, transform: jsendTransform, transformObject: jsendTransformObject })
  for (const [url, given] of Object.entries(routes)) app.get(url, endpoint(given), () => ROW)
  const document = JSON.parse(JSON.stringify((await app.ready()).swagger()))
  t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true })
  const parametersOf = url => Object.fromEntries((document.paths[url].get.parameters ?? [])
    .map(({ name, schema }) => [name, schema.items?.enum]))
  return { parametersOf, schemas: document.components.schemas, paths: document.paths }
}

t.test('OpenAPI lists the names of each parameter', async t => {
  const { parametersOf, paths } = await documentOf(t, {
    '/both': { present: listOf(User), fields: true },
    '/include': { present: Issue, schema: { querystring: Type.Object({ q: Text }) } },
    '/none': { present: entity().expose('title', Text) }
  })
  t.strictSame(parametersOf('/both'), { include: ['bio'], fields: ['name', 'bio'] })
  t.strictSame(parametersOf('/include'),
    { include: ['author.bio', 'labels', 'owner.bio'], q: undefined })
  t.strictSame(parametersOf('/none'), {})
  t.ok(paths['/both'].get.responses[400])
})

t.test('a view is shown by the schema that it was given, and has neither parameter', async t => {
  const present = Object.assign(row => row.title, { schema: Text })
  const { paths, parametersOf } = await documentOf(t, { '/': { present } })
  const { schema } = paths['/'].get.responses[200].content['application/json']
  t.strictSame(schema.properties.data, { type: 'string' })
  t.strictSame(parametersOf('/'), {})
})

t.test('entities with very many paths take any name there', async t => {
  const Node = entity('Node').expose(Object.fromEntries([...'abcdefgh'].map(name => [name, () => Node])))
  t.strictSame((await documentOf(t, { '/': { present: Node, fields: true } })).parametersOf('/'),
    { fields: undefined })
})

t.test('under `fields`, the document promises no field, but still the paging', async t => {
  const Tagged = oneOf('kind', Object.fromEntries(['a', 'b'].map(tag =>
    [tag, entity(tag).expose('kind', Type.Literal(tag))])))
  const { schemas, paths } = await documentOf(t, {
    '/whole': { present: Issue },
    '/page': { present: pageOf(Issue), fields: true },
    '/tagged': { present: Tagged, fields: true }
  })
  t.strictSame(['Issue', 'IssuePartial', 'UserPartial'].map(name => schemas[name].required),
    [['title', 'author'], undefined, undefined])
  t.match(schemas.IssuePartial.properties.author, { $ref: /UserPartial$/ })
  const dataOf = url => paths[url].get.responses[200].content['application/json'].schema.properties.data
  t.match(dataOf('/page'),
    { required: ['items', 'paging'], properties: { paging: { $ref: /Paging$/ } } })
  t.strictSame(Object.keys(dataOf('/tagged')), ['anyOf'])
})
