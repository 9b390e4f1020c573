// The documents of entities that refer to each other.
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'
import { fitsInDocument, targetOf } from '../../dist/esm/test/internals.js'
import { ok } from '../helpers.js'
import { admits, dataAt, DIALECTS, documentOf, ref, schemasOf } from '../openapi/documents.js'
import { blockOf, chainOf, holding, ringOf, ringRow, threadOf, times } from './graphs.js'

const UNNAMED = { isNamed: false }
const presenting = (all, more) => app =>
  all.forEach((present, index) => app.get(`/${index}`, endpoint({ present, ...more }), () => null))
const generatedIn = document => Object.keys(schemasOf(document)).filter(name => name.startsWith('_'))

for (const [name, make] of Object.entries({
  'a ring': count => ringOf(count / 4, UNNAMED),
  'pages of a ring': count => ringOf(count / 4, UNNAMED).map(item => pageOf(item)),
  'a oneOf of named members': count => [blockOf(count + 120)],
  'a oneOf of unnamed members': count => [blockOf(count, UNNAMED)],
  'a chain': count => chainOf(count, UNNAMED).slice(0, 1),
  'a diamond': count => chainOf(count, { ...UNNAMED, keys: ['left', 'right'] }).slice(0, 1)
})) {
  t.test(`each further entity adds the same, in ${name}`, async t => {
    const sizeWith = async count =>
      JSON.stringify(await documentOf(t, '3.1', presenting(make(count)))).length
    const [small, medium, large] = [await sizeWith(40), await sizeWith(60), await sizeWith(80)]
    t.ok(large - medium < 1.05 * (medium - small))
  })
}

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`each unnamed entity of a large graph is one component, in ${dialect}`, async t => {
    const ring = ringOf(8, UNNAMED)
    const document = await documentOf(t, dialect, app => {
      presenting(ring)(app)
      app.get('/partial', endpoint({ present: ring[0], fields: true }), () => null)
      app.get('/schema', { schema: { response: { 200: listOf(ring[0]).schema } } }, () => null)
    })
    t.strictSame(generatedIn(document).sort(),
      ['_Entity', '_EntityPartial'].flatMap(name => times(8, index => name + (index + 1))))
    t.strictSame([4, 'text'].map(id => admits(document, '/0', 200, ok(ringRow(id)))), [true, false])
    t.strictSame([4, 'text'].map(id => admits(document, '/schema', 200, ok([ringRow(id)]))),
      [true, false])
    t.strictSame(['/0', '/partial'].map(url => admits(document, url, 200, ok({ b: {} }))), [false, true])
  })
}

t.test("the named entities in a large `.schema` are the document's own", async t => {
  const [First] = ringOf(7)
  const response = { 200: First.schema, 201: Type.Omit(First.schema, ['id']) }
  const document = await documentOf(t, '3.0', app => app.get('/', { schema: { response } }, () => null))
  t.strictSame(dataAt(document, '/'), ref('E0'))
  t.strictSame(Object.keys(schemasOf(document)).filter(name => !name.startsWith('JSend')).sort(),
    times(7, index => `E${index}`))
  t.strictSame([4, 'text'].map(id => admits(document, '/', 201, ok(ringRow(id)))), [true, false])
})

t.test('a page stays in place around a large entity', async t => {
  const document = await documentOf(t, '3.0', presenting([pageOf(ringOf(8, UNNAMED)[0])]))
  t.strictSame(dataAt(document, '/0').properties.items.items, ref('_Entity1'))
})

t.test('a large oneOf is one component, with its discriminator', async t => {
  const document = await documentOf(t, '3.0', presenting([blockOf(160)]))
  t.strictSame(schemasOf(document).K0.properties.replies.items, ref('_Entity1'))
  t.equal(schemasOf(document)._Entity1.discriminator.mapping.k32, ref('K32').$ref)
  t.strictSame([1, 'text'].map(id => admits(document, '/0', 200, ok(threadOf(160, 2, id)))),
    [true, false])
})

t.test('the limits of what stays in place, on which checked-in documents depend', async t => {
  const Tree = entity().expose('kids', listOf(() => Tree))
  const wide = count => holding(count, holding(1000, Type.Integer()))
  const forest = count => holding(count, Tree)
  const chain = count => chainOf(count, UNNAMED)[0]
  const ring = count => ringOf(count, UNNAMED)[0]
  // Writing documents of these sizes would take seconds.
  const fits = present => fitsInDocument(targetOf(present).declaration)
  for (const [make, most] of [[wide, 50], [forest, 1000], [chain, 400], [ring, 7], [blockOf, 158]]) {
    t.strictSame([fits(make(most)), fits(make(most + 1))], [true, false], make.name)
  }
})

t.test('what is many and does not multiply stays in place', async t => {
  const Tree = entity().expose('kids', listOf(() => Tree))
  const Order = holding(40, Tree).expose('previous', () => Order)
  const kinds = times(200, index => entity(`K${index}`).expose('id', Type.Integer()))
  const Event = oneOf('kind', { ...kinds })
  const all = [Order, Event, chainOf(40, UNNAMED)[0], holding(40, holding(40, Type.Integer()))]
  const names = generatedIn(await documentOf(t, '3.1', presenting(all)))
  t.strictSame(names.filter(name => name.startsWith('_Entity')), [])
})

t.test('inside a large entity, only a small one stays in place', async t => {
  const [Ring] = ringOf(8, UNNAMED)
  const countWith = async count => generatedIn(await documentOf(t, '3.1', presenting([
    entity().expose({ ring: Ring, inner: entity().expose('wide', holding(count, Type.Integer())) })
  ]))).length
  t.strictSame([await countWith(1000), await countWith(1001)], [9, 10])
})

t.test('an entity that leads to new ones without end is refused', async t => {
  const tree = () => entity('Tree').expose('next', tree)
  await t.rejects(documentOf(t, '3.0', presenting([tree()])),
    { code: 'FST_JSEND_INVALID_ENTITY', message: /^The entity 'Tree': it leads to more than/ })
})
