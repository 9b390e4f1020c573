import { writeFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { Validator } from '@seriousme/openapi-schema-validator'
import openapiTS, { astToString } from 'openapi-typescript'
import t from 'tap'
import { problemFormat } from 'fastify-jsend/problem'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { buildApp, ID_ONLY, listen, metaFormat, ROW } from '../helpers.js'
import { compile } from '../manual.js'
import { typeCheck } from '../processes.js'

const V1 = 'application/vnd.acme-v1+json'
const JSON_MEDIA = 'application/json'
const PROBLEM = 'application/problem+json'
const validator = new Validator()
const answering = (response, more) => ({ schema: { response }, ...more })

async function routes (api) {
  const file = { content: { 'text/csv': { schema: { type: 'string' } } } }
  const either = { content: { ...file.content, [JSON_MEDIA]: { schema: ID_ONLY } } }
  api.get('/row', answering({ 200: { ...ID_ONLY, examples: [{ id: 1 }] } }), () => ROW)
  api.get('/version', answering({ 200: { type: 'string' } }), request => request.apiVersion)
  api.head('/head', { config: { swagger: { exposeHeadRoute: true } } }, () => {})
  api.delete('/row', answering({ 204: { type: 'null' } }), (_, reply) => reply.code(204).send())
  api.get('/file', answering({ 200: file }), () => '')
  api.get('/either', answering({ 200: either }), () => ROW)
  api.get('/bare', answering({ 200: ID_ONLY }, { config: { jsend: false } }), () => ROW)
  const own = { content: { ...either.content, [V1]: { schema: {} } } }
  api.get('/own', answering({ 200: own }), () => ROW)
}

async function appOf (t, { options, using = 'header', openapi = {} } = {}) {
  const app = await buildApp(t, options)
  await app.register(versioningPlugin, {
    using,
    vendor: 'acme',
    docs: { routePrefix: '/docs', openapi },
    versions: [{ name: 'v1', routes }, { name: 'v2', extends: 'v1' }]
  })
  return app
}

async function documentOf (t, app, version = 'v1') {
  const document = (await app.inject(`/docs/${version}/json`)).json()
  t.strictSame(await validator.validate(structuredClone(document)), { valid: true })
  return document
}

const typesOf = ({ responses }) => Object.fromEntries(
  Object.entries(responses).map(([status, { content }]) => [status, Object.keys(content ?? {})]))

t.test("each JSON response lists the version's media type first", async t => {
  const app = await appOf(t)
  const { paths } = await documentOf(t, app)
  const json = [V1, JSON_MEDIA]
  const refusals = { '4XX': json, '5XX': json }
  for (const [operation, types] of [
    [paths['/row'].get, { 200: json, ...refusals }],
    [paths['/head'].head, { 200: json, ...refusals }],
    [paths['/row'].delete, { 204: [], ...refusals }],
    [paths['/file'].get, { 200: ['text/csv'], ...refusals }],
    [paths['/either'].get, { 200: [V1, 'text/csv', JSON_MEDIA], ...refusals }],
    [paths['/own'].get, { 200: [V1, 'text/csv', JSON_MEDIA], ...refusals }],
    [paths['/bare'].get, { 200: json }]
  ]) t.strictSame(typesOf(operation), types)
  t.strictSame(paths['/own'].get.responses[200].content[V1], { schema: {} }, "the route's own stays")

  const [accept] = typesOf((await documentOf(t, app, 'v2')).paths['/version'].get)[200]
  t.equal(accept, 'application/vnd.acme-v2+json', 'an inherited route has that of the document')
})

t.test('that type has the same schema and examples, and refers to the shared envelopes', async t => {
  const app = await appOf(t)
  const { responses } = (await documentOf(t, app)).paths['/row'].get
  for (const { content } of Object.values(responses)) t.strictSame(content[V1], content[JSON_MEDIA])
  t.strictSame(responses[200].content[V1].example, { status: 'success', data: { id: 1 } })
  t.strictSame(responses['5XX'].content[V1].schema, { $ref: '#/components/schemas/JSendError' })
  t.notMatch((await app.inject('/docs/v1/yaml')).body, /\+json: [&*]/, 'it is no alias in YAML')
})

t.test("it stands before a format's own types, and admits each of them", async t => {
  const rowIn = async format =>
    (await documentOf(t, await appOf(t, { options: { format } }))).paths['/row'].get
  t.strictSame(typesOf(await rowIn(problemFormat)),
    { 200: [V1, JSON_MEDIA], '4XX': [V1, PROBLEM], '5XX': [V1, PROBLEM] })

  const { content } = (await rowIn({ ...metaFormat, contentType: { fail: PROBLEM } })).responses['4XX']
  t.strictSame(content[V1].schema, { anyOf: [content[PROBLEM].schema, content[JSON_MEDIA].schema] })
})

t.test('a path that the app wrote itself keeps its summary and parameters', async t => {
  const own = { summary: 'By hand', parameters: [{ name: 'q', in: 'query', schema: {} }] }
  const answer = content => ({ responses: { 200: { description: 'OK', content } } })
  const openapi = { paths: { '/hand': { ...own, get: answer({ [JSON_MEDIA]: {} }) } } }
  const { paths } = await documentOf(t, await appOf(t, { openapi }))
  t.strictSame(paths['/hand'], { ...own, get: answer({ [V1]: {}, [JSON_MEDIA]: {} }) })
})

t.test('under the other strategies, a call that compiles reaches the version', async t => {
  const folder = t.testdir()
  const calls = {
    path: "'/v1/version'",
    'accept-version': "'/version', { params: { header: { 'accept-version': 'v1' } } }",
    param: "'/version', { params: { query: { apiver: 'v1' } } }"
  }
  for (const [using, call] of Object.entries(calls)) {
    const app = await appOf(t, { using })
    const baseUrl = await listen(app)
    const document = await documentOf(t, app)
    const source = `
      import { unwrap } from 'fastify-jsend/client'
      import createClient from 'openapi-fetch'
      import type { paths } from './${using}-paths.js'

      const api = createClient<paths>({ baseUrl: '${baseUrl}' })
      export const version: string = await unwrap(api.GET(${call}))
      // @ts-expect-error: it names no version
      export const unversioned = () => api.GET('/version')
    `
    writeFileSync(`${folder}/${using}-paths.ts`, astToString(await openapiTS(document)))
    writeFileSync(`${folder}/${using}.ts`, source)
    writeFileSync(`${folder}/${using}.mjs`, compile(source))
    t.equal((await import(pathToFileURL(`${folder}/${using}.mjs`))).version, 'v1', using)
    t.strictSame(typesOf(Object.values(document.paths)[0].get)[200], [JSON_MEDIA])
  }
  const files = Object.keys(calls).map(using => `${folder}/${using}.ts`)
  t.equal(await typeCheck(files), '')
})
