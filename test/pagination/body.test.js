import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { cursorPageOf, pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, MASKED, ok } from '../helpers.js'

const ROWS = [1, 2, 3].map(id => ({ id, cost: 5, secret: 's' }))
const Order =
  entity('Order').expose('id', Type.Integer()).expose('cost', Type.Integer(), { if: 'isAdmin' })
const by = Type.Object({ id: Type.Integer() })
const byOffset = (_, reply) => reply.paginate(ROWS)
const byCursor = (_, reply) =>
  reply.paginateByCursor({ by, load: ({ after }) => ROWS.slice(after?.id) })

async function pagedApp (t, options) {
  const app = await buildApp(t)
  return app.register(paginationPlugin, { perPage: 2, ...options })
}

t.test('the paging is in the body, and in the headers too', async t => {
  const app = await pagedApp(t)
  const present = pageOf(Order)
  app.get('/', endpoint({ present }), byOffset)
  app.get('/config', { config: { present, pagination: { perPage: 2 } } }, byOffset)
  app.get('/call', async (_, reply) => reply.present(await reply.paginate(ROWS), { with: present }))
  app.get('/uncounted', endpoint({ present }), (_, reply) => reply.paginate(() => ({ items: [] })))
  app.get('/feed', endpoint({ present: cursorPageOf(Order) }), byCursor)

  const paging = { page: 2, per_page: 2, total: 3, total_pages: 2, next_page: null, prev_page: 1 }
  for (const url of ['/', '/config', '/call']) {
    const response = await app.inject(`${url}?page=2`)
    answers(t, response, 200, ok({ items: [{ id: 3 }], paging }))
    t.equal(response.headers['x-total'], '3')
  }
  answers(t, await app.inject('/uncounted?page=2'), 200,
    ok({ items: [], paging: { ...paging, total: null, total_pages: null } }))
  answers(t, await app.inject('/feed'), 200,
    ok({ items: [{ id: 1 }, { id: 2 }], paging: { per_page: 2, next_cursor: 'eyJpZCI6Mn0' } }))
  answers(t, await app.inject('/feed?cursor=eyJpZCI6Mn0'), 200,
    ok({ items: [{ id: 3 }], paging: { per_page: 2, next_cursor: null } }))
})

t.test("options reach the rows, and `only` and `except` name a row's fields", async t => {
  for (const [options, item] of [
    [{}, { id: 3, cost: 5 }], [{ only: ['cost'] }, { cost: 5 }], [{ except: ['cost'] }, { id: 3 }],
    [{ only: [] }, {}]
  ]) {
    const app = await pagedApp(t)
    const route = { present: pageOf(Order), options: () => ({ isAdmin: true, ...options }) }
    const { data } = (await app.get('/', endpoint(route), byOffset).inject('/?page=2')).json()
    t.strictSame([data.items, data.paging.total], [[item], 3])
  }
})

t.test('a route that cannot page says why', async t => {
  for (const [build, present, handler, message] of [
    [buildApp, pageOf(Order), byOffset, /Register paginationPlugin from 'fastify-jsend\/pagination'/],
    [buildApp, cursorPageOf(Order), byCursor, /Register paginationPlugin/],
    [buildApp, pageOf(Order), () => ROWS, /rows of paginationPlugin's reply.paginate$/],
    [pagedApp, cursorPageOf(Order), byOffset, /reply.paginateByCursor$/]
  ]) {
    const app = await build(t)
    answers(t, await app.get('/', endpoint({ present }), handler).inject('/'), 500, MASKED)
    t.match(app.errorLogs()[0].msg, message)
  }
})

t.test('baseUrl goes before each link, as text', async t => {
  for (const [baseUrl, base] of [
    ['/shop', '/shop'], ['http://localhost:3000/', 'http://localhost:3000'],
    [request => request.headers['x-prefix'], '/a%3E%3B%20b']
  ]) {
    const app = await pagedApp(t, { baseUrl })
    app.get('/a', byOffset).get('/b', byCursor)
    const link = async url => (await app.inject({ url, headers: { 'x-prefix': '/a>; b' } })).headers.link
    t.match(await link('/a'), `<${base}/a?page=2>; rel="next"`)
    t.match(await link('/b'), `<${base}/b>; rel="first"`)
  }
  for (const baseUrl of ['shop', '/a?b', 1]) {
    await t.rejects(pagedApp(t, { baseUrl }), /option 'baseUrl' must be a path/)
  }
  const app = await pagedApp(t, { baseUrl: () => {} })
  answers(t, await app.get('/', byOffset).inject('/'), 500, MASKED)
  t.match(app.errorLogs()[0].msg, /result of baseUrl must be a string/)
})

t.test('Link is left out rather than grown past 8 kB', async t => {
  const app = await pagedApp(t)
  const { headers } = await app.get('/', byOffset).inject(`/?q=${'a'.repeat(3500)}`)
  t.strictSame([headers.link, headers['x-next-page']], [undefined, '2'])
})

t.test('OpenAPI shows the parameters, the headers and the body', async t => {
  const app = await buildApp(t)
  const transforms = { transform: jsendTransform, transformObject: jsendTransformObject }
  await app.register(swagger, { openapi: {}, ...transforms })
  const Filter = Type.Object({ q: Type.String() })
  app.get('/a', endpoint({ present: pageOf(Order), schema: { querystring: Filter } }), byOffset)
  const querystring = Type.Intersect([Filter, by])
  app.get('/b', endpoint({ present: cursorPageOf(Order), schema: { querystring } }), byCursor)
  const document = (await app.ready()).swagger()
  t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true })

  const refTo = name => ({ $ref: `#/components/schemas/${name}` })
  for (const [path, parameters, header, paging] of [
    ['/a', ['page', 'per_page', 'offset', 'q'], 'X-Total', 'JSendPaging'],
    ['/b', ['cursor', 'per_page', 'q', 'id'], 'X-Next-Cursor', 'JSendCursorPaging']
  ]) {
    const { get } = document.paths[path]
    t.strictSame(get.parameters.map(({ name }) => name), parameters)
    t.hasProps(get.responses[200].headers, [header, 'Link'])
    t.has(get.responses[200].content['application/json'].schema.properties.data,
      { properties: { items: { items: refTo('Order') }, paging: refTo(paging) } })
    t.ok(get.responses[400])
  }
  t.strictSame(pageOf(Order).schema.required, ['items', 'paging'])
})
