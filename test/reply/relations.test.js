import { once } from 'node:events'
import { get } from 'node:http'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint, JSendFail, success } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import {
  answers, buildApp, errored, failed, getOver, isOldestFastify, listen, MASKED, ok, respond, throwing
} from '../helpers.js'

const Name = entity('Name').expose('name', Type.String())
const postWith = (rows, spec = Name) =>
  entity('Post').expose('author', spec, { load: { by: 'authorId', match: 'id', rows } })
const users = ids => tick(ids.map(id => ({ id, name: `User ${id}`, password: 'secret' })))
const Post = postWith(users)
const ROW = { authorId: 1, password: 'secret' }
const SENT = { author: { name: 'User 1' } }
class Model { static Entity = Post; authorId = 1 }

for (const [name, handler, route, options] of [
  ['an endpoint', async () => ROW, endpoint({ present: Post }), { checkOutput: true }],
  ['config.present', () => success(ROW), { config: { present: Post } }],
  ['reply.success', (_, reply) => reply.success(ROW), endpoint({ present: Post })],
  ['a send that is not returned', async (_, reply) => { reply.send(ROW) }, endpoint({ present: Post })],
  ['reply.present', (_, reply) => reply.present(ROW, { with: Post })],
  ['a reply.present that is not returned', async (_, reply) => { reply.present(new Model()) }],
  ['a kept envelope', () => ok(ROW), endpoint({ present: Post }), { keepEnvelopes: true }]
]) {
  t.test(`relations are loaded for ${name}`, async t => {
    const response = await respond(t, handler, { route, options })
    answers(t, response, 200, ok(SENT))
    t.strictSame(response.logs, [])
  })
}

t.test('a list of several classes shares its loads', async t => {
  let calls = 0
  const Shared = postWith(ids => calls++ === 0 && users(ids))
  const models = [Shared, Shared.named('Other')].map(Entity => new (class {
    static Entity = Entity
    authorId = 1
  })())
  answers(t, await respond(t, (_, reply) => reply.present(models)), 200, ok([SENT, SENT]))
})

t.test('a page in a version is loaded once, and then cached', async t => {
  let calls = 0
  const app = (await buildApp(t)).register(paginationPlugin).register(cachePlugin)
  const present = pageOf(postWith(ids => ++calls && users(ids)))
  const routes = async api => api
    .get('/a', endpoint({ present }), (_, reply) => reply.cache({ key: 1 }, () => reply.paginate([ROW])))
    .get('/b', (_, reply) => reply.cache({ key: 1 }, async () =>
      reply.present(await reply.paginate([ROW]), { with: present })))
  app.register(versioningPlugin, { versions: [{ name: 'v1', routes }] })
  for (const url of ['/v1/a', '/v1/a', '/v1/b', '/v1/b']) {
    t.strictSame((await app.inject(url)).json().data.items, [SENT])
  }
  t.equal(calls, 2)
})

t.test("a hook's answer that must load stops the request", async t => {
  let runs = 0
  const route = endpoint({ present: Post, onRequest: async (_, reply) => { reply.send(ROW) } })
  answers(t, await respond(t, () => ++runs, { route }), 200, ok(SENT))
  t.equal(runs, 0)
})

t.test("an error handler's reply.present is waited for", async t => {
  const errorHandler = async (_error, _, reply) => { reply.code(200).present(ROW, { with: Post }) }
  for (const given of [{ route: { errorHandler } }, { options: { errorHandler } }]) {
    answers(t, await respond(t, throwing(new Error()), given), 200, ok(SENT))
  }
})

t.test('if a client leaves while it loads for the cache, one of those that wait takes over', async t => {
  const app = (await buildApp(t)).register(cachePlugin)
  let calls = 0
  let others
  const present = postWith(async (ids, { request }) => {
    if (calls++ > 0) return users(ids)
    others = Promise.all([1, 2, 3].map(() => app.inject('/')))
    await sleep(20)
    await once(client.destroy() && request.raw.socket, 'close')
    return []
  })
  app.get('/', endpoint({ present }), (_, reply) => reply.cache({ key: 1 }, () => ROW))
  const client = get(await listen(app))
  await once(client, 'error')
  for (const response of await others) answers(t, response, 200, ok(SENT))
  t.equal(calls, 2)
})

t.test('the warning for a row that is not found names both keys', async t => {
  const app = await buildApp(t)
  await app.get('/', endpoint({ present: postWith(() => []) }), () => ROW).inject('/')
  t.match(app.warnings(), [{ msg: "No row's 'id' equals the model's 'authorId'" }])
})

t.test('a second answer loads nothing', async t => {
  const twice = (_, reply) => reply.send(1).present(ROW, { with: postWith(() => t.fail('Loaded')) })
  answers(t, await respond(t, twice), 200, ok(1))
})

t.test('a rejection is answered as if the handler had thrown it', async t => {
  for (const [thrown, statusCode, body] of [
    [new JSendFail('No', { statusCode: 403 }), 403, failed('No')], [new Error('secret'), 500, MASKED],
    [{ code: 'GONE' }, 410, errored('Gone')], [undefined, 500, MASKED]
  ]) {
    const present = postWith(() => Promise.reject(thrown))
    const app = await buildApp(t)
    app.rescueFrom('GONE', (_error, _request, reply) => reply.code(410).error('Gone'))
    app.get('/a', endpoint({ present, statusCode: 201 }), () => ROW)
    app.get('/b', (_, reply) => reply.present(ROW, { with: present }))
    for (const url of ['/a', '/b']) answers(t, await app.inject(url), statusCode, body)
  }
})

t.test('a view that throws nothing does not let the raw model out', async t => {
  answers(t, await respond(t, () => ROW, { route: endpoint({ present: throwing(null) }) }), 500, MASKED)
})

/** An entity of two levels, whose first waits for `pause`. */
function twoLevels (pause) {
  const state = { deepCalls: 0 }
  state.ended = new Promise(resolve => {
    const Deep = postWith(ids => ++state.deepCalls && users(ids))
    state.present = listOf(postWith(async (ids, { request }) => {
      await pause(request).finally(() => setImmediate(resolve))
      return ids.map(id => ({ id, authorId: 1 }))
    }, Deep))
  })
  return state
}

const timed = { skip: isOldestFastify && 'Fastify 5.0 has no handlerTimeout' }
for (const [name, end] of [['ends', () => {}], ['fails', throwing(new Error('Late'))]]) {
  t.test(`after a timeout, a load that ${name} starts no further level`, timed, async t => {
    const app = await buildApp(t, {}, { handlerTimeout: 30 })
    const state = twoLevels(({ signal }) => once(signal, 'abort').then(() => sleep(5)).then(end))
    app.get('/', endpoint({ present: state.present }), () => [ROW])
    answers(t, await getOver(app, '/'), 503, errored('Service Unavailable', 503))
    await state.ended
    t.equal(state.deepCalls, 0)
  })
}

t.test('nor does one whose client has left', async t => {
  const app = await buildApp(t)
  const state = twoLevels(({ raw }) => client.destroy() && once(raw.socket, 'close'))
  app.get('/', endpoint({ present: state.present }), () => [ROW])
  const client = get(await listen(app)).on('error', () => {})
  await state.ended
  t.equal(state.deepCalls, 0)
  t.match(app.errorLogs(), [{ level: 30, err: { code: 'FST_JSEND_CLIENT_LEFT' } }])
})
