import { Readable, Stream } from 'node:stream'
import { gunzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import t from 'tap'
import { endpoint, fail, success, SuccessSchema } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf, streamOf } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'
import { problemFormat } from 'fastify-jsend/problem'
import { rpcFormat } from 'fastify-jsend/rpc'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, failed, JSON_TYPE, MASKED, metaFormat, ok, throwing } from '../helpers.js'
import { DIALECTS, documentOf, ref } from '../openapi/documents.js'
import { ACCEPTS_ROWS, rowsOf, until, watched } from './sources.js'

const [Int, Text] = [Type.Integer(), Type.String()]
const Row = entity('Row').expose({ id: Int, text: Text })
const present = streamOf(Row)
const NDJSON_TYPE = 'application/x-ndjson; charset=utf-8'
const linesOf = rows => rows.map(row => `${JSON.stringify(row)}\n`).join('')
const sent = length => rowsOf(length).map(({ id, text }) => ({ id, text }))

const SOURCES = {
  array: rows => rows,
  set: rows => new Set(rows),
  generator: function * (rows) { yield * rows },
  iterable: rows => ({ [Symbol.iterator]: () => rows.values() }),
  'async generator': async function * (rows) { yield * rows },
  'Node stream': rows => Readable.from(rows),
  'web stream': rows => ReadableStream.from(rows),
  'old stream' (rows) {
    const stream = Object.assign(new Stream(), { pause () {}, resume () {} })
    setImmediate(() =>
      [...rows.map(row => ['data', row]), ['end']].forEach(event => stream.emit(...event)))
    return stream
  }
}
const WAYS = {
  returned: source => source,
  sent: async (source, reply) => { reply.send(source) },
  success: (source, reply) => reply.success(source),
  'a success value': source => success(source),
  presented: (source, reply) => reply.present(source)
}
const FORMATS = { jsend: undefined, rpc: rpcFormat, problem: problemFormat, meta: metaFormat }

t.test('the answer has the bytes that listOf would send', async t => {
  const aCase = fc.record({
    source: fc.constantFrom(...Object.keys(SOURCES)),
    way: fc.constantFrom(...Object.keys(WAYS)),
    format: fc.constantFrom(...Object.keys(FORMATS)),
    length: fc.constantFrom(0, 1, 2, 1000, 1001, 2500),
    root: fc.constantFrom({}, { plural: 'a"ll' }),
    query: fc.constantFrom('', '?include=owner', '?fields=id'),
    isChecked: fc.boolean()
  })
  await fc.assert(fc.asyncProperty(aCase,
    async ({ source, way, format, length, root, query, isChecked }) => {
      const calls = []
      const load = {
        by: 'id',
        match: 'id',
        rows: ids =>
          calls.push(ids.length) && ids.map(id => ({ id, text: 'a' }))
      }
      const Item = Row.named('Item').expose('owner', Row, { load, optIn: true }).root(root)
      const chosen = typeof FORMATS[format] === 'function' ? FORMATS[format]() : FORMATS[format]
      const app = await buildApp(t, { format: chosen, checkOutput: isChecked }, { genReqId: () => 'id' })
      const rows = rowsOf(length)
      app.get('/list', endpoint({ present: listOf(Item), fields: true }), () => rows)
      app.get('/stream', endpoint({ present: streamOf(Item), fields: true }), (_, reply) =>
        WAYS[way](SOURCES[source](rows), reply))

      const stream = await app.inject(`/stream${query}`)
      t.ok(calls.every(keys => keys <= 1000) && calls.length <= 2 * Math.ceil(length / 1000), 'no N+1')
      const list = await app.inject(`/list${query}`)
      t.strictSame([stream.statusCode, stream.headers['content-type'], stream.body === list.body],
        [200, list.headers['content-type'], true], `${source}, ${way}, ${format}`)
      const lines = await app.inject({ url: `/stream${query}`, headers: ACCEPTS_ROWS })
      const bare = Item.root({})
      const options = query === '?fields=id' ? { only: ['id'] } : { include: query ? ['owner'] : [] }
      t.ok(lines.body === linesOf(await bare.representAsync(rows, options)), 'one bare row a line')
      t.strictSame(app.errorLogs(), [])
    }), { seed: 32, numRuns: 60, endOnFailure: true })
})

async function appWith (t, handler, route, options) {
  return (await buildApp(t, options)).get('/', endpoint({ present, ...route }), handler)
}

t.test('Accept chooses the media type', async t => {
  const app = await appWith(t, () => rowsOf(1))
  const types = {
    '*/*': JSON_TYPE,
    'text/html': JSON_TYPE,
    'application/json, application/x-ndjson': JSON_TYPE,
    '*/*, application/x-ndjson;q=0.5': JSON_TYPE,
    '*/*, Application/X-NDJSON; charset=utf-8': NDJSON_TYPE,
    'application/json;q=0.9, application/x-ndjson': NDJSON_TYPE
  }
  for (const [accept, type] of Object.entries(types)) {
    t.has((await app.inject({ url: '/', headers: { accept } })).headers,
      { 'content-type': type, vary: 'Accept' }, accept)
  }
})

t.test("a type of the handler's own holds", async t => {
  const typed = (type, body) =>
    appWith(t, (_, reply) => reply.type(type).send(body)).then(app => app.inject('/'))
  t.equal((await typed('application/x-ndjson', Readable.from(rowsOf(2)))).body, linesOf(sent(2)))
  t.has(await typed('application/hal+json', rowsOf(1)),
    { headers: { 'content-type': 'application/hal+json' } })
  t.equal((await typed('text/csv', Readable.from(['a,', 'b']))).body, 'a,b')
  t.equal((await typed('text/csv', new Blob(['a,b']).stream())).body, 'a,b')
  for (const models of [Readable.from(rowsOf(1)), ReadableStream.from(rowsOf(1))]) {
    answers(t, await typed('text/csv', models), 500, MASKED)
  }
  t.equal((await typed('text/csv', Buffer.from('a,b'))).body, 'a,b')
})

t.test('options, versions and a chosen entity apply', async t => {
  const Issue = entity('Issue').expose('id', Int, { removedIn: 'v2' })
    .expose('id', Int, { as: 'key', addedIn: 'v2' })
    .expose('secret', Text, { if: 'isAdmin' })
  const routes = async api => api
    .get('/a', endpoint({ present: streamOf(Issue) }), () => Readable.from(rowsOf(1)))
    .get('/b', (_, reply) =>
      reply.present(Readable.from(rowsOf(1)), { with: streamOf(Issue), isAdmin: true }))
    .get('/c', endpoint({ present }), (_, reply) => reply.present(rowsOf(1), { with: listOf(Issue) }))
  const app = (await buildApp(t)).register(versioningPlugin,
    {
      using: 'header', vendor: 'acme', versions: [{ name: 'v1', routes }, { name: 'v2', extends: 'v1' }]
    })
  const bodyAt = async (url, version) =>
    (await app.inject({
      url, headers: { accept: `application/vnd.acme-${version}+json, application/x-ndjson` }
    })).body
  t.equal(await bodyAt('/a', 'v1'), '{"id":0}\n')
  t.equal(await bodyAt('/a', 'v2'), '{"key":0}\n')
  t.equal(await bodyAt('/b', 'v2'), '{"key":0,"secret":"x"}\n')
  t.equal(await bodyAt('/c', 'v2'), JSON.stringify(ok([{ key: 0 }])))
})

t.test('a schema or a serializer withholds from every batch', async t => {
  const schema = Type.Array(Type.Object({ id: Int }))
  const byType = { 200: { content: { 'application/json': { schema } } } }
  const onlyIds = data => JSON.stringify(data, ['id'])
  const rows = () => rowsOf(1001)
  const apps = [
    await appWith(t, rows, { schema: { response: { 200: schema } } }),
    await appWith(t, rows, { schema: { response: { 200: SuccessSchema(schema) } } }),
    await appWith(t, rows, { schema: { response: byType } }),
    await appWith(t, rows, { schema: { response: byType } },
      { format: { ...metaFormat, contentType: { success: 'application/vnd.api+json' } } }),
    await appWith(t, (_, reply) =>
      reply.type('application/x-ndjson').send(rows()), { schema: { response: byType } }),
    await appWith(t, (_, reply) => reply.serializer(onlyIds).send(rows())),
    (await buildApp(t)).setReplySerializer(onlyIds).get('/',
      endpoint({ present, schema: { response: byType } }), rows)
  ]
  for (const [index, app] of apps.entries()) {
    for (const headers of [{}, ACCEPTS_ROWS]) {
      const { body } = await app.inject({ url: '/', headers })
      t.strictSame([body.includes('{"id":1000}'), body.includes('text')], [true, false], `case ${index}`)
    }
  }
})

t.test('hooks that are spread over an endpoint send no model raw', async t => {
  const app = await buildApp(t)
  for (const hook of ['onRequest', 'preHandler']) {
    app.get(`/${hook}`, { ...endpoint({ present }), [hook]: async () => {} }, () =>
      Readable.from(rowsOf(1)))
  }
  for (const url of ['/onRequest', '/preHandler']) {
    t.equal((await app.inject(url)).body, JSON.stringify(ok(sent(1))))
  }
})

t.test('it is compressed, and a failure before the first row is not garbled', async t => {
  const app = await buildApp(t)
  await app.register(compress, { customTypes: /ndjson/ })
  app.get('/', endpoint({ present }), () => Readable.from(rowsOf(2500)))
  app.get('/broken', endpoint({ present }), () => watched(1, () => { throw new Error('secret') }).rows)
  const headers = { 'accept-encoding': 'gzip' }
  const unzipped = async more =>
    String(gunzipSync((await app.inject({ url: '/', headers: { ...headers, ...more } })).rawPayload))
  t.ok(await unzipped() === JSON.stringify(ok(sent(2500))))
  t.ok(await unzipped(ACCEPTS_ROWS) === linesOf(sent(2500)))
  answers(t, await app.inject({ url: '/broken', headers }), 500, MASKED)
})

t.test('a row may be a tuple, or have a getter that is not exposed', async t => {
  const Pair = entity().expose('id', Int, { value: ([id]) => id }).expose('length', Int)
  const pairs = await appWith(t, () => [[7, 8]], { present: streamOf(Pair) })
  t.equal((await pairs.inject('/')).body, JSON.stringify(ok([{ id: 7, length: 2 }])))
  const lazy = await appWith(t, () => [{ id: 1, text: 'a', get lazy () { throw new Error('no') } }])
  t.equal((await lazy.inject('/')).body, JSON.stringify(ok([{ id: 1, text: 'a' }])))
})

t.test("an iterator is no failure's data", async t => {
  const app = await appWith(t, (_, reply) =>
    reply.code(404).send(Object.assign([].values(), { sql: 'secret' })))
  answers(t, await app.inject('/'), 500, MASKED)
})

t.test('large rows come in smaller batches', async t => {
  const calls = []
  const load = { by: 'id', match: 'id', rows: ids => calls.push(ids.length) && [] }
  const Large = entity().expose('row', Row, { load, nullable: true })
  const [text, bytes] = ['x'.repeat(1_000_000), Buffer.alloc(1_000_000)]
  const app = await appWith(t, () =>
    [...[1, 2, 3, 4, 5].map(id => ({ id, json: { texts: [text] }, bytes })), null],
  { present: streamOf(Large) })
  await app.inject('/')
  t.strictSame(calls, [2, 2, 1])
})

t.test('a failure before the first row is an ordinary envelope, and closes the source', async t => {
  const Wrong = entity('Wrong').expose('id', Type.Integer({ minimum: 5 }))
  const Loading = entity().expose('row', Row,
    { load: { by: 'id', match: 'id', rows: () => Promise.reject(new Error('load')) } })
  const twice = { ...metaFormat, success: data => ({ data, copy: data }) }
  const cases = [
    [/load/, rows => rows, { present: streamOf(Loading) }],
    [/'data.0.id' must be >= 5/, rows => rows, { present: streamOf(Wrong) }, { checkOutput: true }],
    [/its status is 404/, (rows, reply) => reply.code(404).send(rows)],
    [/its status is 400/, (rows, reply) => reply.fail(Readable.from(rows))],
    [/its status is 400/, rows => fail(rows)],
    [/its data more than once/, rows => rows, {}, { format: twice }],
    [/as JSON on one line/, (rows, reply) =>
      reply.serializer(data => JSON.stringify(data, null, 1)).send(rows)]
  ]
  for (const [message, answer, route, options] of cases) {
    const watch = watched()
    const app = await appWith(t, (_, reply) => answer(watch.rows, reply), route, options)
    t.has(await app.inject({ url: '/', headers: ACCEPTS_ROWS }),
      { statusCode: 500, headers: { 'content-type': JSON_TYPE } })
    t.match(app.errorLogs().at(-1).err.message, message)
    await until(() => watch.isClosed)
  }
})

t.test('what is no source of models is a logged 500', async t => {
  const locked = ReadableStream.from([])
  locked.getReader()
  const cases = [
    [/listOf needs an array/, { execute () {} }],
    [/listOf needs an array/, new Map([[1, {}]])],
    [/it is bytes/, Readable.from(['a'], { objectMode: false })],
    [/locked/, locked],
    [/it gives lists, and not rows/, [rowsOf(2)]],
    [/some text/, watched(1, throwing('some text')).rows]
  ]
  for (const [message, value] of cases) {
    const app = await appWith(t, () => value)
    answers(t, await app.inject('/'), 500, MASKED)
    t.match(JSON.stringify(app.errorLogs()), message)
  }
})

t.test('a failure, an empty status and an unknown route are answered as usual', async t => {
  const [first, second] = [watched(), watched()]
  const app = (await buildApp(t)).setNotFoundHandler((_, reply) => reply.send(['none']))
  app.get('/fail', endpoint({ present }), (_, reply) => reply.fail(['no']))
  app.get('/lost', endpoint({ present }), (_, reply) => reply.callNotFound())
  app.get('/empty', endpoint({ present, statusCode: 204 }), () => first.rows)
  app.get('/twice', endpoint({ present }), (_, reply) => { reply.fail('no').present(second.rows) })
  app.get('/rescued', endpoint({
    present,
    errorHandler: (_error, _, reply) => reply.code(200)
      .send(Readable.from(rowsOf(1)))
  }),
  () => { throw new Error('x') })
  answers(t, await app.inject('/fail'), 400, failed(['no']))
  answers(t, await app.inject('/lost'), 200, ok(['none']))
  t.has(await app.inject('/empty'), { statusCode: 204, body: '' })
  answers(t, await app.inject('/twice'), 400, failed('no'))
  t.equal((await app.inject('/rescued')).body, JSON.stringify(ok(sent(1))))
  await until(() => first.isClosed && second.isClosed)
})

t.test('reply.cache refuses it', async t => {
  const app = (await buildApp(t)).register(cachePlugin)
  app.get('/own', endpoint({ present }), (_, reply) => reply.cache({ key: 1 }, () => rowsOf(1)))
  app.get('/chosen', (_, reply) =>
    reply.cache({ key: 1 }, () => reply.present(rowsOf(1), { with: present })))
  for (const url of ['/own', '/chosen', '/chosen']) {
    answers(t, await app.inject(url), 500, MASKED)
    t.equal(app.errorLogs().at(-1).err.code, 'FST_JSEND_CANNOT_CACHE')
  }
})

t.test("it is an endpoint's `present`, and nests in nothing", async t => {
  t.strictSame(present.schema, listOf(Row).schema)
  t.throws(() => entity().expose('rows', present), /expose\('rows'\)/)
  t.throws(() => pageOf(present), /expected an entity/)
  t.throws(() => streamOf(listOf(Row)), /streamOf: expected an entity, got a list/)
  await t.rejects((await buildApp(t)).get('/', { config: { present } }, () => []).ready(),
    /of endpoint\(\)/)
})

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`${dialect}: the document has both media types`, async t => {
    const { paths } = await documentOf(t, dialect, app => app
      .get('/a', endpoint({ present }), () => [])
      .get('/b', endpoint({ present: streamOf(Row.named('Rooted').root({ plural: 'rows' })) }), () =>
        []))
    const { produces, responses } = paths['/a'].get
    if (dialect === '2.0') return t.strictSame(produces, ['application/json', 'application/x-ndjson'])
    t.strictSame(responses[200].content['application/x-ndjson'], { schema: ref('Row') })
    t.has(responses[200].content['application/json'].schema.properties.data,
      { type: 'array', items: ref('Row') })
    t.strictSame(paths['/b'].get.responses[200].content['application/x-ndjson'],
      { schema: ref('Rooted') })
    t.strictSame(Object.keys(responses['5XX'].content), ['application/json'])
  })
}
