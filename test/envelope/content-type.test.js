import t from 'tap'
import { JSendFail } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { rpcFormat } from 'fastify-jsend/rpc'
import { buildApp, ID_ONLY, JSON_TYPE, respond, ROW, throwing } from '../helpers.js'
import { documentOf } from '../openapi/documents.js'
import { isDocumented } from './problems.js'

const OK = 'application/vnd.ok+json'
const NO = 'application/vnd.no+json'
const contentType = { success: `${OK}; v="1"`, fail: `${NO};charset=UTF-8`, error: undefined }
const options = { format: { ...rpcFormat, contentType } }
const SENT_OK = `${OK}; v="1"; charset=utf-8`

t.test('each envelope has its own type, on the wire and in the document', async t => {
  const underOk = { response: { 200: { content: { [OK]: { schema: ID_ONLY } } } } }
  const cases = [
    [() => ROW, SENT_OK, { response: { default: ID_ONLY } }],
    [() => ROW, SENT_OK, { produces: ['application/json', 'text/csv'], response: { 200: ID_ONLY } }],
    [() => ROW, SENT_OK, underOk],
    [() => 'text', SENT_OK],
    [(_, reply) => reply.send(), SENT_OK],
    [(_, reply) => reply.success(null), SENT_OK],
    [(_, reply) => reply.fail([1]), contentType.fail],
    [throwing(new JSendFail()), contentType.fail],
    [throwing(new Error('secret')), JSON_TYPE],
    [(_, reply) => reply.code(404).send(), JSON_TYPE]
  ]
  const document = await documentOf(t, '3.0', app => {
    cases.forEach(([handler, , schema], at) => app.get(`/${at}`, { schema }, handler))
  }, options)
  for (const [at, [, type]] of cases.entries()) {
    const response = await document.app.inject(`/${at}`)
    t.equal(response.headers['content-type'], type)
    t.notMatch(response.body, /secret/)
    t.ok(isDocumented(document, document.paths[`/${at}`].get, response), `/${at}`)
  }
  t.strictSame(Object.keys(document.paths['/1'].get.responses[200].content), ['text/csv', OK])
})

t.test('a success keeps a more exact type, and what is not wrapped keeps its own', async t => {
  for (const [handler, type] of [
    [(_, reply) => reply.type('application/hal+json').success(ROW), /^application\/hal\+json/],
    [(_, reply) => reply.type('text/html').send('<p>'), /^text\/html/]
  ]) t.match((await respond(t, handler, { options })).headers['content-type'], type)
})

t.test("a cache's hit has the type too", async t => {
  const app = await buildApp(t, options)
  let loads = 0
  app.register(cachePlugin).get('/', (_, reply) => reply.cache({ key: 1 }, () => [++loads]))
  for (let asked = 0; asked < 2; asked++) {
    t.has(await app.inject('/'), { headers: { 'content-type': SENT_OK }, body: '{"result":[1]}' })
  }
})

t.test('the types are checked at registration', async t => {
  const register = contentType => buildApp(t, { format: { ...rpcFormat, contentType } })
  for (const fail of [
    '', 1, null, 'json', 'text/html', 'application/jsonp', '*/*+json', `${NO}\r\nX: 1`, `${NO}\n`,
    `${NO}; charset=latin1`, `${NO}; a`, `${NO}; a="é"`, `${NO}, ${OK}`
  ]) {
    await t.rejects(register({ fail }),
      { code: 'FST_JSEND_INVALID_OPTION', message: /contentType: option 'fail' must be a JSON media/ })
  }
  for (const value of [NO, null]) await t.rejects(register(value), { code: 'FST_JSEND_INVALID_OPTION' })
  await t.rejects(register({ failure: NO }), { code: 'FST_JSEND_UNKNOWN_OPTION' })
})
