import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import { jsonSchemaTransform, validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { jsendTransform } from 'fastify-jsend/openapi'
import { cursorPageOf, pageOf, PageQuery, paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, failed } from '../helpers.js'
import { DIALECTS, documentOf } from '../openapi/documents.js'

const Row = entity('Row').expose('id', Type.Integer())
const Tag = Type.Object({ tag: Type.Optional(Type.String()) })
const handler = (_, reply) => reply.paginate([])
const querying = querystring => ({ schema: { querystring }, config: { pagination: {} } })
const sized = schema => querying({ type: 'object', properties: { per_page: schema } })

/** The default and the maximum of a route's page size, and whether it is required. */
function sizeAt ({ paths }, url, name = 'per_page') {
  const [{ schema, required, ...flat }, ...repeats] =
    paths[url].get.parameters.filter(it => it.name === name)
  if (repeats.length > 0) throw new Error(`${url} lists ${name} twice`)
  return [(schema ?? flat).default, (schema ?? flat).maximum, required]
}

const documentWith = (t, dialect, routes, options) => documentOf(t, dialect, app => {
  app.register(paginationPlugin, options).register(async scope => {
    scope.addSchema({ $id: 'Size', type: 'integer', maximum: 30, default: 5 })
    scope.addSchema({ $id: 'Query', type: 'object', properties: { per_page: { $ref: 'Size' } } })
    for (const [index, route] of routes.entries()) scope.get(`/${index}`, route, handler)
  })
})

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`${dialect}: every paged route shows the plugin's limits, and stays optional`, async t => {
    const before = JSON.stringify(PageQuery)
    const routes = [
      endpoint({ present: pageOf(Row) }),
      endpoint({ present: cursorPageOf(Row), fields: true }),
      endpoint({ present: pageOf(Row), schema: { querystring: Tag } }),
      { config: { pagination: {} } },
      { config: { pagination: {}, jsend: false } },
      { schema: { querystring: PageQuery } },
      { schema: { querystring: Type.Object({ ...PageQuery.properties, ...Tag.properties }) } },
      { schema: { query: Type.Intersect([PageQuery, Tag]) } },
      querying(Type.Union([Tag, Type.Object({ q: Type.String() })]))
    ]
    const camel = [pageOf, cursorPageOf]
      .map(of => endpoint({ present: of(Row, { names: 'camelCase' }) }))
    const all = [...routes, ...camel]
    const document = await documentWith(t, dialect, all, { perPage: 20, maxPerPage: 50 })
    for (const [index, route] of all.entries()) {
      const name = camel.includes(route) ? 'perPage' : 'per_page'
      t.strictSame(sizeAt(document, `/${index}`, name), [20, 50, false], `route ${index}`)
    }
    t.equal(JSON.stringify(PageQuery), before)
  })
}

t.test("a route's own limits and schema come first", async t => {
  const integer = more => ({ type: 'integer', ...more })
  const own = Type.Object({ per_page: Type.Optional(Type.Integer({ maximum: 20, default: 15 })) })
  const cases = [
    [{ config: { pagination: { perPage: 200, maxPerPage: 500 } } }, 200, 500],
    [{ schema: { querystring: PageQuery }, config: { pagination: { maxPerPage: 5 } } }, 5, 5],
    [sized(integer({ maximum: 20 })), 10, 20],
    [sized(integer({ exclusiveMaximum: 20 })), 10, 19],
    [sized(integer({ maximum: 500, default: 25 })), 25, 100],
    [sized(integer({ default: 500 })), 100, 100],
    [sized(integer({ default: 0 })), 10, 100],
    [sized({ type: 'number', enum: [10, 20] }), 10, 100],
    [querying(Type.Intersect([PageQuery, own])), 15, 20],
    [querying(Type.Intersect([own, PageQuery])), 15, 20],
    [sized({ $ref: 'Size' }), 5, 30],
    [querying({ $ref: 'Query' }), 5, 30],
    [querying({ allOf: [Type.Object({ per_page: Type.Integer() })] }), 10, 100, true],
    // The plugin's default is not shown where a client may not send it.
    ...[{ minimum: 20 }, { exclusiveMinimum: 10 }, { enum: [25, 50] }, { multipleOf: 25 }]
      .map(more => [sized(integer(more)), undefined, 100]),
    [sized({ type: 'string' }), undefined, 100],
    [sized(integer({ maximum: 5 })), undefined, 5]
  ]
  const document = await documentWith(t, '3.1', cases.map(([route]) => route))
  for (const [index, [, size, maximum, required = false]] of cases.entries()) {
    t.strictSame(sizeAt(document, `/${index}`), [size, maximum, required], `route ${index}`)
  }
})

t.test('what the document shows is what a request gets', async t => {
  const route = { schema: { querystring: PageQuery } }
  const document = await documentWith(t, '3.0', [route])
  t.strictSame(sizeAt(document, '/0'), [10, 100, false])
  t.equal((await document.app.inject('/0')).headers['x-per-page'], '10')
  t.equal((await document.app.inject('/0?per_page=100')).statusCode, 200)
  answers(t, await document.app.inject('/0?per_page=101'), 400, failed({ per_page: 'must be <= 100' }))
})

t.test("the limits are those of the route's scope, and none without the plugin", async t => {
  const route = { schema: { querystring: PageQuery } }
  const document = await documentOf(t, '3.0', app => {
    app.get('/none', route, handler).register(async outer => {
      outer.register(paginationPlugin, { maxPerPage: 40 }).get('/outer', route, handler)
      outer.get('/wrong', { config: { pagination: { perPage: 0 } } }, handler)
      outer.register(async inner => {
        inner.register(paginationPlugin, { perPage: 3 }).get('/inner', route, handler)
      })
    })
  })
  t.strictSame(['/none', '/outer', '/inner', '/wrong'].map(url => sizeAt(document, url).slice(0, 2)),
    [[undefined, undefined], [10, 40], [3, 100], [undefined, undefined]])
})

t.test("a Zod query's bounds are read as OpenAPI 3.0 writes them", async t => {
  const app = await buildApp(t)
  const transform = input => jsendTransform({ ...input, ...jsonSchemaTransform(input) })
  await app.register(paginationPlugin).register(swagger, { openapi: {}, transform })
  app.setValidatorCompiler(validatorCompiler)
  const size = z.coerce.number().int()
  for (const [index, schema] of [size.positive(), size.lt(50), size.gt(10)].entries()) {
    app.get(`/${index}`, querying(z.object({ per_page: schema.optional() })), handler)
  }
  const document = (await app.ready()).swagger()
  t.strictSame(['/0', '/1', '/2'].map(url => sizeAt(document, url)),
    [[10, 100, false], [10, 49, false], [undefined, 100, false]])
})

t.test("a version's document shows the limits of the version that declared the route", async t => {
  const app = await buildApp(t)
  const page = endpoint({ present: pageOf(Row) })
  const v2 = async api => {
    api.register(paginationPlugin, { maxPerPage: 25 }).get('/new', page, handler)
  }
  await app.register(paginationPlugin).register(versioningPlugin, {
    using: 'param',
    docs: { routePrefix: '/docs' },
    versions: [
      { name: 'v1', routes: async api => { api.get('/old', page, handler) } },
      { name: 'v2', extends: 'v1', routes: v2 }
    ]
  })
  const document = (await app.inject('/docs/v2/json')).json()
  t.strictSame(['/old', '/new'].map(url => sizeAt(document, url)), [[10, 100, false], [10, 25, false]])
})
