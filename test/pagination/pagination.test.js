import cors from '@fastify/cors'
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { jsendTransform } from 'fastify-jsend/openapi'
import { PageQuery, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, failed, listen, MASKED, ok, rawGet, sendRaw } from '../helpers.js'

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index)
const ROWS = range(1, 42)
const paging = source => (_, reply) => reply.paginate(source)
const xHeaders = ({ headers }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('x-')))

async function pagedApp (t, options, jsendOptions) {
  const app = await buildApp(t, jsendOptions)
  await app.register(paginationPlugin, options)
  const WithTag = Type.Intersect([PageQuery, Type.Object({ tag: Type.Optional(Type.String()) })])
  app.get('/rows', paging(ROWS))
  app.get('/schema', { schema: { querystring: PageQuery } }, paging(ROWS))
  app.get('/combined', { schema: { query: WithTag } }, paging(ROWS))
  return app
}

t.test('a page, its headers and its links', async t => {
  const app = await pagedApp(t)
  const response = await app.inject('/rows?page=3&offset=10&tag=a%26b&tag=c')
  answers(t, response, 200, ok(range(31, 40)))
  t.strictSame(xHeaders(response), {
    'x-total': '42',
    'x-total-pages': '5',
    'x-page': '3',
    'x-per-page': '10',
    'x-next-page': '4',
    'x-prev-page': '2',
    'x-offset': '10'
  })
  t.equal(response.headers.link, Object.entries({ first: 1, prev: 2, next: 4, last: 4 })
    .map(([rel, page]) => `</rows?page=${page}&offset=10&tag=a%26b&tag=c>; rel="${rel}"`).join(', '))
})

t.test('pages that do not exist are empty headers', async t => {
  const app = await pagedApp(t)
  for (const [query, rows, prev, next] of [
    ['', range(1, 10), '', '2'],
    ['page=4&offset=10', [41, 42], '3', ''],
    ['page=2&per_page=21', range(22, 42), '1', ''],
    ['page=6', [], '5', ''],
    ['page=99', [], '', '']
  ]) {
    const response = await app.inject(`/rows?${query}`)
    answers(t, response, 200, ok(rows))
    t.has(response.headers, { 'x-prev-page': prev, 'x-next-page': next })
  }
})

t.test('a function does the slicing, with or without a total', async t => {
  const app = await pagedApp(t)
  const calls = []
  app.get('/sql', (request, reply) => reply.paginate(async ({ limit, offset }) => {
    calls.push([limit, offset])
    return { items: ROWS.slice(offset, offset + limit), total: request.query.total }
  }))
  t.has(xHeaders(await app.inject('/sql?page=2&total=42')), { 'x-total': '42', 'x-next-page': '3' })
  t.strictSame(calls, [[10, 10]])

  for (const [query, next] of [
    ['page=1&per_page=21', '2'], ['page=2&per_page=21', ''], ['page=5', '']
  ]) {
    const { headers } = await app.inject(`/sql?${query}`)
    t.equal(headers['x-next-page'], next)
    t.notOk('x-total' in headers || 'x-total-pages' in headers || headers.link.includes('last'))
  }
})

t.test('a blank parameter is its default, and a bad one is a fail', async t => {
  const app = await pagedApp(t)
  for (const url of ['/rows', '/schema', '/combined']) {
    answers(t, await app.inject(`${url}?page=&per_page=%20&offset`), 200, ok(range(1, 10)))
    for (const [query, message] of [
      ['page=1.5', 'must be integer'], ['page=x', 'must be integer'], ['page=1e1', 'must be integer'],
      ['page=1&page=2', 'must not be repeated'], ['page=2&page=2', 'must not be repeated'],
      ['per_page=&per_page=2', 'must not be repeated'],
      ['page=0', 'must be >= 1'], ['offset=-1', 'must be >= 0'],
      ['per_page=101', 'must be <= 100'], ['page=9007199254740991', 'must be <= 900719925474099'],
      ['offset=9007199254740993', 'must be <= 9007199254740981']
    ]) answers(t, await app.inject(`${url}?${query}`), 400, failed({ [query.split('=')[0]]: message }))
  }
})

t.test("faults follow the plugin's validation options", async t => {
  const app = await pagedApp(t, {}, { validationStatusCode: 422, validationMessage: i => i.keyword })
  answers(t, await app.inject('/rows?page=0&per_page=x'), 422,
    failed({ per_page: 'type', page: 'minimum' }))
})

t.test('a route that is not paged keeps its blank parameters', async t => {
  const app = await pagedApp(t)
  const route = { schema: { querystring: { allOf () {} } }, validatorCompiler: () => () => true }
  app.get('/', route, request => request.query)
  answers(t, await app.inject('/?page='), 200, ok({ page: '' }))
})

t.test('limits come from the route, then the plugin', async t => {
  const app = await pagedApp(t, { perPage: 3, maxPerPage: 4 })
  app.get('/own', { config: { pagination: { maxPerPage: 2 } } }, paging(ROWS))
  answers(t, await app.inject('/rows'), 200, ok([1, 2, 3]))
  answers(t, await app.inject('/rows?per_page=5'), 400, failed({ per_page: 'must be <= 4' }))
  answers(t, await app.inject('/own'), 200, ok([1, 2]))
})

t.test('bad options and bad sources name their cause', async t => {
  await t.rejects(pagedApp(t, { perPage: 0 }), /option 'perPage' must be a positive integer/)
  await t.rejects(pagedApp(t, { perPage: 101 }), /option 'perPage' must be at most maxPerPage/)
  const app = await pagedApp(t)
  t.throws(() => app.get('/bad', { config: { pagination: { size: 1 } } }, paging(ROWS)),
    /config.pagination of \/bad: unknown option 'size'/)

  const sources = [undefined, () => ROWS, () => ({ items: [], total: -1 })]
  sources.forEach((source, index) => app.get(`/${index}`, paging(source)))
  for (const index of sources.keys()) answers(t, await app.inject(`/${index}`), 500, MASKED)
  t.match(app.errorLogs().map(line => line.msg), [/array or a function/, /`items`/, /`total`/])
})

t.test('other headers are extended, not replaced', async t => {
  const app = await buildApp(t)
  await app.register(cors, { exposedHeaders: ['ETag', 'link'] }).register(paginationPlugin)
  app.get('/', (_, reply) => reply.header('link', '</help>; rel="help"').paginate([]))
  const { headers } = await app.inject('/')
  t.equal(headers['access-control-expose-headers'],
    'ETag, link, X-Total, X-Total-Pages, X-Page, X-Per-Page, X-Next-Page, X-Prev-Page, X-Offset')
  t.equal(headers.link, '</help>; rel="help", </?page=1>; rel="first", </?page=1>; rel="last"')
})

t.test('links stay on this server, and the URL stays text', async t => {
  const app = await pagedApp(t)
  await listen(app.get('/*', paging([])))
  for (const [target, link] of [
    ['//localhost/a', '</localhost/a?page=1>'],
    ['http://localhost/a', '</a?page=1>'],
    ['/\\a>;rel="x",?b=">', '</%5Ca%3E;rel=%22x%22,?b=%22%3E&page=1>']
  ]) {
    const { headers } = await sendRaw(app, rawGet(target))
    t.equal(headers.link.split('; ')[0], link.toLowerCase())
  }
})

t.test('OpenAPI shows the parameters and the headers', async t => {
  const app = await buildApp(t)
  await app.register(swagger, { openapi: {}, transform: jsendTransform })
  app.get('/schema', { schema: { querystring: PageQuery } }, paging(ROWS))
  app.get('/config', { config: { pagination: {} } }, paging(ROWS))
  app.get('/combined', { schema: { query: Type.Intersect([PageQuery, Type.Object({})]) } }, paging(ROWS))
  for (const { get } of Object.values((await app.ready()).swagger().paths)) {
    t.strictSame(get.parameters.map(({ name }) => name), ['page', 'per_page', 'offset'])
    t.hasProps(get.responses[200].headers, ['X-Total', 'X-Next-Page', 'Link'])
    t.ok(get.responses[400])
  }
})

t.test("PageQuery's properties stay optional in an object of typebox 1", async t => {
  const { Object: object, String: text } = (await import('typebox')).default
  t.strictSame(object({ ...PageQuery.properties, q: text() }).required, ['q'])
})

t.test("links keep the client's own spelling", async t => {
  const app = await pagedApp(t, { perPage: 1 })
  app.get('/near/:lat(^[\\d.]+),:lng', paging(ROWS))
  for (const [url, next] of [
    ['/near/1.5,2.5', '/near/1.5,2.5?page=2'],
    ['/rows?ids=1,2&ids=3%2C4&a[b]=c+d%20e&flag', '/rows?ids=1,2&ids=3%2C4&a[b]=c+d%20e&flag&page=2'],
    ['/rows?a=1&&p%61ge=2&b=?', '/rows?a=1&page=3&b=?']
  ]) t.match((await app.inject(url)).headers.link, `<${next}>; rel="next"`)
})

t.test("a query schema's defaults hold, within the limits", async t => {
  const app = await pagedApp(t, { maxPerPage: 30 })
  const withDefault = (name, value) =>
    ({ schema: { querystring: Type.Object({ [name]: Type.Integer({ default: value }) }) } })
  app.get('/25', { ...withDefault('per_page', 25), config: { pagination: {} } }, paging(ROWS))
  app.get('/99', withDefault('per_page', 99), paging(ROWS))
  app.get('/0', withDefault('per_page', 0), paging(ROWS))
  app.get('/offset', withDefault('offset', 40), paging(ROWS))
  for (const [url, rows] of [
    ['/25', range(1, 25)], ['/25?per_page=', range(1, 25)], ['/25?per_page=2', [1, 2]],
    ['/99', range(1, 30)], ['/0', range(1, 10)], ['/offset', [41, 42]]
  ]) answers(t, await app.inject(url), 200, ok(rows), url)
})

t.test("under Zod's validator, config.pagination takes the place of PageQuery", async t => {
  const app = await buildApp(t)
  await app.register(paginationPlugin)
  const querystring = z.strictObject({ per_page: z.coerce.number().default(3) })
  app.setValidatorCompiler(validatorCompiler)
  app.get('/', { schema: { querystring }, config: { pagination: {} } }, paging(ROWS))
  answers(t, await app.inject('/?page=2'), 200, ok([4, 5, 6]))
  answers(t, await app.inject('/?per_page=1&per_page=1'), 400,
    failed({ per_page: 'must not be repeated' }))
})
