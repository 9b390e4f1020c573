// The work of checking and listing the names of `?include=` and `?fields=`.
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, oneOf } from 'fastify-jsend/entity'
import { presentableOf } from '../../dist/esm/test/internals.js'
import { answers, buildApp, failed, respond } from '../helpers.js'
import { documentOf } from '../openapi/documents.js'
import { blockOf, times } from './graphs.js'

const DEEP = 'parent.parent.parent'

/** Counts each look at what one of an entity's output names nests. */
function watch (present) {
  const counter = { reads: 0 }
  for (const name of presentableOf(present).fieldTree(undefined)()) {
    const { nested } = name
    Object.defineProperty(name, 'nested', { get: () => ++counter.reads && nested })
  }
  return counter
}

const ask = (t, present, query) => respond(t, () => [],
  { route: endpoint({ present, fields: true }), request: { url: `/?${query}` } })

for (const [query, fault] of [
  [`include=${DEEP}.parent`],
  [`include=${DEEP}.x`, {
    include: `has the unknown name '${DEEP}.x'. Allowed here: ${DEEP}.parent`
  }],
  [`fields=${times(100, index => `${DEEP}.parent.${index}`)}`, {
    fields: `has '${DEEP}.parent.0', which is deeper than 4 levels`
  }]
]) {
  t.test(`the work grows linearly with the kinds, for ${query.slice(0, 40)}`, async t => {
    async function readsWith (kinds) {
      const Block = blockOf(kinds)
      const counter = watch(Block)
      const response = await ask(t, Block, query)
      t.strictSame(response.json().data, fault ?? [])
      return counter.reads
    }
    t.ok(await readsWith(20) <= 10 * await readsWith(2))
  })
}

for (const [name, membersFor] of Object.entries({
  'the same members': all => all,
  'all the other members': (all, own) => all.toSpliced(own, 1)
})) {
  t.test(`the work grows linearly where each kind declares a oneOf of ${name}`, async t => {
    async function readsWith (kinds) {
      const all = times(kinds, own => entity().expose('id', Type.Integer())
        .expose('parent', () => oneOf('kind', { ...membersFor(all, own) })))
      const Block = oneOf('kind', { ...all })
      const counter = watch(Block)
      t.equal((await ask(t, Block, `fields=${DEEP}.id`)).statusCode, 200)
      return counter.reads
    }
    const few = await readsWith(3)
    // Each level reads the members' own names, and no copy of them.
    t.ok(few >= 3 * 3 * 2)
    t.ok(await readsWith(30) <= 10 * few)
  })
}

t.test('looking for an optIn field that is not there grows linearly', async t => {
  async function readsWith (kinds) {
    const Loop = oneOf('kind', { ...times(kinds, () => entity().expose('next', () => Loop)) })
    const Top = entity().expose('bio', Type.String(), { optIn: true }).expose('loop', Loop)
    const counter = watch(Loop)
    answers(t, await ask(t, Top, 'include=loop.x'), 400,
      failed({ include: "has the unknown name 'loop.x'" }))
    return counter.reads
  }
  t.ok(await readsWith(20) <= 10 * await readsWith(2))
})

t.test('names are unlisted only if each way to them is guarded', async t => {
  const Inner = entity().expose('name', Type.String())
  const Outer = entity().expose('inner', Inner)
  const [Guarded, Open] = [{ if: 'isAdmin' }, {}].map(rule => entity().expose('outer', Outer, rule))
  const unknown = "has the unknown name 'outer.inner.x'"
  for (const [b, fields] of [[Guarded, unknown], [Open, `${unknown}. Allowed here: outer.inner.name`]]) {
    answers(t, await ask(t, oneOf('kind', { a: Guarded, b }), 'fields=outer.inner.x'),
      400, failed({ fields }))
  }
})

t.test('a very long parameter gets a short answer', async t => {
  const app = await buildApp(t)
  app.get('/', endpoint({ present: blockOf(2), fields: true }), () => [])
  answers(t, await app.inject(`/?fields=${times(20_000, index => index)}`),
    400, failed({ fields: 'must have at most 100 names' }))
  t.equal((await app.inject(`/?fields=${'id,'.repeat(20_000)}`)).statusCode, 200)
  const { data } = (await app.inject({ url: '/', query: { fields: '😀'.repeat(5000) } })).json()
  t.match(data.fields, `has the unknown name '${'😀'.repeat(80)}…'. `)
})

t.test('a document lists each path once, with work that grows linearly', async t => {
  async function listWith (kinds) {
    const Block = blockOf(kinds)
    const counter = watch(Block)
    const { paths } = await documentOf(t, '3.0',
      app => app.get('/', endpoint({ present: Block, fields: true }), () => []))
    return { ...counter, lists: paths['/'].get.parameters.map(({ schema }) => schema.items.enum) }
  }
  const [few, many] = [await listWith(2), await listWith(20)]
  t.strictSame(few.lists.map(list => list.length), [15, 60])
  t.strictSame(many.lists, few.lists)
  t.ok(many.reads <= 10 * few.reads)
})
