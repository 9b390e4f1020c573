import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'

const Text = Type.String()
const Id = Type.Integer()
const TEAMS = [{ id: 1, name: 'Red' }]
const USERS = [{ id: 1, name: 'Ann', teamId: 1, pin: 1234 }, { id: 2, name: 'Bo', teamId: null }]
const LABELS = [{ issueId: 1, name: 'b' }, { issueId: 1, name: 'a' }, { issueId: null, name: 'none' }]
const ISSUES = [1, 2, 1].map((authorId, index) => Object.freeze({ id: index + 1, authorId }))

/** Entities over the tables above. `calls` has each call of a `rows`, as its name and keys. */
function tracker () {
  const calls = []
  const from = (name, table, by, match) => ({
    by,
    match,
    async rows (keys) {
      calls.push([name, ...keys])
      return table.filter(row => row[match] === null || keys.includes(row[match]))
    }
  })
  const Team = entity('Team').expose('name', Text)
  const User = entity('User').expose('name', Text)
    .expose('team', Team, { load: from('teams', TEAMS, 'teamId', 'id'), nullable: true })
  const author = from('users', USERS, 'authorId', 'id')
  const labels = from('labels', LABELS, 'id', 'issueId')
  const Base = entity('Issue').expose('id', Id)
  const Issue = Base.expose('author', User, { load: author })
    .expose('labels', listOf(Team), { load: labels, optIn: true })
  return { calls, Base, User, Team, Issue, author, labels }
}

const ANN = { name: 'Ann', team: { name: 'Red' } }
const BO = { name: 'Bo', team: null }
const loading = (rows, spec = Text, more) =>
  entity('A').expose('x', spec, { load: { by: 'id', match: 'key', rows }, ...more })

t.test('a field is loaded once for each level, with the distinct keys', async t => {
  const { Issue, calls } = tracker()
  t.strictSame(await Issue.representAsync(ISSUES),
    [{ id: 1, author: ANN }, { id: 2, author: BO }, { id: 3, author: ANN }])
  t.strictSame(calls, [['users', 1, 2], ['teams', 1]])
})

t.test('a list gets its rows in their order, or none', async t => {
  const { Issue } = tracker()
  const options = { include: ['labels'], only: ['labels'] }
  t.strictSame(await Issue.representAsync([...ISSUES.slice(0, 2), {}], options),
    [{ labels: [{ name: 'b' }, { name: 'a' }] }, { labels: [] }, { labels: [] }])
})

t.test('a loaded field keeps its place among the keys', async t => {
  const { Base, User, author } = tracker()
  const Issue = Base.expose('__proto__', User, { load: author }).expose('authorId', Id)
  t.equal(JSON.stringify(await Issue.representAsync(ISSUES[1])),
    '{"id":2,"__proto__":{"name":"Bo","team":null},"authorId":2}')
})

t.test('formatWith, default and exposeNull apply to what is loaded', async t => {
  const rows = () => [{ key: 1, count: 5 }, { key: 1, count: 6 }, undefined]
  const formatWith = row => row.count
  const models = [{ id: 1 }, { id: 2 }]
  t.strictSame(await loading(rows, Id, { formatWith, default: 0 }).representAsync(models),
    [{ x: 5 }, { x: 0 }])
  t.strictSame(await loading(rows, Id, { formatWith, exposeNull: false }).representAsync(models),
    [{ x: 5 }, {}])
})

t.test('nothing is loaded with no keys, or for a field that is not sent', async t => {
  const { Issue, Base, User, author, calls } = tracker()
  await Issue.representAsync([])
  await Issue.representAsync({ id: 1, authorId: null })
  await Issue.representAsync(ISSUES, { except: ['author'] })
  await Issue.representAsync(ISSUES, { only: ['labels'] })
  t.strictSame(calls, [])
  await Base.expose('author', User, { load: author, if: ({ id }) => id === 2 }).representAsync(ISSUES)
  t.strictSame(calls, [['users', 2]])
})

t.test('keys are compared as text, and given as the models have them', async t => {
  class ObjectId { constructor (hex) { this.toString = () => hex } }
  for (const [id, key, other] of [
    [1n, 1, 11], ['1', 1n, '01'], [2n ** 53n, '9007199254740992', 2n ** 53n + 1n],
    [new Date(1), new Date(1), new Date(2)],
    [Buffer.from([254]), new Uint8Array([254]), Buffer.from([255])],
    [new ObjectId('a'), 'a', new ObjectId('b')]
  ]) {
    const rows = keys => keys[0] === id ? [{ key: other, is: 'other' }, { key, is: 'own' }].values() : []
    t.strictSame(await loading(rows, Text, { formatWith: row => row.is }).representAsync({ id }),
      { x: 'own' })
  }
})

t.test('a call has at most 1,000 keys, and a row is not taken twice', async t => {
  const sizes = []
  const models = Array.from({ length: 2001 }, (_, id) => ({ id }))
  const rows = keys => sizes.push(keys.length) && [{ key: 0 }, { key: 2000 }]
  const sent = await loading(rows, listOf(entity())).representAsync(models)
  t.strictSame([sizes, sent[0], sent[2000]], [[1000, 1000, 1], { x: [{}] }, { x: [{}] }])
})

t.test('siblings run side by side, and get the options', async t => {
  const started = []
  let release
  const both = new Promise(resolve => { release = resolve })
  function rows (_keys, { viewer }) {
    if (started.push(viewer) === 2) release([])
    return both
  }
  const load = { by: 'id', match: 'id', rows }
  await entity().expose('a', Text, { load }).expose('b', Text, { load })
    .representAsync({ id: 1 }, { viewer: 'ann' })
  t.strictSame(started, ['ann', 'ann'])
})

t.test('each function runs once for each model', async t => {
  const { Base, User, author } = tracker()
  const runs = []
  await Base.expose('author', User, { load: author, if: ({ id }) => runs.push(`if ${id}`) })
    .expose('n', Id, { value: ({ id }) => runs.push(`value ${id}`) }).representAsync(ISSUES[0])
  t.strictSame(runs, ['if 1', 'value 1'])
})

t.test('the members of a oneOf, and nested entities, share their loads', async t => {
  const { Issue, calls } = tracker()
  const Event = oneOf('kind', { own: Issue, about: entity().expose('issue', Issue) })
  const sent =
    await Event.representAsync([{ kind: 'own', ...ISSUES[0] }, { kind: 'about', issue: ISSUES[1] }])
  t.strictSame(sent, [{ id: 1, author: ANN }, { issue: { id: 2, author: BO } }])
  t.strictSame(calls, [['users', 1, 2], ['teams', 1]])
})

t.test('a loaded row can be merged, and a missing one adds nothing', async t => {
  const { Base, User, author, calls } = tracker()
  const Issue = Base.expose('name', Text, { value: () => 'Nobody' })
    .expose('author', User, { load: author, merge: true })
  t.strictSame(await Issue.representAsync([ISSUES[0], { id: 9, authorId: 9 }]),
    [{ id: 1, ...ANN }, { id: 9, name: 'Nobody' }])
  t.strictSame(calls, [['users', 1, 9], ['teams', 1]])
  t.strictSame(await entity().expose('by', User, { merge: true }).representAsync({ by: USERS[0] }), ANN)
})

t.test('an optIn field is sent when it is included, or something inside it is', async t => {
  const Note = entity().expose('text', Text, { optIn: true })
  const Post = entity().expose('id', Id)
    .withOptions({ optIn: true }, inner => inner.expose('note', Note))
  const post = { id: 1, note: { text: 'a' } }
  t.strictSame([undefined, ['note'], ['note.text']].map(include => Post.represent(post, { include })),
    [{ id: 1 }, { id: 1, note: {} }, post])
  t.strictSame(Post.schema.required, ['id'])
  t.throws(() => Post.represent(post, { include: 'note' }), /'include' must be a list/)
})

t.test("without an optIn field, `include` is the app's own option", async t => {
  t.strictSame(entity().expose('id', Id, { if: 'include' }).represent({ id: 1 }, { include: true }),
    { id: 1 })
})

t.test('represent says that it cannot load', async t => {
  const { Issue } = tracker()
  const error = { code: 'FST_JSEND_CANNOT_PRESENT', message: /Issue: .* representAsync/ }
  t.throws(() => Issue.represent([]), error)
  t.throws(() => oneOf('id', { 1: Issue }).represent(ISSUES[0]), error)
  t.throws(() => entity().expose('issue', Issue).represent({}), error)
  t.throws(() => entity().expose('x', Text, { load: tracker().author }).represent({}), /the entity: it/)
})

t.test('a bad declaration names its option', async t => {
  const { author } = tracker()
  const declare = options => () => entity().expose('x', Text, options)
  t.throws(declare({ load: undefined }), /'load' must be an object/)
  t.throws(declare({ load: { ...author, match: undefined } }), /load: option 'match' must be a string/)
  t.throws(declare({ load: author, value: () => 1 }), /there can be no `value`/)
})

t.test('bad keys and rows are errors that name the field', async t => {
  for (const [rows, model, why] of [
    [() => ({ rows: [] }), { id: 1 }, /'A.x': `rows` must give an array, not object/],
    [() => [{ id: 1 }], { id: 1 }, /'A.x': a row has no 'key'/],
    [keys => keys.map(async () => ({})), { id: 1 }, /not a promise or a list for each key/],
    [() => [[]], { id: 1 }, /not a promise or a list for each key/],
    [() => [1], { id: 1 }, /'A.x': a row has no 'key'/],
    [() => [{ key: {} }], { id: 1 }, /'A.x': 'key' is a list or a plain object/],
    [() => [], { id: [1] }, /'A.x': 'id' is a list/],
    [() => [], { id: Object.create(null) }, /'A.x': 'id' is a list or a plain object/],
    [() => [], 'k7', /it is a string, and its entity reads the key 'id'/],
    [() => [{ key: 1 }], { id: 1 }, /'A.x': its schema does not allow an object/]
  ]) await t.rejects(loading(rows).representAsync(model), why)
})

t.test('after one load has failed, its sibling makes no further call', async t => {
  let calls = 0
  const models = Array.from({ length: 3000 }, (_, id) => ({ id }))
  const slow = { by: 'id', match: 'id', rows: () => ++calls && tick([]) }
  const Both = loading(() => { throw new Error('Down') }).expose('y', Text, { load: slow })
  await t.rejects(Both.representAsync(models), /Down/)
  await sleep(20)
  t.equal(calls, 1)
})

t.test('a graph that loads itself without end is an error', async t => {
  const Node = loading(keys => keys.map(key => ({ key, id: key })), () => Node)
  await t.rejects(Node.representAsync({ id: 1 }), /'A.x': it is loaded deeper than 100 levels/)
})

t.test('so is one that multiplies its rows', async t => {
  const hundred = keys => keys.flatMap(key => Array.from({ length: 100 }, (_, id) => ({ key, id })))
  const Node = loading(hundred, listOf(() => Node), { optIn: true })
  t.equal((await Node.representAsync({ id: 1 }, { include: ['x.x'] })).x[99].x.length, 100)
  await t.rejects(Node.representAsync({ id: 1 }, { include: ['x.x.x.x'] }),
    /more than 100000 loaded rows/)
})

t.test('and one whose few rows are wide, and sent very many times', async t => {
  const rows = () => [{ key: 1, body: 'x'.repeat(100_000), at: new Date(0) }]
  const Wide = loading(rows, entity().expose({ body: Text, at: Text }))
  await t.resolves(Wide.representAsync(Array(400).fill({ id: 1 })))
  await t.rejects(Wide.representAsync(Array(600).fill({ id: 1 })), /over 50000000 characters/)
})

t.test('empty lists are no rows, and a merged row is one', async t => {
  const models = Array(60_000).fill({ id: 1 })
  const Two = entity().expose({ a: Id, b: Id })
  const Merged = loading(() => [{ key: 1, a: 1, b: 2 }], Two, { merge: true })
    .expose('none', listOf(Two), { load: { by: 'id', match: 'key', rows: () => [] } })
  t.strictSame((await Merged.representAsync(models)).at(-1), { a: 1, b: 2, none: [] })
})

t.test('a format that sorts in place changes no other model', async t => {
  const Reversed = loading(() => [{ key: 1, n: 1 }, { key: 1, n: 2 }], listOf(entity().expose('n', Id)),
    { formatWith: rows => rows.reverse() })
  t.strictSame(await Reversed.representAsync([{ id: 1 }, { id: 1 }]),
    Array(2).fill({ x: [{ n: 2 }, { n: 1 }] }))
})
