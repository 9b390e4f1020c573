import { Type } from '@sinclair/typebox'
import t from 'tap'
import { z } from 'zod'
import jsendPlugin, { defineFail, endpoint, fail, JSendFail } from 'fastify-jsend'
import { isFail, unwrap } from 'fastify-jsend/client'
import { entity } from 'fastify-jsend/entity'
import { rpcFormat } from 'fastify-jsend/rpc'
import {
  answers, bareApp, buildApp, failed, MASKED, metaFormat, ok, respond, ROW, throwing
} from '../helpers.js'

const Row = entity('Row').expose('id', Type.Integer()).expose('secret', Type.String(), { if: 'isAdmin' })
const OutOfStock = defineFail('OUT_OF_STOCK', {
  statusCode: 409, data: Type.Object({ sku: Type.String() }), description: 'Not enough in stock.'
})
const Closed = defineFail('CLOSED')
const at = (t, options, handler, request) => respond(t, handler, { route: endpoint(options), request })

t.test('it presents, with the options for each request', async t => {
  const options = { present: Row, options: request => ({ isAdmin: 'admin' in request.query }) }
  for (const handler of [
    () => ROW, (_, reply) => reply.success(ROW), (_, reply) => reply.present(ROW)
  ]) {
    answers(t, await at(t, options, handler), 200, ok({ id: 1 }))
    answers(t, await at(t, options, handler, { url: '/?admin' }), 200, ok(ROW))
  }
  const overriding = (_, reply) => reply.present(ROW, { isAdmin: false })
  answers(t, await at(t, options, overriding, { url: '/?admin' }), 200, ok({ id: 1 }))
  answers(t, await at(t, { present: Row, options: async () => ({}) }, () => ROW), 500, MASKED)
})

t.test('statusCode is that of a success, unless the handler sets another', async t => {
  const created = handler => at(t, { statusCode: 201 }, handler)
  answers(t, await created(() => 1), 201, ok(1))
  answers(t, await created((_, reply) => reply.code(200).send(1)), 200, ok(1))
  answers(t, await created(() => fail(1)), 400, failed(1))
  answers(t, await created(throwing(new Error())), 500, MASKED)
  t.equal((await created((_, reply) => reply.redirect('/a'))).statusCode, 302)
  t.has(await at(t, { statusCode: 204 }, async () => {}), { statusCode: 204, body: '' })
})

t.test('other route options pass through', async t => {
  const seen = []
  const note = name => async request => { seen.push(`${name} ${request.routeOptions.config.own}`) }
  const hooks = { onRequest: note('a'), preHandler: [note('b'), note('c')], preSerialization: note('d') }
  answers(t, await at(t, { ...hooks, statusCode: 202, config: { own: 1 } }, () => ROW), 202, ok(ROW))
  t.strictSame(seen, ['a 1', 'b 1', 'c 1', 'd 1'])
})

t.test('where the plugin does not answer, the model never leaves', async t => {
  const route = endpoint({ present: Row })
  let runs = 0
  for (const [declare, message] of [
    [app => app.get('/', route, () => ++runs && ROW),
      /The endpoint \/ needs a route that answers in envelopes/],
    [app => app.register(jsendPlugin, { ignore: ['/'] }).get('/', route, () => ++runs && ROW),
      /needs a route/],
    [app => app.get('/', { ...route, onRequest: [] }, () => ROW), /needs a route/],
    [app => app.register(jsendPlugin).get('/', { ...route, config: {} }, () => ROW),
      /'config' must be given inside/]
  ]) {
    const app = bareApp(t)
    const response = await declare(app).inject('/')
    t.equal(response.statusCode, 500)
    t.notMatch(response.body, /hidden/)
    t.match(app.errorLogs()[0].msg, message)
  }
  t.equal(runs, 0)
})

t.test('a bad declaration names its cause', async t => {
  for (const [declare, message] of [
    [() => endpoint(null), /'options' must be an object/],
    [() => endpoint({ present: undefined }), /'present' must be an entity/],
    [() => endpoint({ presnt: Row }), /unknown option 'presnt'/],
    [() => endpoint({ statusCode: 404 }), /'statusCode' must be an integer from 200 to 299/],
    [() => endpoint({ fails: [JSendFail] }), /'fails' must be a list of classes from defineFail/],
    [() => endpoint({ config: { jsend: false } }), /needs a route that answers in envelopes/],
    [() => defineFail(''), /code must be a name/],
    [() => defineFail('A', { status: 409 }), /unknown option 'status'/],
    [() => defineFail('A', { data: Type.String() }), /'data' must be the schema of an object/],
    [() => defineFail('A', { data: 1 }), /'data' must be the schema of an object/],
    [() => defineFail('A', { data: Type.Object({ code: Type.String() }) }), /no property `code`/],
    [() => new OutOfStock({ sku: {} }), /Cannot present 'sku'/]
  ]) t.throws(declare, message)
})

t.test('a declared failure sends its code, and only its declared fields', async t => {
  const failure = new OutOfStock({ sku: 1n, cost: 'secret', code: 'OTHER' })
  t.ok(failure instanceof JSendFail)
  for (const handler of [throwing(failure), () => failure, (_, reply) => reply.fail(failure)]) {
    answers(t, await respond(t, handler), 409, failed({ code: 'OUT_OF_STOCK', sku: '1' }))
  }
  answers(t, await respond(t, throwing(new Closed(ROW))), 400, failed({ code: 'CLOSED' }))
  const Late = defineFail('LATE', { data: z.object({ at: z.string().optional() }) })
  answers(t, await respond(t, throwing(new Late())), 400, failed({ code: 'LATE' }))
})

t.test('under other formats', async t => {
  const under = (format, error) => respond(t, throwing(error), { options: { format } })
  answers(t, await under(rpcFormat, new OutOfStock({ sku: 'a' })), 409,
    { error: { code: 'OUT_OF_STOCK', message: '[OUT_OF_STOCK] Conflict', data: { sku: 'a' } } })
  answers(t, await under(rpcFormat, new Closed()), 400,
    { error: { code: 'CLOSED', message: '[CLOSED] Bad Request' } })
  t.equal((await under(rpcFormat, new JSendFail({ code: 'OWN' }))).json().error.code, 'BAD_REQUEST')
  answers(t, await under(metaFormat, new Closed()), 400,
    { ...failed({ code: 'CLOSED' }), meta: { requestId: 'req-1' } })
})

t.test('a client can tell it by its code', async t => {
  const { body } = await (await buildApp(t)).get('/', throwing(new Closed())).inject('/')
  const thrown = await unwrap(new Response(body, { status: 400 })).catch(error => error)
  for (const value of [JSON.parse(body), thrown]) {
    t.strictSame(['CLOSED', 'OTHER', undefined].map(code => isFail(value, code)), [true, false, false])
  }
  for (const value of [undefined, null, 'CLOSED', failed(null), ok({ code: 'CLOSED' }), new Error()]) {
    t.equal(isFail(value, 'CLOSED'), false)
  }
})

t.test('slips that the compiler cannot see name their cause', async t => {
  for (const [present, handler, message] of [
    [Row, async () => {}, /the handler returned nothing/], [() => Row, () => ROW, /not an entity/]
  ]) {
    const response = await at(t, { present }, handler)
    answers(t, response, 500, MASKED)
    t.match(response.logs[0].msg, message)
  }
  answers(t, await at(t, { present: Row }, () => null), 200, ok(null))
  t.equal((await at(t, { present: Row }, (_, reply) => reply.code(204).send())).statusCode, 204)

  const app = await buildApp(t)
  t.throws(() => app.get('/', { present: Row }, () => ROW), /'present' must be inside endpoint/)
  await t.rejects(unwrap({ status: 'success', data: 1 }), /unwrap takes the whole result/)
})
