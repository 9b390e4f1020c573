// The work of `checkOutput` on entities that refer to each other.
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint, rawJson } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp, respond } from '../helpers.js'
import { blockOf, chainOf, ringOf, ringRow, threadOf, times } from './graphs.js'

const CHECKED = { checkOutput: true }

/** Why an answer is refused; `undefined` if it is not. */
async function faultOf (t, given, data) {
  const { statusCode, logs } =
    await respond(t, () => rawJson(JSON.stringify(data)), { route: endpoint(given), options: CHECKED })
  return statusCode === 200 ? undefined : logs[0].err.message.replace(/.*as documented: /, '')
}

/** How often the check reads `replies`, in the copy of the answer that it parses. */
async function readsOf (t, given, data, fault) {
  const { parse } = JSON
  let reads = 0
  const watch = (_key, value) => {
    const replies = value?.replies
    return replies ? Object.defineProperty(value, 'replies', { get: () => ++reads && replies }) : value
  }
  JSON.parse = text => parse(text, watch)
  const found = await faultOf(t, given, data).finally(() => { JSON.parse = parse })
  t.equal(found, fault)
  t.ok(reads > 0)
  return reads
}

for (const isNamed of [true, false]) {
  for (const [isTagged, fields] of [[true, false], [true, true], [false, false], [false, true]]) {
    const options = { isNamed, isTagged }
    t.test(`a thread is read linearly, with ${JSON.stringify({ ...options, fields })}`, async t => {
      for (const id of [1, 'text']) {
        const faultAt = depth => isTagged
          ? `'data${'.replies.0'.repeat(depth - 1)}.id' must be integer`
          : "'data' must match a schema in anyOf"
        for (const [kinds, depth] of [[3, 4], [3, 40], [40, 4]]) {
          const reads = await readsOf(t, { present: blockOf(kinds, options), fields },
            threadOf(kinds, depth, id), id === 1 ? undefined : faultAt(depth))
          t.ok(reads <= 4 * kinds * depth, `${reads} reads for ${kinds} kinds and ${depth} rows`)
        }
      }
    })
  }
}

t.test("a recursive union in a field's own schema is read linearly", async t => {
  const thread = Type.Recursive(Self => Type.Union(times(3, index =>
    Type.Object({ replies: Type.Array(Self), kind: Type.Literal(`k${index}`) }))))
  const reads = await readsOf(t, { present: entity().expose({ thread }) }, { thread: threadOf(3, 12) })
  t.ok(reads <= 4 * 3 * 12)
})

t.test('of a valid row, only the member that its tag names is asked', async t => {
  for (const fields of [true, false]) {
    const readsWith = kinds => readsOf(t, { present: blockOf(kinds), fields }, threadOf(kinds, 5))
    t.equal(await readsWith(30), await readsWith(3))
  }
})

t.test('an unnamed entity may be a member of the oneOf that it nests', async t => {
  const Leaf = entity().expose('kind', Type.Literal('leaf'))
  const Node = entity().expose({ kind: Type.Literal('node'), next: () => Either })
  const Either = oneOf('kind', { node: Node, leaf: Leaf })
  const row = last => ({ kind: 'node', next: { kind: 'node', next: last } })
  t.equal(await faultOf(t, { present: Node }, row({ kind: 'leaf' })), undefined)
  t.equal(await faultOf(t, { present: Node }, row(1)), "'data.next.next' must be object")
})

t.test('an unknown tag is named, at any depth', async t => {
  const thread = { ...threadOf(3, 1), replies: [{ ...threadOf(3, 1), kind: 'other' }] }
  t.match(await faultOf(t, { present: blockOf(3) }, thread), "'data.replies.0.kind' must be")
})

for (const isNamed of [true, false]) {
  t.test(`large graphs are checked, ${isNamed ? 'named' : 'unnamed'}`, async t => {
    const [present] = ringOf(1000, { isNamed })
    t.equal(await faultOf(t, { present }, ringRow(4)), undefined)
    t.equal(await faultOf(t, { present: listOf(present) }, [ringRow('text')]),
      "'data.0.b.c.0.b.id' must be integer")
    t.equal(await faultOf(t, { present: chainOf(3000, { isNamed })[0] }, { next: { next: {} } }),
      "'data.next.next.next' is required")
    const [diamond] = chainOf(60, { isNamed, keys: ['left', 'right'] })
    t.equal(await faultOf(t, { present: diamond, fields: true }, { left: { right: 1 } }),
      "'data.left.right' must be object")
  })
}

t.test('endpoints share the work on each entity', async t => {
  async function readsWith (count) {
    let reads = 0
    const id = { get type () { return ++reads && 'integer' } }
    const app = await buildApp(t, CHECKED)
    await app.register(paginationPlugin)
    const ring = ringOf(count, { id })
    ring.forEach((item, index) => app.get(`/${index}`, endpoint({ present: pageOf(item) }),
      (_request, reply) => reply.paginate([ringRow(4)])))
    reads = 0
    const responses = await Promise.all(ring.map((_, index) => app.inject(`/${index}`)))
    t.ok(responses.every(({ statusCode }) => statusCode === 200))
    return reads
  }
  t.ok(await readsWith(50) <= 10 * await readsWith(5))
})

t.test("each scope's shared schemas are its own", async t => {
  const app = await buildApp(t, CHECKED)
  const route = endpoint({ present: entity().expose('id', { $ref: 'Id#' }) })
  for (const type of ['integer', 'string', 'none']) {
    app.register(async scope => {
      if (type !== 'none') scope.addSchema({ $id: 'Id', type })
      scope.get(`/${type}`, route, () => ({ id: 1 }))
    })
  }
  t.equal((await app.inject('/integer')).statusCode, 200)
  await app.inject('/string')
  await app.inject('/none')
  t.match(app.errorLogs(), [{ msg: "'data.id' must be string" }, { msg: "can't resolve reference Id#" }])
})

t.test('a key that a reference refuses is not quoted', async t => {
  const by = { type: 'object', propertyNames: { $ref: '#/$defs/Key' }, $defs: { Key: { maxLength: 2 } } }
  t.equal(await faultOf(t, { present: entity().expose({ by }) }, { by: { secret: 1 } }),
    "'data.by.*' is not allowed")
})
