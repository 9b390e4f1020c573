import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { cursorPageOf, pageOf, PageQuery, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, failed, MASKED, objectOf, ok } from '../helpers.js'
import { Item, itemsOf, sourceOf } from './lists.js'

const names = 'camelCase'
const ROWS = itemsOf(1, 2, 3)
const byOffset = (_, reply) => reply.paginate(ROWS)
const byCursor = (_, reply) => reply.paginateByCursor(sourceOf(ROWS))

async function pagedApp (t, serverOptions) {
  return (await buildApp(t, {}, serverOptions)).register(paginationPlugin)
}

t.test('camelCase spells the parameters, the links and the keys', async t => {
  const app = await pagedApp(t, { ajv: { customOptions: { removeAdditional: false } } })
  const schema = { querystring: objectOf({}, { additionalProperties: false }) }
  app.get('/', endpoint({ schema, present: pageOf(Item, { names }) }), byOffset)
  app.get('/feed', endpoint({ present: cursorPageOf(Item, { names, previous: true }) }), byCursor)

  const response = await app.inject('/?perPage=2&page=2')
  const paging = { page: 2, perPage: 2, total: 3, totalPages: 2, nextPage: null, prevPage: 1 }
  answers(t, response, 200, ok({ items: itemsOf(3), paging }))
  t.match(response.headers.link, '</?perPage=2&page=1>; rel="prev"')
  answers(t, await app.inject('/feed?perPage=2&per_page=1'), 200,
    ok({ items: itemsOf(1, 2), paging: { perPage: 2, nextCursor: 'eyJpZCI6Mn0', prevCursor: null } }))
  answers(t, await app.inject('/?perPage=101'), 400, failed({ perPage: 'must be <= 100' }))
  t.equal((await app.inject('/?perPage=')).json().data.paging.perPage, 10)
  t.equal((await app.inject('/?per_page=1')).statusCode, 400)
})

t.test('each set of keys is its own component, and a route shows its own names', async t => {
  const app = await pagedApp(t)
  const transforms = { transform: jsendTransform, transformObject: jsendTransformObject }
  await app.register(swagger, { openapi: {}, ...transforms })
  const cases = [
    [pageOf, {}, 'JSendPaging', 'page,per_page,offset'],
    [pageOf, { names }, 'JSendCamelCasePaging', 'page,perPage,offset'],
    [cursorPageOf, { names: 'snake_case' }, 'JSendCursorPaging', 'cursor,per_page'],
    [cursorPageOf, { names }, 'JSendCamelCaseCursorPaging', 'cursor,perPage'],
    [cursorPageOf, { previous: true }, 'JSendTwoWayCursorPaging', 'cursor,per_page'],
    [cursorPageOf, { names, previous: true }, 'JSendCamelCaseTwoWayCursorPaging', 'cursor,perPage']
  ]
  for (const [make, options, name] of cases) {
    const handler = make === pageOf ? byOffset : byCursor
    app.get(`/${name}`, endpoint({ present: make(Item, options) }), handler)
  }
  const document = (await app.ready()).swagger()
  t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true })
  for (const [, options, name, parameters] of cases) {
    const { get } = document.paths[`/${name}`]
    const { paging } = (await app.inject(`/${name}`)).json().data
    t.equal(String(get.parameters.map(({ name }) => name)), parameters)
    t.strictSame(document.components.schemas[name].required, Object.keys(paging))
    t.equal('X-Prev-Cursor' in get.responses[200].headers, options.previous === true)
  }
})

t.test('options that cannot hold name their cause', async t => {
  t.throws(() => pageOf(Item, { previous: true }), /pageOf: unknown option 'previous'/)
  t.throws(() => cursorPageOf(Item, { names: 'camel' }), /option 'names' must be one of/)
  const app = await pagedApp(t)
  const present = pageOf(Item, { names })
  t.throws(() => app.get('/a', endpoint({ present, schema: { querystring: PageQuery } }), byOffset),
    /schema of \/a: option 'querystring' must be without PageQuery/)
  app.get('/b', async (_, reply) => reply.present(await reply.paginate(ROWS), { with: present }))
  answers(t, await app.inject('/b'), 500, MASKED)
  t.match(app.errorLogs()[0].msg, /must be the route's `present`/)
})

t.test("on a cursor route, a repeated `offset` is the app's own parameter", async t => {
  const app = await pagedApp(t)
  app.get('/', endpoint({ present: cursorPageOf(Item) }), ({ query }, reply) =>
    reply.paginateByCursor(sourceOf(itemsOf(...query.offset.map(Number)))))
  t.strictSame((await app.inject('/?offset=4&offset=5')).json().data.items, itemsOf(4, 5))
})

t.test("a repeat of the other way's parameter reaches the app whole", async t => {
  const app = await pagedApp(t)
  const config = { pagination: {} }
  const echoing = page => async (request, reply) => page(request, reply).then(() => request.query)
  app.get('/cursors', { config }, echoing(byCursor))
  app.get('/offsets', { config }, echoing(byOffset))
  app.get('/documented', { schema: { querystring: PageQuery } }, echoing(byOffset))
  for (const [url, name] of [
    ['/cursors', 'page'], ['/cursors', 'offset'], ['/offsets', 'cursor'], ['/documented', 'cursor']
  ]) answers(t, await app.inject(`${url}?${name}=4&${name}=5`), 200, ok({ [name]: ['4', '5'] }), url)
})

t.test('a closed schema leaves a repeat for paging to name', async t => {
  const app = await pagedApp(t, { ajv: { customOptions: { removeAdditional: false } } })
  const schema = { querystring: objectOf({}, { additionalProperties: false }) }
  app.get('/', { schema, config: { pagination: {} } }, byOffset)
  answers(t, await app.inject('/?page=2&page=2'), 400, failed({ page: 'must not be repeated' }))
})
