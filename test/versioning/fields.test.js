import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { answers, buildApp, MASKED, ok, processWarnings } from '../helpers.js'

const Text = Type.String()
const Issue = entity('Issue')
  .expose('title', Text, { removedIn: 'v2' })
  .expose('title', Text, { as: 'summary', addedIn: 'v2' })
const ROW = { title: 'A', note: 'B' }
const TREE =
  [{ name: 'v2', extends: 'v1' }, { name: 'v3', extends: 'v2' }, { name: 'side', extends: 'v1' }]
const NAMES = ['v1', 'v2', 'v3', 'side']

async function versioned (t, declare, options = { checkOutput: true }) {
  const app = (await buildApp(t, options)).register(paginationPlugin).register(cachePlugin)
  const versions = [{ name: 'v1', routes: async api => { declare(api) } }, ...TREE]
  return app.register(versioningPlugin, { versions, docs: { routePrefix: '/docs' } })
}

const presenting = (t, present, more) =>
  versioned(t, api => api.get('/a', endpoint({ present, ...more }), () => ROW))
const dataOf = (app, path = '/a') =>
  Promise.all(NAMES.map(async name => (await app.inject(`/${name}${path}`)).json().data))
const documentsOf = app =>
  Promise.all(NAMES.map(async name => (await app.inject(`/docs/${name}/json`)).json()))
const [OLD, NEW] = [{ title: 'A' }, { summary: 'A' }]

t.test('a change holds for its version and those that extend it', async t => {
  t.strictSame(await dataOf(await presenting(t, Issue)), [OLD, NEW, NEW, OLD])
})

t.test('it holds at any depth: in a cached page, a oneOf and a loaded field', async t => {
  const load = { by: 'title', match: 'title', rows: () => [ROW] }
  const present = pageOf(oneOf('title', { A: entity().expose('all', listOf(Issue), { load }) }))
  const app = await versioned(t, api => api.get('/a', endpoint({ present }), (_request, reply) =>
    reply.cache({ key: 1 }, () => reply.paginate([ROW]))))
  for (const round of ['a miss', 'a hit']) {
    t.strictSame((await dataOf(app)).map(({ items }) => items[0].all[0]), [OLD, NEW, NEW, OLD], round)
  }
})

t.test('outside the versions an entity has its newest shape', async t => {
  const app = await buildApp(t, { checkOutput: true })
  answers(t, await app.get('/', endpoint({ present: Issue }), () => ROW).inject('/'), 200, ok(NEW))
  t.strictSame([Issue.represent(ROW), Issue.schema.required, Object.keys(Issue.documentation)],
    [NEW, ['summary'], ['summary']])
})

t.test('a field may be added and removed, and change its type, in shared options too', async t => {
  const Changing = entity('Changing')
    .expose('note', Text)
    .expose('note', Type.Integer(), { formatWith: text => text.length, addedIn: 'v3' })
    .withOptions({ addedIn: 'v2' }, inner => inner.expose('title', Text, { removedIn: 'v3' }))
    .expose('own', Issue, { value: row => row, merge: true, addedIn: 'side' })
  t.strictSame(await dataOf(await presenting(t, Changing)),
    [{ note: 'B' }, { note: 'B', title: 'A' }, { note: 1 }, { note: 'B', title: 'A' }])
})

t.test("each document has its version's fields, required as they are there", async t => {
  const Mixed = Issue.named('Mixed')
    .expose('note', Text, { as: 'first', if: { version: 'v1' } })
    .expose('note', Text, { as: 'later', unless: { version: 'v1' } })
    .expose('note', Text, { as: 'admin', if: { version: 'v3', isAdmin: true } })
    .expose('note', Text, { as: 'guest', unless: { isAdmin: true } })
  const documents = await documentsOf(await presenting(t, Mixed))
  t.strictSame(documents.map(({ components: { schemas: { Mixed: { properties, required } } } }) =>
    Object.keys(properties).map(name => required.includes(name) ? name : `${name}?`).join(' ')),
  ['title first guest?', 'summary later guest?', 'summary later admin? guest?', 'title later guest?'])
})

t.test('`fields` and `include` know the names of the version asked for', async t => {
  const present = Issue.expose('note', Text, { optIn: true, addedIn: 'v3' })
  const app = await presenting(t, present, { fields: true })
  t.strictSame((await dataOf(app, '/a?fields=title')).map(data => 'fields' in data),
    [false, true, true, false])
  t.strictSame(await dataOf(app, '/a?include=note'), [OLD, NEW, { ...NEW, note: 'B' }, OLD])
  t.strictSame((await documentsOf(app)).map(({ paths }) => Object.values(paths)[0].get.parameters
    .map(({ schema }) => schema.items.enum.join())),
  [['title'], ['summary'], ['note', 'summary,note'], ['title']])
})

t.test('a name that no version has stops start-up, at any depth', async t => {
  const Wrong = entity().expose('note', Text, { addedIn: 'v9' })
  const Outer = entity().expose('next', () => Outer).expose('inner', () => Wrong)
  await t.rejects((await presenting(t, pageOf(Outer))).ready(), {
    code: 'FST_JSEND_INVALID_ENTITY', message: "expose('note'): `addedIn` names 'v9', and no version has"
  })
  t.throws(() => entity().expose('note', Text, { removedIn: undefined }), /must be a version's name/)
})

t.test('where the plugin does not see the entity, it fails the request', async t => {
  const Wrong = entity().expose('note', Text, { removedIn: 'v9' })
  const app = await versioned(t, api => api.get('/a', (_, reply) => reply.present(ROW, { with: Wrong })))
  answers(t, await app.inject('/v1/a'), 500, MASKED)
  t.match(app.errorLogs(), [{ msg: /`removedIn` names 'v9'/ }])
})

t.test('an entity that is broken, or has no end, does not stop start-up', async t => {
  const tree = () => entity().expose('next', () => tree())
  await t.resolves((await presenting(t, entity().expose({ a: tree, b: tree }))).ready())
  await t.resolves((await presenting(t, listOf(() => undefined))).ready())
})

t.test("to another registration's versions, a change has been made", async t => {
  const app = await presenting(t, Issue)
  const routes = async api => api.get('/a', endpoint({ present: Issue }), () => ROW)
  app.register(versioningPlugin, { prefix: '/admin', versions: [{ name: 'a1', routes }] })
  answers(t, await app.inject('/admin/a1/a'), 200, ok(NEW))
})

t.test('`unexpose` removes a renamed field from every version', async t => {
  const Twice = entity('Twice').expose('note', Text)
    .expose('title', Text, { removedIn: 'v2' })
    .expose('title', Text, { as: 'summary', addedIn: 'v2', removedIn: 'v3' })
    .expose('title', Text, { as: 'heading', addedIn: 'v3', formatWith: text => text.trim() })
  const withNote = entity('Noted').expose('note', Text)
  const renaming = (from, to) =>
    withNote.expose('title', Text, from).expose('title', Text, { as: 'b', ...to })
  for (const present of [
    ...['title', 'summary', 'heading'].map(name => Twice.unexpose(name)),
    withNote.expose('own', Issue, { value: row => row, merge: true }).unexpose('title'),
    renaming({ removedIn: 'v2' }, { addedIn: 'v3' }).unexpose('title'),
    renaming({ removedIn: 'v2' }, { addedIn: 'side' }).unexpose('title'),
    renaming({ if: { version: 'v1' } }, { unless: { version: 'v1' } }).unexpose('title'),
    renaming({ if: { version: 'v1' } }, { addedIn: 'v2' }).unexpose('title'),
    renaming({ removedIn: 'v2' }, { if: { version: 'v2' } }).unexpose('title'),
    Issue.expose('note', Text).expose('title', Text, { as: 'summary', addedIn: 'v2', unless: 'isAdmin' })
      .unexpose('title')
  ]) t.strictSame(await dataOf(await presenting(t, present)), Array(4).fill({ note: 'B' }))
})

t.test('another field of that key, which stands beside it in some version, stays', async t => {
  const [none, masked] = [{}, { masked: '*' }]
  const mask = { as: 'masked', formatWith: () => '*' }
  const Old = entity('Old').expose('title', Text, { removedIn: 'v3' })
  for (const [present, expected] of [
    [Issue.expose('title', Text, mask), [masked, masked, masked, masked]],
    [Old.expose('title', Text, { ...mask, addedIn: 'v2' }), [none, masked, masked, none]],
    [Old.expose('title', Text, { ...mask, if: { version: 'v2' } }), [none, masked, none, none]],
    [entity().expose('title', Text, { ...mask, addedIn: 'v2' })
      .expose('title', Text, { removedIn: 'v2' })
      .expose('title', Text, { as: 'summary', addedIn: 'v2' }),
    [none, masked, masked, none]]
  ]) t.strictSame(await dataOf(await presenting(t, present.unexpose('title'))), expected)
})

t.test("an option `version` of the app's own does not choose the shape", async t => {
  const present = Issue.expose('note', Text, { unless: { version: 'v1' } })
  const later = [{ ...NEW, note: 'B' }, { ...NEW, note: 'B' }, { ...OLD, note: 'B' }]
  t.strictSame(await dataOf(await presenting(t, present, { options: () => ({ version: 3 }) })),
    [OLD, ...later])
  t.strictSame(await dataOf(await presenting(t, Issue, { options: () => ({ version: 'v3' }) })),
    [OLD, NEW, NEW, OLD])

  for (const [version, expected] of [[3, [OLD, NEW, NEW, OLD]], ['v1', [OLD, OLD, OLD, OLD]]]) {
    const app = await versioned(t, api => api
      .get('/a', (_, reply) => reply.present(ROW, { with: Issue, version }))
      .get('/b', request => Issue.represent(ROW, { request, version })))
    for (const path of ['/a', '/b']) t.strictSame(await dataOf(app, path), expected)
  }
})

t.test('a version with no request to say what it extends is one warning', async t => {
  const warnings = processWarnings(t)
  const Line = entity().expose('title', Text).expose('note', Text, { addedIn: 'v2' })
  Line.represent(ROW)
  Line.represent(ROW, { version: 3 })
  Line.unexpose('note').represent(ROW, { version: 'v1' })
  t.strictSame(warnings, [])
  for (let count = 0; count < 2; count++) t.strictSame(Line.represent(ROW, { version: 'v1' }), ROW)
  t.strictSame(warnings.map(({ code }) => code), ['FST_JSEND_VERSION_IGNORED'])
  t.match(warnings[0].message, "expose('note'): the field changes by version")
})

t.test('a field that no version has is one warning at start-up', async t => {
  const warnings = processWarnings(t)
  const between = (addedIn, removedIn) => entity().expose('note', Text, { addedIn, removedIn })
  const Brief = entity().expose({ a: between('v2', 'v3'), b: between('side', 'v2') })
  await (await presenting(t, Brief)).ready()
  t.strictSame(warnings, [])
  const Never = between('v3', 'v2')
  await (await presenting(t, entity().expose({ a: Never, b: Never.expose('title', Text) }))).ready()
  t.strictSame(warnings, [{
    code: 'FST_JSEND_FIELD_IN_NO_VERSION',
    message: "expose('note'): with addedIn: 'v3' and removedIn: 'v2', no version has the field"
  }])
})
